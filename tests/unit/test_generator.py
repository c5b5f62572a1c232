import math

import numpy as np
import pytest
from bgas import assert_conforming, bga
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import CYCLE, DATA, ROOT, model_of, study_keys, wlcsp

import solder_fem as sf
from solder_fem.model.quality import gauss_volumes
from solder_fem.packages.balls.ball_map import row_name

BALL = math.pi / 6 * 0.25**3
BARE = {"layers": [], "package_pad": {"opening": None, "diameter": "0.24 mm"}, "board_pad": {"opening": None}}
UBM = [
    {"name": "polymer", "thickness": "10 um", "material": "PBO"},
    {"name": "UBM", "thickness": "9 um", "material": "nickel", "diameter": "0.24 mm"},
]
SHARE = {"full": 1, "half": 2, "quarter": 4, "octant": 8}


def disc(diameter):
    return math.pi / 4 * diameter**2


def volumes(model):
    by_cell = gauss_volumes(model.mesh.points, model.mesh.cells).sum(axis=1)
    return {part.name: by_cell[model.cell_part == i].sum() for i, part in enumerate(model.parts)}


@pytest.mark.parametrize("symmetry", SHARE)
@pytest.mark.parametrize("name", ["tv1", "tv3"])
def test_hsieh_volumes_against_closed_forms(name, symmetry):
    keys = {"base": ROOT / "geometries" / f"wlcsp-{name}.toml", "symmetry": symmetry, "board": {"size": "20 mm"}}
    study = sf.Study(**study_keys(keys))
    assert_conforming(model := study.model(), study.packages[0])
    pad, hole, cover = {"tv1": (0.26, 0.24, 0.018), "tv3": (0.20, 0.24, 0.010)}[name]
    expected = {
        "board": 20 * 20 * 1,
        "die": 5.3**2 * 0.33,
        "low-k": 5.3**2 * 0.005,
        "passivation": 5.3**2 * 0.001,
        "PBO1": 5.3**2 * 0.0075,
        "PBO2": (5.3**2 - 121 * disc(hole)) * cover - 121 * max(disc(pad) - disc(hole), 0) * 0.008,
        "package pad": 121 * disc(pad) * 0.008,
        "board pad": 121 * disc(0.22) * 0.025,
        "solder mask": (20 * 20 - 121 * disc(0.3)) * 0.03,
    }
    found = {part: SHARE[symmetry] * volume for part, volume in volumes(model).items()}
    assert found.pop("solder") == pytest.approx(121 * BALL, rel=0.01)
    assert found == pytest.approx(expected, rel=1e-6)
    assert model.joints_in_part == 121


def test_standoff_of_a_truncated_sphere():
    """With no masks and vanishing pads, V = π h (3a² + 3b² + h²) / 6."""
    thin = {"thickness": "1 nm", "opening": None}
    package = sf.Wlcsp(**wlcsp(package_pad=thin | {"diameter": "0.24 mm"}, board_pad=thin))
    height = package.joint.standoff
    assert math.pi * height * (3 * 0.12**2 + 3 * 0.11**2 + height**2) / 6 == pytest.approx(BALL, rel=1e-4)
    assert height == pytest.approx(0.152, abs=5e-4)


def test_a_column_in_its_openings_is_a_cylinder():
    pad = {"diameter": "0.26 mm", "opening": "0.2 mm"}
    package = sf.Wlcsp(**wlcsp(balls={"shape": "column", "paste_volume": "0.001 mm^3"}, package_pad=pad, board_pad=pad))
    assert package.joint.standoff == pytest.approx((BALL + 0.001) / disc(0.2))


@pytest.mark.parametrize(
    ("shape", "least", "most"), [("barrel", 1.15, 2), ("column", 0.999, 1.001), ("hourglass", 0.799, 0.801)]
)
def test_shapes_keep_the_volume(shape, least, most):
    pad = {"diameter": "0.26 mm", "opening": "0.2 mm"}
    keys = wlcsp(balls={"shape": shape}, package_pad=pad, board_pad=pad, mesh="normal", symmetry="quarter")
    joint = sf.Wlcsp(**keys).joint
    assert least < joint.radius(sum(joint.free_span) / 2) / 0.1 < most
    assert volumes(model_of(keys))["solder"] == pytest.approx(BALL, rel=0.015)


def test_ubm_fills_its_opening():
    found = volumes(model_of(wlcsp(layers=UBM, package_pad={"opening": "0.2 mm"}, symmetry="quarter")))
    assert found["UBM"] == pytest.approx(disc(0.2) * 0.010 + disc(0.24) * 0.009, rel=1e-6)


