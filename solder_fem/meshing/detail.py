"""Which joints get the full mesh: all of them."""

from solder_fem.packages.die_on_board import DieOnBoard


def detailed_balls(package: DieOnBoard, symmetry: str) -> set[str]:
    return {ball.name for ball in package.ball_map}
