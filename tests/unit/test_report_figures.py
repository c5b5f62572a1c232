"""The geometry behind the report's figures, against closed forms."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from support import brick

from solder_fem.life import life_from_damage
from solder_fem.model.faces import outer_faces
from solder_fem.results import colours
from solder_fem.results.fields import Fields, Frame
from solder_fem.results.report import axes
from solder_fem.results.report.ball_map import whole_part
from solder_fem.results.report.section import clipped, cut
from solder_fem.results.report.sweep_plots import positions
from solder_fem.results.report.warpage import bows

HALF, WHOLE = np.linspace(0, 2, 9), np.linspace(-2, 2, 17)
TETRAHEDRA = np.array([(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)])


def block(xs=HALF, ys=HALF, tetrahedra=False):
    model = brick(xs, ys, [0, 0.5, 1], lambda *_: "solder", "full")
    corners = model.mesh.cells[:, TETRAHEDRA].reshape(-1, 4)
    return model.mesh.points, np.column_stack([corners, corners, corners[:, :2]]) if tetrahedra else model.mesh.cells


def area(polygon):
    x, y = polygon[:, :2].T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize("tetrahedra", [False, True])
@pytest.mark.parametrize(("degrees", "length"), [(0, 2), (90, 2), (45, 8**0.5), (30, 2 / math.cos(math.pi / 6))])
def test_a_cut_is_covered_once(degrees, length, tetrahedra):
    along = np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])
    section = cut(*block(tetrahedra=tetrahedra), np.zeros(2), along)
    assert sum(map(area, section.polygons)) == pytest.approx(length, rel=1e-3)
    if not tetrahedra and degrees != 30:  # one quadrilateral for each hexahedron, with no diagonal
        assert [len(polygon) for polygon in section.polygons] == [4] * 16


def test_clipping():
    diamond = np.array([(2.0, 0), (0, 2), (-2, 0), (0, -2)])
    assert area(clipped(diamond, np.array([-1.5, -1.5]), np.array([1.5, 1.5]))) == pytest.approx(7)
    assert len(clipped(diamond, np.array([1.5, 1.5]), np.array([3, 3]))) == 0


@pytest.mark.parametrize("tetrahedra", [False, True])
def test_outer_faces_are_the_surface_and_look_outwards(tetrahedra):
    points, cells = block(tetrahedra=tetrahedra)
    corners = points[outer_faces(cells, corners_only=True)[0]]
    areas = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2
    assert np.linalg.norm(areas, axis=1).sum() == pytest.approx(16)
    assert np.sum(areas * corners[:, 0]) / 3 == pytest.approx(4)  # the volume, by Gauss's theorem


@pytest.mark.parametrize(
    ("symmetry", "xs", "ys", "tilt"),
    [
        ("quarter", HALF, HALF, 0),
        ("half-x", HALF, WHOLE, 0.3),
        ("half-x", -HALF[::-1], WHOLE, 0),
        ("full", WHOLE, WHOLE, 0.3),
    ],
)
def test_a_dome_has_its_sagitta_whatever_its_tilt(symmetry, xs, ys, tilt):
    points, cells = block(xs, ys)
    moved = np.outer(7 + tilt * points[:, 1] - 0.01 * np.sum(points[:, :2] ** 2, axis=1), (0, 0, 1))
    frames = [Frame(0, kelvin, factor * moved, *[None] * 3) for kelvin, factor in ((233, 1), (398, -0.5))]
    for at, (hot, cold) in bows(Fields(points, cells, None, None, frames), symmetry).values():
        assert at[[0, -1]] == pytest.approx([-(8**0.5), 8**0.5], rel=1e-4)
        assert cold == pytest.approx(0.01 * (8 - at**2), abs=1e-4)
        assert hot == pytest.approx(-0.5 * cold, abs=1e-6)


@pytest.mark.parametrize(("place", "copies"), [((3.0, 1.0), 8), ((2.0, 2.0), 4), ((2.0, 0.0), 4), ((0.0, 0.0), 1)])
def test_an_imported_octant_is_mirrored_to_the_whole_part(place, copies):
    joint = SimpleNamespace(x_mm=place[0], y_mm=place[1], copies=copies)
    places = whole_part(SimpleNamespace(joints=[joint], symmetry="octant"))[1]
    assert len(places) == copies
    assert np.sort(np.abs(places), axis=1) == pytest.approx(np.tile(sorted(place), (copies, 1)))


@pytest.mark.parametrize("model", ["darveaux", "syed-energy"])
def test_the_failure_curve_passes_through_the_stored_lives(model):
    life = life_from_damage(
        model, work="0.2 MPa", **({"diameter": "0.3 mm", "joints": 4} if model == "darveaux" else {})
    )
    part = life.distribution(life.joint_cycles, {life.joint: 4})
    assert [part.failed(life.life_1_percent), part.failed(life.characteristic)] == pytest.approx([0.01, 1 - 1 / math.e])


@pytest.mark.parametrize(
    ("scale", "ticks"),
    [
        (axes.linear("", [-40, 125]), "−50 0 50 100 150"),
        (axes.linear("", [0.1, 0.7], tight=True), "0.1 0.2 0.3 0.4 0.5 0.6 0.7"),
        (axes.linear("", [0, 0]), "−1 −0.5 0 0.5 1"),
        (axes.logarithmic("", 450, 21_000), "500 1000 2000 5000 10,000 20,000"),
    ],
)
def test_ticks_are_round(scale, ticks):
    assert [text for _, text in scale.ticks] == ticks.split()


@pytest.mark.parametrize(
    ("values", "label", "places"),
    [
        (["0.4 mm", "250 um", "10 mil"], "key, mm", [0.4, 0.25, 0.254]),
        (["-40 degC", "273.15 K"], "key, degC", [-40, 0]),
        ([3, 1.5], "key", [3, 1.5]),
        (["5 min", "10 K/min", "5 min"], "key", [0, 1, 0]),
        (["SAC305", ["1 mm", "2 mm"], True], "key", [0, 1, 2]),
    ],
)
def test_swept_values_stand_at_their_size(values, label, places):
    scale, found = positions("key", values)
    assert (scale.label, found) == (label, pytest.approx(places))


def test_the_colour_scale_is_viridis():
    from matplotlib import colormaps

    ours = np.array([colours.channels(colour) for colour in colours.ramp(32)]) / 255
    assert ours == pytest.approx(colormaps["viridis"](np.linspace(0, 1, 32))[:, :3], abs=0.03)
    assert colours.ramp(5, peaked=True)[1] == colours.ramp(3)[1]  # a quarter of the way up, the middle colour