def test_underfill_and_its_fillet():
    plain, sloped = (
        volumes(
            model_of(
                wlcsp(**BARE, kind="flip-chip", symmetry="quarter", balls={"standoff": "0.15 mm"}, underfill=fillet)
            )
        )
        for fillet in ({"fillet_width": "0 mm"}, {"fillet_width": "0.3 mm", "fillet_height": "0.1 mm"})
    )
    gap = 0.15 + 0.008 + 0.025
    assert plain["underfill"] + plain["solder"] + plain["board pad"] + plain["package pad"] == pytest.approx(
        0.5**2 * gap
    )
    low, high = 0.5 + 0.3, 0.5 + 0.05 * 0.3
    frustum = (gap + 0.1) * (low**2 + low * high + high**2) / 3
    assert sloped["underfill"] - plain["underfill"] == pytest.approx(frustum - 0.5**2 * (gap + 0.1))


def test_routing_has_its_area_and_breaks_the_symmetry():
    patch = {"corners": [["0.42 mm", "-0.1 mm"], ["0.8 mm", "0.8 mm"]]}
    trace = {"path": [["-0.6 mm", "-0.6 mm"], ["-0.6 mm", "0.6 mm"]], "width": "0.1 mm"}
    model = model_of(wlcsp(die={"size": "1.8 mm"}, mesh="normal", routing=[patch, trace]))
    assert model.symmetry == "full"
    assert volumes(model)["routing"] == pytest.approx((0.38 * 0.9 + 1.2 * 0.1 + disc(0.1)) * 0.008, rel=0.1)
    assert model_of(wlcsp(die={"size": "1.8 mm"}, routing=[trace])).symmetry == "half-y"


@pytest.mark.parametrize("level", ["coarse", "normal", "fine"])
@pytest.mark.parametrize("package", [wlcsp, bga])
def test_the_standard_layer_has_two_elements_and_no_layer_changes_the_mesh(package, level):
    keys = package(2, mesh=level, balls={"material": "62Sn36Pb2Ag"})
    model, other = model_of(keys), model_of(keys, life=["darveaux-0.5mil"], interface_layer="21 um")
    assert np.array_equal(model.mesh.points, other.mesh.points)
    heights, joint = np.unique(model.mesh.points[model.mesh.cells[model.cell_joint == 0], 2]), model.joints[0]
    for depths in (joint.package.z - heights, heights - joint.board.z):
        assert np.abs(depths - 0.025).min() < 1e-9
        assert np.sum((depths > 1e-9) & (depths < 0.025 + 1e-9)) >= 2


@pytest.mark.parametrize("pad", ["package_pad", "board_pad"])
@pytest.mark.parametrize("microns", [9.9, 10, 10.1, 24.4, 24.9, 25, 25.1, 25.4])
def test_a_mask_that_is_nearly_level_with_a_plane_leaves_no_sliver_in_the_solder(pad, microns):
    model = model_of(bga(2, **{pad: {"mask_thickness": f"{microns} um"}}))
    assert np.ptp(model.mesh.points[model.mesh.cells[model.cell_joint >= 0], 2], axis=1).min() > 0.002


def test_a_bga_takes_films_a_ubm_and_routing():
    patch = {"corners": [["1 mm", "-1 mm"], ["1.5 mm", "1 mm"]]}
    layers = [UBM[0], UBM[1] | {"diameter": "0.52 mm"}]
    study = sf.Study(**study_keys(bga(2, layers=layers, routing=[patch])))
    assert_conforming(model := study.model(), study.packages[0])
    found = {name: 2 * volume for name, volume in volumes(model).items()}
    assert model.symmetry == "half-y"
    assert (found["polymer"], found["routing"]) == pytest.approx((3 * 3 * 0.01, 0.5 * 2 * 0.018))
    assert found["UBM"] == pytest.approx(4 * (disc(0.46) * 0.02 + disc(0.52) * 0.009))


def test_a_staggered_wlcsp_from_its_footprint():
    balls = {"file": str(DATA / "staggered.kicad_mod"), "rows": None, "columns": None, "pitch": None}
    study = sf.Study(**study_keys(wlcsp(balls=balls, die={"size": ["0.9 mm", "1.2 mm"]})))
    assert_conforming(model := study.model(), study.packages[0])
    assert model.joints_in_part == 5


def test_the_board_pads_may_reach_past_the_die():
    model = model_of(wlcsp(die={"size": "0.68 mm"}, board_pad={"opening": "0.34 mm"}, symmetry="quarter"))
    assert 4 * volumes(model)["die"] == pytest.approx(0.68**2 * 0.3)
    assert model.warnings == ()


