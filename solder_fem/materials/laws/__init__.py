"""The creep laws, one to a file. Loading this folder registers them."""

from solder_fem.materials.laws import anand, darveaux, darveaux_banerji, double_power, garofalo, norton

__all__ = ["anand", "darveaux", "darveaux_banerji", "double_power", "garofalo", "norton"]
