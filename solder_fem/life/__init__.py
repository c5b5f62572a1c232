"""Lives from damage, and life constants from tests. Nothing here needs a mesh."""

from solder_fem.life import equations as equations  # loading it registers the built-in ones
from solder_fem.life.calibration import Calibration, calibrate, coffin_manson
from solder_fem.life.given_damage import life_from_damage
from solder_fem.life.handbook import Engelmaier, NorrisLandzberg
from solder_fem.life.library import life_model, model_names, save_model
from solder_fem.life.mission import FieldLife, Mission
from solder_fem.life.model import LifeModel
from solder_fem.life.prediction import Prediction, scale_factors
from solder_fem.life.weibull import Weibull
from solder_fem.life.weibull_fit import WeibullFit, fit_weibull

__all__ = [
    "Calibration",
    "Engelmaier",
    "FieldLife",
    "LifeModel",
    "Mission",
    "NorrisLandzberg",
    "Prediction",
    "Weibull",
    "WeibullFit",
    "calibrate",
    "coffin_manson",
    "fit_weibull",
    "life_from_damage",
    "life_model",
    "model_names",
    "save_model",
    "scale_factors",
]