def test_names_follow_the_data_sheet():
    assert [row_name(row) for row in (0, 7, 8, 19, 20, 21, 40)] == ["A", "H", "J", "Y", "AA", "AB", "BA"]
    balls = {ball.name: (ball.x, ball.y) for ball in sf.Wlcsp(**wlcsp(2, 3, balls={"omit": ["b2"]})).ball_map}
    assert balls == {"A1": (0.4, 0.2), "A2": (0, 0.2), "A3": (-0.4, 0.2), "B1": (0.4, -0.2), "B3": (-0.4, -0.2)}
    assert len(sf.Wlcsp(**wlcsp(9, balls={"perimeter_rows": 2, "centre_block": [3, 1]})).ball_map) == 81 - 25 + 3


@pytest.mark.parametrize(
    ("package", "symmetry"),
    [
        (wlcsp(3), "octant"),
        (wlcsp(3, 2), "quarter"),
        (wlcsp(3, board={"size": ["4 mm", "5 mm"]}), "quarter"),
        (wlcsp(3, board={"material": "weave"}), "quarter"),
        (wlcsp(3, balls={"omit": ["A2", "C2"]}), "quarter"),
        (wlcsp(3, balls={"omit": ["A2"]}), "half-x"),
        (wlcsp(3, balls={"omit": ["B1"]}), "half-y"),
        (wlcsp(3, balls={"omit": ["A1"]}), "half-diagonal"),
        (wlcsp(3, balls={"omit": ["A1", "A2"]}), "full"),
    ],
)
def test_auto_picks_the_smallest_exact_model(package, symmetry):
    weave = {"modulus": "20 GPa", "poisson": 0.2, "cte": ["14 ppm/K", "17 ppm/K", "50 ppm/K"]}
    assert model_of(package, materials={"weave": weave}).symmetry == symmetry


@st.composite
def packages(draw):
    def length(low, high):
        return f"{pitch * draw(st.integers(round(100 * low), round(100 * high))) / 100:.6f} mm"

    pitch, rows, columns = draw(st.sampled_from([0.15, 0.4, 1.0])), draw(st.integers(1, 7)), draw(st.integers(1, 7))
    pitches = [pitch, pitch * draw(st.sampled_from([1, 1, 1.25, 1.7]))]
    layers = [{"thickness": length(0.01, 0.05), "material": "PBO"} for _ in range(draw(st.integers(1, 3)))]
    ubm = (
        [{"thickness": length(0.01, 0.04), "material": "nickel", "diameter": length(0.45, 0.7)}]
        if draw(st.booleans())
        else []
    )
    margin = pitch * draw(st.sampled_from([0.8, 1, 1.05, 1.2, 4]))
    shape = draw(st.sampled_from(["barrel", "barrel", "column", "hourglass"]))
    return {
        "kind": "wlcsp",
        "mesh": draw(st.sampled_from(["coarse", "normal", "normal", "fine"])),
        "balls": {
            "rows": rows,
            "columns": columns,
            "pitch": [f"{p} mm" for p in pitches],
            "diameter": length(0.5, 0.7),
            "shape": shape,
        },
        "die": {
            "size": [f"{(n - 1) * p + margin} mm" for n, p in zip((columns, rows), pitches, strict=True)],
            "thickness": length(0.1, 2),
        },
        "layers": layers + ubm,
        "package_pad": {
            "diameter": length(0.4, 0.75),
            "opening": length(0.3, 0.45 if ubm else 0.75),
            "thickness": length(0.01, 0.08),
        },
        "board": {"thickness": length(0.3, 4)},
        "board_pad": {
            "diameter": length(0.35, 0.75),
            "opening": length(0.35, 0.9),
            "thickness": length(0.02, 0.1),
            "mask_bonded": draw(st.booleans()),
        },
    } | draw(st.sampled_from([{}, {}, {"underfill": {}}, {"underfill": {"fillet_width": "0 mm"}}]))


@settings(max_examples=50)
@given(packages())
def test_any_accepted_package_gives_a_sound_mesh_with_the_solder_of_its_balls(keys):
    try:
        package = sf.Wlcsp(**keys)
    except sf.InputError:
        assume(False)
    model = model_of(keys)
    assert_conforming(model, package)
    solder = volumes(model)["solder"] * SHARE[model.symmetry] / len(package.ball_map)
    assert solder == pytest.approx(math.pi / 6 * package.balls.diameter**3, rel=0.03)


@pytest.mark.parametrize(("level", "thin"), [("normal", ["12.7", "15.2"]), ("fine", [])])
@pytest.mark.parametrize("package", [wlcsp, bga])
def test_each_shipped_layer_is_resolved_or_named(package, level, thin):
    layers = sorted({model.layer for name in sf.life.model_names() if (model := sf.life.life_model(name)).layer})
    said = sf.Simulation(model_of(package(1, mesh=level)), CYCLE, layers=layers).warnings
    assert [warning.split()[4] for warning in said if "poorly resolved" in warning] == thin
