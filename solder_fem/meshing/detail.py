"""Which joints get the full mesh. The others get about a third of its elements, and are watched."""

import math

from solder_fem.arrays import Floats
from solder_fem.model.model import Model
from solder_fem.packages.die_on_board import DieOnBoard

_SMALL_ARRAY = 36  # balls: too few for the saving to matter
_FAR_OUT = 0.85  # of the greatest distance from the centre
# Shares of the critical joint's work. A plain joint past the first might be critical, given its error; those past the
# second are refined along with it, so that one more solve is enough.
_SUSPECT, _PROMOTED = 0.8, 0.65


def detailed_balls(package: DieOnBoard, symmetry: str) -> set[str]:
    """A first guess. An underfill evens the joints out, so that any of them may be critical."""
    balls = package.ball_map
    if (
        package.detail == "all"
        or package.mesh == "coarse"
        or package.underfill
        or symmetry == "slice"
        or len(balls) <= _SMALL_ARRAY
    ):
        return {ball.name for ball in balls}
    furthest = max(math.hypot(ball.x, ball.y) for ball in balls)
    return {ball.name for ball in balls if math.hypot(ball.x, ball.y) >= _FAR_OUT * furthest}


def to_promote(model: Model, work: Floats) -> set[str]:
    """The balls to mesh in detail before solving again, given the work at each interface. Empty if all is well."""
    by_joint = work.reshape(-1, 2).max(axis=1)
    plain = [
        (joint, value / by_joint.max())
        for joint, value in zip(model.joints, by_joint, strict=True)
        if joint.name in model.coarser and value > 1e-9
    ]
    if all(share < _SUSPECT for _, share in plain):
        return set()
    return {ball.name for joint, share in plain if share >= _PROMOTED for ball in joint.balls}


def detailed_in(model: Model) -> set[str]:
    return {ball.name for joint in model.joints if joint.name not in model.coarser for ball in joint.balls}
