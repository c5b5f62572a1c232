"""Single plots as picture files, drawn by matplotlib."""
