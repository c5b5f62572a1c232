"""The creep laws, one to a file, by the name that a study gives them."""

from solder_fem.materials.laws.anand import Anand
from solder_fem.materials.laws.darveaux import Darveaux
from solder_fem.materials.laws.darveaux_banerji import DarveauxBanerji
from solder_fem.materials.laws.double_power import DoublePower
from solder_fem.materials.laws.garofalo import Garofalo
from solder_fem.materials.laws.law import CreepLaw
from solder_fem.materials.laws.norton import Norton

LAWS: dict[str, type[CreepLaw]] = {
    "garofalo": Garofalo,
    "norton": Norton,
    "double-power": DoublePower,
    "anand": Anand,
    "darveaux-banerji": DarveauxBanerji,
    "darveaux": Darveaux,
}
