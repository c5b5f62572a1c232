"""The [solver] table."""

from typing import Annotated, Any, Literal

from pydantic import Field

from solder_fem.errors import InputError
from solder_fem.limits import MOST_CYCLES, MOST_STEPS
from solder_fem.schema import Count, InputModel, read_with

Steps = Annotated[Count, Field(le=MOST_STEPS)]


def _cycles(given: Any) -> Any:
    if given != "auto" and (type(given) is not int or not 1 <= given <= MOST_CYCLES):
        raise InputError(f'{given!r:.60} is not a number of cycles. Use "auto", or a count from 1 to {MOST_CYCLES}.')
    return given


class Solver(InputModel):
    method: Literal["auto", "exact", "subspace"] = "auto"
    linear_solver: Literal["auto", "direct", "mumps", "iterative"] = "auto"
    integration: Literal["selective", "full"] = "selective"
    time_integration: Literal["second-order", "backward-euler"] = "second-order"
    cycles: Annotated[int | Literal["auto"], *read_with(_cycles)] = "auto"
    steps_per_ramp: Steps | None = None
    steps_per_dwell: Steps | None = None
    step_tolerance: Annotated[float, Field(strict=True, ge=1e-6, le=0.05)] = 4e-3
    creep: Literal["full", "dwell"] = "full"
