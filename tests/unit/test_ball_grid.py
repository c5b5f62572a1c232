from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import study_keys, wlcsp

import solder_fem as sf

POSITIONS = "ball,x (mm),y (mm)\nA1,1.0,2.5\nA3,1.8,2.5\nB1,1.0,2.0\nB2,1.4,2.0\n"


def package(tmp_path, text, **keys):
    (tmp_path / "balls.csv").write_text(text, encoding="utf-8")
    return wlcsp(3, balls={"rows": None, "columns": None, "pitch": None, "file": str(tmp_path / "balls.csv")} | keys)


@pytest.mark.parametrize(
    ("text", "keys"), [(POSITIONS, {}), ("Ball\nB2\nA1\nA3\nB1\n", {"pitch": ["0.4 mm", "0.5 mm"]})]
)
def test_a_file_gives_the_same_map_as_rows_and_columns(text, keys, tmp_path):
    typed = sf.Wlcsp(**wlcsp(2, 3, balls={"pitch": ["0.4 mm", "0.5 mm"], "omit": ["A2", "B3"]}))
    assert sf.Wlcsp(**package(tmp_path, text, **keys)).ball_map == typed.ball_map


@pytest.mark.parametrize(
    ("text", "keys", "says"),
    [
        ("Ball\nA1\nA2\nB1\nB2\n", {}, "Add the pitch"),
        (POSITIONS, {"pitch": "0.4 mm"}, "has its own"),
        (POSITIONS, {"rows": 2}, "no meaning"),
        ("Ball\nB1\nB2\nC1\nC2\n", {"pitch": "0.4 mm"}, "row A.*`rows` and `columns`"),
        ("Ball\nA2\nA3\nB2\nB3\n", {"pitch": "0.4 mm", "rows": 2}, "column 1.*`rows` and `columns`"),
        ("Ball\nA1\nA3\nB1\nB3\n", {"pitch": "0.4 mm", "columns": 2}, "3 columns at least"),
    ],
)
def test_refusals(text, keys, says, tmp_path):
    with pytest.raises(sf.InputError, match=says):
        sf.Wlcsp(**package(tmp_path, text, **keys))


def test_rows_and_columns_centre_a_pin_list(tmp_path):
    names = "\n".join(["Ball", *(row + column for row in "BCD" for column in "234")])
    keys = package(tmp_path, names, pitch="0.4 mm", rows=5, columns=5) | {"die": wlcsp(5)["die"]}
    found = {ball.name: (ball.x, ball.y) for ball in sf.Wlcsp(**keys).ball_map}
    assert (found["B2"], found["C3"], found["D4"]) == ((0.4, 0.4), (0, 0), (-0.4, -0.4))


@pytest.mark.parametrize(("keys", "assumed"), [({}, True), ({"rows": 2, "columns": 2}, False)])
def test_a_grid_taken_from_the_names_is_an_assumption(keys, assumed, tmp_path):
    part = sf.Wlcsp(**package(tmp_path, "Ball\nA1\nA2\nB1\nB2\n", pitch="0.4 mm", **keys))
    assert any("balls.rows" in each for each in part.assumptions()) == assumed


def test_check_counts_and_draws(tmp_path):
    (run,) = sf.check(sf.Study(**study_keys(package(tmp_path, POSITIONS))), plots=tmp_path / "plots")
    assert (run.joints, run.symmetry) == (4, "full")
    assert sorted(path.name for path in (tmp_path / "plots").iterdir()) == [
        "run-1-study-balls.png",
        "run-1-study-cycle.png",
    ]


@settings(max_examples=12)
@given(
    st.tuples(st.integers(2, 5), st.integers(2, 5)),
    st.sampled_from([0.4, 0.5, 0.65, 1.27]),
    st.sampled_from([("mm", 1), ("µm", 1000), ("mil", 1 / 0.0254)]),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
)
def test_a_table_of_positions_gives_back_its_array(tmp_path_factory, shape, pitch, unit, marks):
    die = {"size": "8 mm", "thickness": "0.3 mm"}
    typed = sf.Wlcsp(**wlcsp(*shape, balls={"pitch": f"{pitch} mm"}, die=die)).ball_map
    rows = [["ball", f"x ({unit[0]})", f"y ({unit[0]})"]]
    rows += [[b.name, *(f"{unit[1] * v:.4f}".replace(".", marks[1]) for v in (-b.x, b.y))] for b in typed]
    keys = package(tmp_path_factory.mktemp("map"), "\n".join(map(marks[0].join, rows)))
    assert sf.Wlcsp(**keys | {"die": die}).ball_map == tuple(
        replace(b, x=pytest.approx(b.x, abs=1e-4), y=pytest.approx(b.y, abs=1e-4)) for b in typed
    )
