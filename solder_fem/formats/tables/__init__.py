"""Users' tables, in CSV, text or xlsx."""
