"""A history of temperature and strain at one point."""

from pathlib import Path

import numpy as np

from solder_fem import units
from solder_fem.formats.tables.column import Numbers
from solder_fem.formats.tables.table import Decimal, read_table

_STRAIN = r"(?:(?:mechanical|axial) )?(?:strain|eps|epsilon|ε)"


def read_history(
    path: Path, *, sheet: str | None = None, decimal: Decimal | None = None
) -> tuple[Numbers, Numbers, Numbers]:
    """Time in s, temperature in K and strain, each converted from the unit in its heading."""
    table = read_table(
        path, "time|temp|temperature|strain|eps|epsilon|ε", "time_s,temperature_C,strain", sheet=sheet, decimal=decimal
    )
    times = table.column(r"(?:elapsed )?time\b.*", "time_s")
    temperatures = table.column(r"temp(?:erature)?\b.*", "temperature_C")
    strains = table.column(rf"{_STRAIN}\b.*", "strain")
    time, temperature = times.quantities(units.TIME), temperatures.quantities(units.TEMPERATURE)
    strain = strains.fractions(_STRAIN)
    times.require(np.r_[True, time[1:] >= time[:-1]], "is earlier than the row before. Times must not decrease.")
    temperatures.require(temperature > 0, "is at or below absolute zero. Check the unit in the heading.")
    strains.require(abs(strain) < 1, 'is a strain of 100 % or more. If it is in per cent, head the column "strain %".')
    return time, temperature, strain
