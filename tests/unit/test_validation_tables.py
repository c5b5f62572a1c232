"""The validation's own arithmetic and files, on made-up lives."""

import csv
import math
import shutil
from types import SimpleNamespace

import pytest
from support import ROOT

import solder_fem as sf
from benchmarks import sensitivity, validation


@pytest.fixture(scope="module")
def cases():
    return {case.name: case for case in sf.load_study(ROOT / "studies" / "bga-validation.toml").cases}


def part(name, alloy, predicted, measured):
    life = SimpleNamespace(characteristic=predicted, joint="A1", side="board", damage={"work": 0.1}, model="m")
    life.cycles, life.statistic = 2 * predicted, "characteristic"
    return validation.Part(SimpleNamespace(name=name, life=[life]), alloy, measured)


def test_the_study_has_the_reported_dimensions(cases):
    with (ROOT / "benchmarks" / "bga-lives.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(cases) == [row["package"] for row in rows]
    for row, case in zip(rows, cases.values(), strict=True):
        package, (ramp, dwell) = case.package, case.profile.cycle.segments[:2]
        found = {
            "body_mm": package.substrate.size[0],
            "balls": len(package.ball_map),
            "pitch_mm": package.pitch[0],
            "ball_mm": package.balls.diameter,
            "pkg_smd_opening_mm": package.package_pad.opening,
            "substrate_mm": package.substrate.thickness,
            "substrate_layers": package.substrate.copper_layers,
            "board_mm": package.board.thickness,
            "board_layers": package.board.copper_layers,
            "board_pad_mm": package.board_pad.diameter,
            "board_mask_mm": package.board_pad.opening,
            "stencil_mm": package.balls.stencil,
            "tmin_C": ramp.end - 273.15,
            "tmax_C": ramp.start - 273.15,
            "ramp_min": ramp.duration / 60,
            "dwell_min": dwell.duration / 60,
        }
        assert found == pytest.approx({key: float(row[key]) for key in found}, abs=1e-9)
        die = [float(side) for side in row["die_mm"].split("x")]
        assert [*package.die.size, package.die.thickness][: len(die)] == die
        (solder,) = case.solders(None).values()
        assert ("Pb" in solder.alloy) == (row["solder"] == "SnPb")
        assert not case.life[0].recipe_warnings(solder, case.life[0].layer, "quarter")


def test_tables_and_plot(tmp_path, monkeypatch):
    (tmp_path / "docs").mkdir()
    page = shutil.copy(ROOT / "docs" / "validation.md", tmp_path / "docs" / "validation.md")
    monkeypatch.setattr("benchmarks.tables.ROOT", tmp_path)
    parts = [part("P", "a", 100, 400), part("Q", "a", 900, 900), part("R", "b", 150, 100), part("S", "b", 300, 200)]
    validation.report(parts)
    text = page.read_text("utf-8")
    assert "| 200 (63.2 %) | 100 | 400 | **0.25×** |" in text and "3 of 4 are within 2×. Outside it: P." in text
    assert (
        f"| a | 2 | 2.00 | {4 ** math.sqrt(0.5):.2f}× | 4.00× |" in text and "| b | 2 | 0.67 | 1.50× | 1.00× |" in text
    )
    assert "| P | 400 | 200 (0.50×) | 100 (0.25×) |" in text
    assert (tmp_path / "docs" / "validation.png").stat().st_size > 10_000


def test_the_further_parts_have_their_balls_and_no_say_in_the_calibration():
    cases = sf.load_study(validation.MORE).cases
    assert [case.name for case in cases] == list(validation.MORE_LIVES)
    assert [len(case.package.ball_map) for case in cases] == [676, 900, 1924, 2104]
    known, more = [part("P", "a", 100, 400), part("Q", "a", 900, 900)], [part("R", "a", 300, 200)]
    assert "| 200 | 300 (1.50×) | 600 (3.00×) |" in validation.held_out_table(more, known)


@pytest.mark.parametrize("name", ["FG676", "FF672"])
def test_every_variant_changes_the_model(name, cases):
    assumed, *changed = sf.Study(**sensitivity.varied_study(cases[name])).cases
    assert math.prod(assumed.package.die.size) == pytest.approx(math.prod(cases[name].package.die.size), rel=1e-4)
    assert len(changed) > 5 and not any(case.shares_model_with(assumed) for case in changed)


@pytest.mark.parametrize(
    ("ratios", "flags", "varied"),
    [
        ({"FG676": 3, "FG900": 2.5, "FF672": 0.4, "TV1": 3}, [], [["FG676", "FG900", "FF672"]]),
        ({"FG676": 1.5, "FF672": 0.6, "TV1": 3}, [], [["FG676", "FF672"]]),
        ({"FG676": 3}, ["--no-sensitivity"], []),
    ],
)
def test_the_bgas_that_miss_are_varied_with_the_furthest_either_way(ratios, flags, varied, monkeypatch):
    measured, seen = validation.measured_lives(), []

    def solve(study, *options):
        names = [case.name for case in sf.load_study(ROOT / "studies" / f"{study}.toml").cases]
        return [part(name, "", measured[name] * ratios.get(name, 1), 0).run for name in names]

    monkeypatch.setattr("sys.argv", ["validation", "--no-more", *flags])
    monkeypatch.setattr(validation, "solve_shipped", solve)
    monkeypatch.setattr(validation, "report", lambda parts: seen.append(len(parts)))
    monkeypatch.setattr(validation, "publish", lambda *texts: None)
    monkeypatch.setattr(validation, "sensitivity", lambda cases, *options: seen.append([case.name for case in cases]))
    validation.main()
    assert seen == [9, *varied]


def test_the_largest_factor_is_marked():
    first, second = list(sensitivity.CHANGES)[:2]
    lines = sensitivity.changes_table({"P": (100, {first: 60, second: 150})}).splitlines()
    assert lines[2:] == [f"| {first} | **−40.0 %** |", f"| {second} | +50.0 % |"]
