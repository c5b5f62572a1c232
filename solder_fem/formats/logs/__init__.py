"""Histories in time: temperature logs and strain histories."""
