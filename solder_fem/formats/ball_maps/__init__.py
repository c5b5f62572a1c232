"""Ball maps: footprints, pin lists and tables of positions."""
