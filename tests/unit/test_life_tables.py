import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from solder_fem.errors import InputError
from solder_fem.formats.life_data.correlation import read_correlation
from solder_fem.formats.life_data.lives import read_lives


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "lives.csv").write_text(text, encoding="utf-8")
        return tmp_path / "lives.csv"

    return write


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Cycles to failure,Result\n950,F\n1250,Fail\n2000,Survived\n2000,run-out", {}),
        ("Life test, lot 7\nKilocycles;State;Qty\n0,95;failed;1\n1,25;failed;1\n2;censored;2", {}),
        ("cycles (x1000) status\n0.95 f\n1.25 f\n2 s\n2 s", {}),
        ("Cycles to failure   Status\n950 failed\n1250 failed\n2000 suspended\n2000 suspended", {}),
        ('id,cycles,status\n#1,950,F\n#2,"1,250",F\n#3,"2,000",S\n#4,"2,000",S', {}),
        ("cycles,failed\n950,1\n1250,1\n2000,0\n2000,0", {}),
        ("cycles,censored\n950,no\n1250,no\n2000,yes\n2000,yes", {}),
        ("cycles,status\n950,0\n1250,0.0\n2000,1\n2000,1", {"failed": "0"}),
        ("cycles,failed,suspended\n950,1,0\n1250,1,0\n2000,0,2", {}),
        ("First failure cycle,State,Subset ID\n950,F,\n1250,F,\n2000,S,\n2000,S,", {}),
        ("cycles,Pass/Fail\n950,F\n1250,F\n2000,P\n2000,P", {}),
        ("cycles,x\n950,F\n1250,F\n2000,P\n2000,P", {"status_column": "x"}),
        ("cycles\n950\n1250\n2000+\n>2000", {}),
        ("950\tF\n1250\tF\n2000\tS\n2000\tS", {}),
        (
            "Zyklen;Befund;Stück\n950;Riss;1\n1.250;Riss;1\n2.000;heil;2",
            {"column": "zyklen", "status_column": "Befund", "failed": "Riss", "count": "Stück", "decimal": "comma"},
        ),
        ("lot,cycles,status\nA,950,F\nB,1250,F\nA,2000,S\nB,2000,S", {"pool": True}),
    ],
)
def test_forms_of_one_test(write, text, options):
    [lives] = read_lives(write(text), **options)
    assert (lives.failures, lives.suspensions, lives.warnings) == (approx((950, 1250)), (2000, 2000), ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cycles,status\n950,1\n2000,0", "tools differ.*--failed"),
        ("cycles,censor\n950,1\n2000,0", "--failed"),
        ("cycles,x\n950,1\n2000,0", "--failed"),
        ("950,1\n2000,0", "--failed"),
        ("950,3\n2000,5", "no heading"),
        ("cycles\n950,1\n2000,0", "two columns or a decimal comma"),
        ("cycles,status\n950,failed\n2000,maybe", "line 3.*not a status"),
        ("cycles,note\n950,\n2000,no failure seen", "not a status"),
        ("cycles,status\n950,failed\n2000+,failed", "line 3.*marked as suspended"),
        ("cycles,n\n950,1\n1250,1\n2000,8", "--count"),
        ("cycles,failed,suspended\n500,0,30\n1000,2,28\n1500,5,23", "still on test"),
        ("cycles,status,count\n500,S,30\n1000,F,2\n1000,S,28\n1500,F,5\n1500,S,23", "still on test"),
        ("cycles,cumulative failures\n500,0\n1000,1\n1500,2", "counts failures"),
        ("cycles,number failed\n500,1\n1000,4", "counts failures"),
        ("cycles,Rej/SS\n500,1/77\n1000,4/77", "--readouts new or --readouts cumulative"),
        ("cycles,% failed\n500,0\n1000,12.5", "share failed at each readout"),
        ("cycles,Pass/Fail\n950,1\n2000,0", "--failed"),
        ("cycles,count\n950,1.5", "not a count"),
        ("life (h),status\n950,failed", "cycles or kilocycles"),
        ("hours\n950\n1250", 'There are "hours"'),
        ("cycles\n1.250\n2.140", "--decimal"),
        ("cycles,status\n-950,failed", "line 2.*not a life"),
        ("id,cycles\nU1,950\nU2,1250\nMean,1100", "line 4.*summary"),
        ("cycles\n950\n1250\ncycles,status\n1400,F\n1500,F\n1600,F\n2000,S", "line 2.*above the table"),
        ("cycles,status\n950,F\n1250,F\ncycles,status\n1400,F", "line 4"),
        ("lot,cycles\nA,950\n,1250", "line 3.*no group"),
        ("package,cycles_run,tested\nFG676,7027,30", "missing"),
    ],
)
def test_doubtful_lives_are_refused_with_the_cause(write, text, message):
    with pytest.raises(InputError, match=rf"lives\.csv.*{message}"):
        read_lives(write(text))


