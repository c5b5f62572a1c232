"""What a study says: its file, its keys, and the runs that they make."""
