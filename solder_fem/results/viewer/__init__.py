"""The fields in three dimensions. It alone imports PyVista."""
