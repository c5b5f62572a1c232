"""Materials from Ansys APDL and Abaqus input decks. A deck is only ever read as data."""
