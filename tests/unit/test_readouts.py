"""Tests that were inspected at intervals, and the rule that a table of lives is accounted for in full."""

import contextlib
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from solder_fem.errors import InputError
from solder_fem.formats.life_data.correlation import read_correlation
from solder_fem.formats.life_data.lives import read_lives
from solder_fem.life import fit_weibull

DATA = Path(__file__).parents[1] / "data" / "lives"
seeded = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "lives.csv").write_text(text.replace(" | ", "\n"), encoding="utf-8")
        return tmp_path / "lives.csv"

    return write


@pytest.mark.parametrize(
    ("file", "options", "parts", "expected"),
    [
        ("two-lists.csv", {"column": "failures"}, (4, 4), {"shape": 4.783, "scale": 2147}),
        ("two-lists.csv", {}, (4, 4), {"shape": 4.783, "scale": 2147}),
        (
            "readouts.csv",
            {"column": "State End Time"},
            (20, 12),
            {"shape": 3.938, "scale": 2006, "life_1_percent": 624},
        ),
        ("readouts.csv", {}, (20, 12), {"shape": 3.938, "scale": 2006}),
        ("events.csv", {"column": "event time"}, (6, 12), {"shape": 4.529, "scale": 2430}),
        ("time-event.csv", {"column": "time", "failed": "1"}, (6, 12), {"shape": 4.529, "scale": 2430}),
        ("megacycles.csv", {"column": "Megacycles"}, (4, 0), {"scale": 5.1127e6}),  # by SciPy
        ("f-or-s.csv", {"column": "Cycles to F or S"}, (3, 1), {"scale": 1860}),
        ("f-or-s.csv", {}, (3, 1), {"scale": 1860}),
        ("dotted-codes.txt", {"failed": "1"}, (3, 1), {"scale": 1860}),
    ],
)
def test_files_as_other_tools_write_them(file, options, parts, expected):
    [lives] = read_lives(DATA / file, **options)
    found = fit_weibull(lives.failures, lives.suspensions, intervals=lives.intervals).summary()
    assert (found["failures"], found["suspensions"]) == parts
    assert {key: found[key] for key in expected} == approx(expected, rel=5e-4)


def test_groups_named_in_cyrillic():
    assert [lives.name for lives in read_lives(DATA / "lots-cp1251.csv")] == ["партия 1", "партия 2"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("from,to,count | 0,500,1 | 500,1000,2 | 1000,1500,4 | 1500,,3", {}),
        ("Start,End,Frequency | *,500,1 | 500,1000,2 | 1000,1500,4 | 1500,*,3", {}),
        ("left,right,failures | ,500,1 | 500,1000,2 | 1000,1500,4 | 1500,inf,3", {}),
        ("start cycle,end cycle,failed,removed | 0E+00,500,1,0 | 500,1000,2,0 | 1000,1500,4,3", {}),
        ("last pass,cycles,status,qty | 0,500,F,1 | 500,1000,F,2 | 1000,1500,F,4 | 1000,1500,S,3", {}),
        ("von,bis,qty | 0,500,1 | 500,1000,2 | 1000,1500,4", {"start": "von", "column": "bis", "samples": 10}),
        ("cycles,count | <500,1 | 500-1000,2 | 1000 to 1500,4 | >1500,3", {}),
        ("readout,status,count | 500,F,1 | 1000,F,2 | 1500,F,4 | 1500,S,3", {}),
        ("cycles,status,count | 500,F,1 | 1000,F,2 | 1500,F,4 | 1500,S,3", {"readouts": "new"}),
        ("readout,failed,suspended | 500,1,0 | 1000,2,0 | 1500,4,3", {}),
        ("cycles,failed,passed | 500,1,9 | 1000,2,7 | 1500,4,3", {}),
        ("cycles,failed,survivors | 1500,7,3 | 1000,3,7 | 500,1,9", {}),
        ("cycles,on test,failures | 500,10,1 | 1000,9,2 | 1500,7,4", {}),
        ("kilocycles,sample size,cumulative failures | 0.5,10,1 | 1,10,3 | 1.5,10,7", {}),
        ("cycles,new failures | 500,1 | 1000,2 | 1500,4", {"samples": 10}),
        ("cycles,failures | 500,1 | 1000,3 | 1500,7", {"samples": 10, "readouts": "cumulative"}),
        ("cycles,result | 500,1/10 | 1000,2/9 | 1500,4/7", {}),
        ("cycles,Rej/SS | 500,1/10 | 1000,3/10 | 1500,7/10", {"readouts": "cumulative"}),
    ],
)  # fmt: skip
def test_forms_of_one_inspected_test(write, text, options):
    [lives] = read_lives(write(text), **options)
    assert Counter(lives.intervals) == {(0, 500): 1, (500, 1000): 2, (1000, 1500): 4}
    assert (lives.failures, lives.suspensions) == ((), (1500,) * 3)


