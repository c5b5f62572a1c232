"""One solder in uniaxial stress along a history of strain and temperature, with no mesh."""

from dataclasses import dataclass

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.errors import AnalysisError
from solder_fem.materials.material import Material
from solder_fem.materials.points import VON_MISES, MaterialPoints

_STRESS_TOLERANCE = 2e-4  # of the stress, in one step
_SMALLEST_STRESS = 0.1  # MPa: below it the tolerance is absolute
# Plastic flow has no error estimate of its own, so a step is also limited in strain and in temperature.
_STRAIN_STEP, _TEMPERATURE_STEP = 1e-4, 1.0


@dataclass(frozen=True)
class PointRow:
    """The solder at one row of the history. The inelastic strain and the work accumulate."""

    time_s: float
    stress_MPa: float
    strain: float
    work_MPa: float
    creep_strain: float
    plastic_strain: float


def follow_history(material: Material, times: Floats, temperatures: Floats, strains: Floats) -> list[PointRow]:
    """Integrate along mechanical `strains`, linear between rows. The first row's strain is applied at once."""
    point = MaterialPoints.of(material, 1)
    history = np.column_stack([times, temperatures, strains])
    rows = []
    for start, end in zip([history[0] * (1, 1, 0), *history], history, strict=False):
        _cross(point, start, end)
        plastic = float(point.accumulated_plastic[0])
        stress, strain = float(VON_MISES * point.stress[0, 0]), float(point.strain[0])
        rows.append(PointRow(float(end[0]), stress, strain, float(point.work[0]), strain - plastic, plastic))
    return rows


def _cross(point: MaterialPoints, start: Floats, end: Floats) -> None:
    duration, heating, stretch = end - start
    longest = 1 / max(1.0, abs(stretch) / _STRAIN_STEP, abs(heating) / _TEMPERATURE_STEP)
    done, share, strain = 0.0, longest, np.zeros((5, 1))
    while done < 1:
        following = 1.0 if done + share > 1 - 1e-12 else done + share
        share = following - done
        temperature = start[1] + following * heating
        # In uniaxial stress the return is that of an incompressible solid with 3G = E.
        young = float(point.materials[0].engineering_constants(temperature)[0][0])
        strain[0, 0] = VON_MISES * (start[2] + following * stretch)
        point.begin(temperature, share * duration, restart=done == 0, stiffness=young)
        point.evaluate(strain)
        error = young * point.step_error()[1][0] / (_STRESS_TOLERANCE * max(point.von_mises[0], _SMALLEST_STRESS))
        if error <= 1 or (np.isfinite(error) and share < 1e-13):
            point.commit()
            done = following
        elif share < 1e-13:
            raise AnalysisError(
                f"the law could not be integrated at {start[0] + done * duration:g} s. Check its constants."
            )
        share = min(longest, share * (np.clip(0.8 / np.cbrt(error + 1e-9), 0.1, 2.0) if np.isfinite(error) else 0.1))