def test_parts_withdrawn_at_each_readout_are_suspensions(write):
    [lives] = read_lives(write("cycles,failed,removed\n500,1,2\n1000,3,2\n1500,2,1"))
    assert (len(lives.failures), lives.suspensions) == (6, (500, 500, 1000, 1000, 1500))


def test_a_third_status_is_not_taken_for_a_suspension(write):
    with pytest.raises(InputError, match=r"line 4.*further status"):
        read_lives(write("cycles,status\n950,1\n2000,0\n1250,2"), failed="1")


def test_what_is_assumed_or_left_out_is_told(write):
    [lives] = read_lives(write("board,cycles\nleft,950\nleft,1250.5"))
    told = ('"board"', "as a failure", "not whole")
    assert all(words in warning for words, warning in zip(told, lives.warnings, strict=True))


def test_a_status_under_another_heading_is_found_and_named(write):
    [lives] = read_lives(write("cycles,x\n950,F\n2000,P"))
    assert (lives.failures, lives.suspensions) == ((950,), (2000,)) and '"x" is taken' in lives.warnings[0]


def test_groups_in_rows_or_side_by_side(write):
    groups = read_lives(write("vehicle,cycles\nTV2,400\nTV1,300\ntv2,450"))
    assert [(lives.name, lives.failures) for lives in groups] == [("TV2", (400, 450)), ("TV1", (300,))]
    assert read_lives(write("TV1,TV2\n300,400\n320,420\n,450"), column="TV1")[0].failures == (300, 320)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    rows=st.lists(st.tuples(st.integers(1, 99999), st.booleans(), st.integers(1, 4)), min_size=1, max_size=8),
    delimiter=st.sampled_from([",", ";", "\t", " "]),
    words=st.sampled_from([("suspended", "failed"), ("S", "F"), ("Pass", "FAIL")]),
    order=st.permutations(range(3)),
)
def test_lives_round_trip(write, rows, delimiter, words, order):
    table = [("Cycles", "Status", "Count"), *((cycles, words[failed], count) for cycles, failed, count in rows)]
    [lives] = read_lives(write("\n".join(delimiter.join(str(row[index]) for index in order) for row in table)))
    assert list(lives.failures) == [cycles for cycles, failed, count in rows for _ in range(count * failed)]
    assert list(lives.suspensions) == [cycles for cycles, failed, count in rows for _ in range(count * (not failed))]


def test_one_group_however_its_accent_is_stored(tmp_path):
    rows = ["lot,cycles\nSérie,300\nSe\u0301rie,400\n".encode(), "Série,500".encode("cp1252")]
    (tmp_path / "lives.csv").write_bytes(b"".join(rows))
    assert [(lives.name, lives.failures) for lives in read_lives(tmp_path / "lives.csv")] == [
        ("Série", (300, 400, 500))
    ]


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    rows=st.lists(st.tuples(st.floats(1e-3, 50), st.integers(1, 99999)), min_size=1, max_size=6),
    marks=st.sampled_from([",.", ";,", "\t,", "\t.", " ."]),
    unit=st.sampled_from([("MPa", 1), ("kPa", 1e3), ("psi", 145.03774)]),
)
def test_lives_and_damage_round_trip(write, rows, marks, unit):
    table = [(f"TV{k}", f"{work * unit[1]:.9e}".replace(".", marks[1]), life) for k, (work, life) in enumerate(rows)]
    lines = (marks[0].join(map(str, row)) for row in [("Part", f"Work ({unit[0]})", "Cycles"), *table])
    tests = read_correlation(write("\n".join(lines)))
    assert list(zip(tests.damage, tests.lives, strict=True)) == [approx(row) for row in rows]


@pytest.mark.parametrize(
    ("heading", "asked", "measure", "damage"),
    [
        ("ΔW (psi)", None, "work", 0.5 / 145.03774),
        ("Creep strain energy density [MPa]", "peak_work", "peak_work", 0.5),
        ("WORK_MPA", None, "work", 0.5),
        ("max strain", None, "peak_strain", 0.5),
        ("creep strain range %", None, "creep_range", 0.005),
        ("strain range %", "plastic-range", "plastic_range", 0.005),
    ],
)
def test_the_heading_gives_the_measure_and_unit_of_damage(write, heading, asked, measure, damage):
    tests = read_correlation(write(f"part,{heading},63.2 % life\nTV1,0.5,318"), measure=asked)
    assert (tests.measure, tests.names, *tests.damage, *tests.lives) == (measure, ("TV1",), approx(damage), 318)


@pytest.mark.parametrize(
    ("text", "asked", "message"),
    [
        ("work,cycles\n0.5,318", None, "no unit"),
        ("work_MPa,strain,cycles\n0.5,0.1,318", None, "--measure"),
        ("strain range,cycles\n0.01,318", None, "which range"),
        ("peak_work_MPa,cycles\n5,318", "work", "missing"),
        ("work_MPa,cycles\n0,318", None, "line 2.*no damage"),
    ],
)
def test_doubtful_damage_is_refused(write, text, asked, message):
    with pytest.raises(InputError, match=message):
        read_correlation(write(text), measure=asked)