def test_a_readout_with_no_failure_starts_the_next_interval(write):
    first, second = read_lives(write("lot,cycles,failed,suspended | A,500,0,0 | A,900,1,2 | B,700,0,0 | B,800,1,0"))
    assert (first.intervals, second.intervals) == (((500, 900),), ((700, 800),))


def test_parts_that_go_missing_between_readouts_are_suspended_where_last_seen(write):
    [lives] = read_lives(write("cycles,tested,new failures | 500,6,1 | 1000,3,2"))
    assert (len(lives.intervals), lives.suspensions) == (3, (500, 500, 1000))


def test_lists_of_unequal_length(write):
    [lives] = read_lives(write("Cycles to failure,Suspension cycles | 950,2000 | 1250, | 1400,"))
    assert (lives.failures, lives.suspensions, lives.warnings) == ((950, 1250, 1400), (2000,), ())


@pytest.mark.parametrize(
    ("heading", "cycles"),
    [("Mcycles", 2e6), ("in millions", 2e6), ("cycles x 10^3", 2e3), ("Cycle(s)", 2), ("Lot K", 2), ("at 398 K", 2)],
)  # fmt: skip
def test_the_unit_in_a_heading(write, heading, cycles):
    assert read_lives(write(f"{heading},status | 2,F"), column=heading)[0].failures == (cycles,)


@pytest.mark.parametrize(
    "heading", ["Gigacycles", "cycles ×10⁴", "cycles (10^5)", "cycles x 50", "kilohours", "Reversals", "log2 cycles"]
)
def test_any_other_unit_is_refused(write, heading):
    with pytest.raises(InputError, match="cycles or kilocycles"):
        read_lives(write(f"{heading},status | 2,F"), column=heading)


@pytest.mark.parametrize("one", ["1.", "1.00", "+1", "01", "1.0E+00"])
def test_a_status_is_compared_as_a_number(write, one):
    [lives] = read_lives(write(f"cycles,status | 950,{one} | 990,1 | 2000,0."), failed="1")
    assert (lives.failures, lives.suspensions) == ((950, 990), (2000,))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,event,qty | 1200,1,1", {}, '"time", "event", "qty".*--column'),
        ("cycles,status | 950,F", {"column": "cycles", "count": "cycles"}, "two roles"),
        ("cycles,status,Stück | 950,F,1 | 1250,F,3 | 2000,S,12", {}, "Stück.*--count"),
        ("cycles,Befund | 950,Riss | 1250,Riss | 2000,heil", {}, "Befund.*--status"),
        ("zuletzt,cycles,status | 500,1000,F | 1000,1500,F | 1500,1500,S", {}, "zuletzt.*--start"),
        ("cycles,status | 950,F | 990,left censored", {"failed": "F"}, "further status"),
        ("id,cycles | U1,950 | U2,1250 | Weibull eta,1170", {}, "line 4.*result of a fit"),
        ("failures,suspensions | 950,2000 | 990,2000", {"column": "suspensions"}, "not the cycles of failures"),
        ("cycles to failure,suspended | 950,2 | 990,12", {}, "two lists"),
        ("hours,failures,suspensions | 500,2,3 | 900,3,4", {}, "missing"),
        ("from,to | 500,1000 | 1500,1000", {}, "line 3.*starts after"),
        ("start,end kcycles | 500,1000", {}, "same one in both"),
        ("cycles,failed,survivors | 500,1,9 | 1000,2,9", {}, "do not add up"),
        ("cycles,cumulative failures,tested | 500,3,9 | 1000,2,9", {}, "do not add up"),
        ("cycles,failed,tested | 500,3,9 | 500,2,9", {}, "line 3.*readout of its own"),
        ("state,cycles | F, | F,950 | S,2000", {}, "line 2.*empty"),
        ("failures,censored,left censored | 900,2000,700", {"column": "failures"}, "third list"),
        ("cycles,failures | 500,2 | 1000,5", {}, "--samples"),
        ("cycles,status | 500,F | 900,F", {"samples": 1}, "has 2 parts"),
        ("cycles,new failures | 500,2", {"samples": 9, "readouts": "cumulative"}, "contradicts"),
    ],
)
def test_what_is_in_doubt_stops_the_read(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_lives(write(text), **options)


def test_numbering_and_constants_are_only_named(write):
    [lives] = read_lives(write("No,cycles,status,dwell,time left | 1,950,F,10,1 | 2,1250,F,10,1 | 4,2000,S,10,1"))
    assert (lives.failures, lives.suspensions) == ((950, 1250), (2000,))
    assert '"No", "dwell", "time left"' in lives.warnings[0]


def test_a_doubtful_column_can_be_left_out(write):
    [lives] = read_lives(write("cycles,status,Stück | 950,F,1 | 1250,F,3 | 2000,S,12"), ignore=["stück"])
    assert (lives.failures, lives.suspensions, lives.warnings) == ((950, 1250), (2000,), ())


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("cycles,status | 500,F | 1000,F | 1000,F | 1500,F", "--readouts"),
        ("life,status | 2,F | 3,F", "its unit"),
        ("failures,suspensions | 900,2000 | ,2000 | 950,2000", "empty cells"),
    ],
)
def test_lives_that_make_little_sense_are_questioned(write, text, named):
    assert named in read_lives(write(text))[0].warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "name,strain,cycles,status | A,0.1,500,failed | B,0.05,2000,suspended",
        "name,strain,cycles,censored | A,0.1,500,0 | B,0.05,2000,1",
        "name,strain,last inspected,cycles | A,0.1,250,500 | B,0.05,1500,2000",
    ],
)
def test_a_test_that_did_not_end_in_a_known_life_is_not_calibrated_on(write, text):
    with pytest.raises(InputError, match="may not be a whole test's life"):
        read_correlation(write(text))


