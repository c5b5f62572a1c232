"""The ball map of a model as it was understood."""

from collections.abc import Mapping, Sequence

from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from solder_fem.model.model import Model
from solder_fem.results.plots.figure import literal

_MOST_NAMED = 200


def ball_map_figure(model: Model, title: str, outlines: Mapping[str, Sequence[float]]) -> Figure:
    """`outlines` are the sizes of parts that are centred on the origin."""
    figure = Figure(figsize=(7, 7), layout="constrained")
    axes = figure.subplots()
    balls = [(ball, joint, ball is joint.balls[0]) for joint in model.joints for ball in joint.balls]
    sizes = [joint.package.crack_length for _, joint, _ in balls]
    places = [(ball.x, ball.y) for ball, _, _ in balls]
    colours = ["#56b4e9" if is_solved else "#dddddd" for _, _, is_solved in balls]
    axes.add_collection(
        EllipseCollection(
            sizes, sizes, 0, units="xy", offsets=places, offset_transform=axes.transData, facecolors=colours
        )
    )
    corners = [pick(balls, key=lambda item: item[0].x + sign * item[0].y) for pick in (min, max) for sign in (1, -1)]
    for ball, _, _ in balls if len(balls) <= _MOST_NAMED else corners:
        axes.annotate(literal(ball.name), (ball.x, ball.y), ha="center", va="center", fontsize=7)
    for (name, (x, y)), line in zip(outlines.items(), ("--", "-"), strict=False):
        axes.add_patch(Rectangle((-x / 2, -y / 2), x, y, fill=False, linestyle=line, edgecolor="0.25", label=name))
    if outlines:
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    reach = max(abs(each) for place in places for each in place) + max(sizes)
    reach = max([reach, *(0.53 * max(size) for size in outlines.values())])
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="x, mm", ylabel="y, mm")
    axes.set_title(
        f"{literal(title)}\n{model.joints_in_part} joints, seen onto the balls"
        f"\nThe {model.symmetry} model solves the blue ones"
    )
    return figure
