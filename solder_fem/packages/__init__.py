"""Packages as an engineer describes them: dimensions and materials, checked."""