# Each with the headings of the roles that it leaves open, which are not foreign to it.
GOOD = {
    "cycles,status,count | 950,F,1 | 1270,F,2 | 1610,F,1 | 2000,S,5": ["lot", "start"],
    "id,cycles,status | U1,950,F | U2,1270,F | U3,1610,F | U4,2000,S": ["lot", "start", "count"],
    "from,to,count | 0,500,1 | 500,1000,2 | 1000,1500,4 | 1500,,3": ["lot", "status", "failed", "suspended"],
    "cycles,failed,survivors | 500,1,9 | 1000,2,7 | 1500,4,3 | 2000,1,2": ["lot", "start"],
    "failures,suspensions | 950,2000 | 1270,2000 | 1610, | 1700,": ["lot"],
    "name,strain,cycles | A,0.2,300 | B,0.1,950 | C,0.07,1610 | D,0.05,4000": [],
}
HEADINGS = ["", "x", "n", "note", "count", "status", "failed", "suspended", "start", "tested", "lot", "cycles", "hours"]
CELLS = [["1", "0"], ["2", "3", "12"], ["700", "2500", ""], ["F", "S"], ["north", "south"], ["0.5", "1.5"]]
ROWS = ["Total,8,9", "Mean,1400", "eta,1800,F", "see the report", "cycles,status", "n/a,n/a,n/a", "2024-05-01,ok", "7"]


def _reading(path, good):
    """What would be fitted, and what the user is told."""
    if "strain" in good:
        tests = read_correlation(path)
        return (list(tests.damage), list(tests.lives)), set()
    groups = read_lives(path)
    return [(lives.failures, lives.suspensions, lives.intervals) for lives in groups], set(groups[0].warnings)


@settings(seeded, max_examples=300)
@given(st.sampled_from([*GOOD]), st.sampled_from(HEADINGS), st.sampled_from(CELLS), st.randoms(use_true_random=False))
def test_a_foreign_column_never_changes_a_result_silently(write, good, heading, cells, random):
    before, told = _reading(write(good), good)
    rows = [row.split(",") for row in good.split(" | ")]
    at, added = random.randint(0, len(rows[0])), [heading, *(random.choice(cells) for _ in rows[1:])]
    text = "\n".join(",".join([*row[:at], cell, *row[at:]]) for row, cell in zip(rows, added, strict=True))
    with contextlib.suppress(InputError):
        after, warned = _reading(write(text), good)
        assert after == before or warned - told or heading in GOOD[good], text


@seeded
@given(st.sampled_from([*GOOD]), st.sampled_from(ROWS), st.integers(0, 5))
def test_a_foreign_row_never_changes_a_result(write, good, row, at):
    before, rows = _reading(write(good), good)[0], good.split(" | ")
    with contextlib.suppress(InputError):
        after, warned = _reading(write("\n".join([*rows[:at], row, *rows[at:]])), good)
        assert after == before, warned
