"""The time integration that all laws share, compiled for speed."""
