"""The equilibrium of a cycle jump, in which the solder is linear."""

import numpy as np

from solder_fem.arrays import Floats
from solder_fem.mechanics.equilibrium import Equilibrium

# The solder is nearly a fluid in a jump, and its flow within each joint would take hundreds of iterations to find.
# So the next step balances the force that is left. Solder that flows freely soon forgets the stress which that causes.
# Below this ratio of work to elastic energy it does not, and the iterations rise to the greater number.
_FREE_FLOW, _FEWEST, _MOST = 10.0, 24, 96
_REDUCTION = 0.01


def solve_jump(equilibrium: Equilibrium, displacement: Floats, stress: Floats) -> Floats:
    """The displacement after the jump that has begun from this one and this `stress`, by conjugate gradients."""
    # What the last step left out of balance is not the jump's to mend.
    left = equilibrium.residual(displacement, equilibrium.solder.force(stress))[0].copy()
    left -= equilibrium.residual(displacement)[0]
    goal, dot = _REDUCTION * equilibrium.size_of(left), equilibrium.domain.dot
    found, search, force = displacement.copy(), np.zeros_like(left), np.zeros_like(left)
    mildness = (_FREE_FLOW / max(equilibrium.flow, 1e-9)) ** 0.5
    for _ in range(min(max(round(_FEWEST * mildness), _FEWEST), _MOST)):
        proposed = equilibrium.preconditioner.apply(left)
        search = proposed - dot(proposed, force) * search
        force = equilibrium.tangent_times(search)
        if not (curvature := dot(search, force)) > 0:
            break
        length = dot(search, left) / curvature
        found += length * search
        left -= length * force
        force /= curvature
        if equilibrium.size_of(left) <= goal:
            break
    equilibrium.solder_force(equilibrium.in_solder(found))
    return found
