"""Carrying a study out: solving, checking or exporting it."""
