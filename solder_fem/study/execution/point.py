"""One law at a point, along the history in a file."""

import warnings
from pathlib import Path
from typing import Literal

from solder_fem import units
from solder_fem._runtime.startup import launched_rank
from solder_fem.arrays import Floats
from solder_fem.errors import InputError
from solder_fem.formats.logs.history import read_history
from solder_fem.materials.catalogue import material
from solder_fem.materials.material import Material
from solder_fem.materials.uniaxial import PointRow, follow_history


def point(
    solder: Material | str,
    history: Path | str,
    *,
    sheet: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
) -> list[PointRow]:
    """A solder in uniaxial stress, at each row of a table of time, temperature and mechanical strain."""
    found = material(solder) if isinstance(solder, str) else solder
    times, temperatures, strains = history_for(found, history, sheet, decimal)
    if launched_rank() == 0:
        for caution in found.cautions(float(temperatures.min()), float(temperatures.max())):
            warnings.warn(f"this material: {caution}.", stacklevel=2)
    return follow_history(found, times, temperatures, strains)


def history_for(
    found: Material, history: Path | str, sheet: str | None, decimal: Literal["point", "comma"] | None
) -> tuple[Floats, Floats, Floats]:
    """The times, temperatures and strains of a file, if this material can follow them."""
    if not found.creep:
        raise InputError('this material has no creep law. Name a solder such as "SAC305", or add `creep` to it.')
    times, temperatures, strains = read_history(Path(history), sheet=sheet, decimal=decimal)
    if found.melting and temperatures.max() >= found.melting:
        hottest, melting = units.celsius(temperatures.max()), units.celsius(found.melting)
        raise InputError(
            f"{hottest:g} °C would melt this solder, at {melting:g} °C. Check the unit.", "temperature", history
        )
    found.creep.check(float(temperatures.min()), float(temperatures.max()))
    return times, temperatures, strains
