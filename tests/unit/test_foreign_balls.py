"""Every pad, row and column of a ball map is used, is known to be irrelevant, or is named to the user."""

import random
import re
from pathlib import Path

import pytest

from solder_fem.errors import InputError
from solder_fem.formats.ball_maps.reading import read_ball_file
from solder_fem.packages.balls.ball_grid import read_grid
from solder_fem.packages.parts import Balls

DATA = Path(__file__).parents[1] / "data"
NINE = {f"{row}{column}" for row in "ABC" for column in "123"}
FOUR = {"A1", "A2", "B1", "B2"}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "balls.txt").write_text(text, encoding="utf-8")
        return read_ball_file(tmp_path / "balls.txt", **options)

    return read


def array(rows=3, columns=3):
    return [(f"{'ABCDEFGH'[r]}{c + 1}", 0.8 * c, 0.8 * r) for r in range(rows) for c in range(columns)]


def footprint(pads):
    lands = (f'(pad "{name}" smd circle (at {x:g} {y:g}) (size 0.3 0.3) (layers F.Cu F.Mask))' for name, x, y in pads)
    return f"(module part (layer F.Cu) {' '.join(lands)})"


def positions(pads):
    return "name,x (mm),y (mm)\n" + "".join(f"{name or '?'},{x:g},{-y:g}\n" for name, x, y in pads)


@pytest.mark.parametrize(
    ("file", "column", "names", "warning"),
    [
        ("fiducials.kicad_mod", None, NINE, "left out as marks: FID1, FID2"),
        ("fitter.pin", None, NINE, None),
        ("pins.bsd", None, NINE, None),
        ("two-packages.txt", "UF11", NINE, "left out: 12"),
        ("two-packages.txt", "NF07", FOUR, None),
        ("dqs.txt", None, FOUR, None),
    ],
)
def test_vendors_files(file, column, names, warning):
    balls = read_ball_file(DATA / file, column=column)
    assert set(balls.names) == names
    assert [warning in each for each in balls.warnings] == [True] * bool(warning)


@pytest.mark.parametrize("form", [footprint, positions])
@pytest.mark.parametrize("names", [("", ""), ("FD1", "FD2"), ("1", "2"), ("MK", "MK"), ("TP1", "~")])
@pytest.mark.parametrize("places", [((-0.8, -0.8), (2.4, 2.4)), ((0.8, -2), (0.8, 3.6)), ((0.4, 0.4), (5, 5))])
def test_marks_are_left_out(read, form, names, places):
    balls = read(form([*array(), *((name, *place) for name, place in zip(names, places, strict=True))]))
    assert set(balls.names) == NINE
    assert ["as marks" in each for each in balls.warnings] == [True]


def test_marks_do_not_hide_the_body(read):
    body = "(fp_rect (start -0.5 -0.5) (end 2.1 2.1) (layer F.Fab)))"
    assert read(footprint([*array(), ("FID", -1, -1)])[:-1] + body).body_size == (2.6, 2.6)


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        ([("GND", 2.4, 0.8)], "named unlike the others.*GND"),
        ([("H1", -2, -2)], "off the array.*H1"),
        ([(f"1A{n}", 4 + 0.65 * n, 0.1) for n in (1, 2, 3)], "named unlike the others.*1A1"),
    ],
)
def test_a_pad_that_is_odd_in_one_way_is_kept_and_named(read, extra, warning):
    balls = read(footprint(array() + extra))
    assert len(balls.names) == 9 + len(extra)
    assert re.search(warning, balls.warnings[0])


BSDL = '-- "Z : D4"\nconstant P9 : PIN_MAP_STRING := "A : A1, V" & -- x\n"DD : (A2, b1), NC : OPEN, B : B2";\n'
SECOND = 'constant P2 : PIN_MAP_STRING := "A : A1, B : A2";'


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (BSDL, {}),
        (SECOND + BSDL, {"column": "p9"}),
        (" -- Bank 1: 3.3V\nCHIP  \"x\"  ASSIGNED TO AN: X1F4\nPin Name/Usage : Location : Dir.\n~A~ / B : A1 : input\n"
         "A3 : A2 : :\nGND : B1 : gnd\nu v w : B2 : :", {}),
        ("Bank,Name,V36\n1,IO,C3\n1,IO,A1\nBank,Name,Note,U169\n1,IO,,A1\n1,IO,,A2\n1,IO,,B1\n1,IO,,B2",
         {"column": "U169"}),
        ("BANK,NAME,U169\n1,IO,A1\n1,IO,A2\n1,IO,B1\n1,IO,B2\nName,Bank,V36\nIO,1,C3", {"column": "U169"}),
        ("Bank,Name,E144\n1,IO,1\n1,IO,2\nBank,Name,U169\n1,IO,A1\n1,IO,A2\n1,IO,B1\n1,IO,B2", {}),
        ("Ball,Name\nA1,d\nA2,c\nBall,Name\nB1,b\nB2,a\nBall,Name\nB2,a\nB1,b\nBall,Name\nA2,c\nA1,d", {}),
        ("Name,Ball\nR0,A1\nR1,A2\nC1,B1\nC2,B2\nA3,", {}),
        ("Designator,X (mm),Y (mm),Layer,Rotation\nA1,0,0,Top,0\nA2,1,0,Top,0\nB1,0,-1,Top,0\nB2,1,-1,Top,0", {}),
    ],
)  # fmt: skip
def test_lists_of_the_same_kinds(read, text, options):
    assert set(read(text, **options).names) == FOUR


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ((DATA / "two-packages.txt").read_text(), 'UF11, NF07.*column = "UF11"'),
        ("Ball,Name\nA1,a\nA2,b\nB1,c\nB2,d\nSmall part\nBall,Name\nA1,a\nA2,b", "line 7.*another package"),
        ("Name Ball\nVDD A1\nGND A2\nVDD core B1\nEN B2", 'line 4.*"B1" looks like a ball'),
        ("Name Ball\nVDD A1\nGND A2\nAddr A3 B1\nEN B2", 'line 4.*"B1" looks like a ball'),
        ("VDD core A1\nGND A2\nSCL B1\nEN B2", 'line 1.*"A1" looks like a ball'),
        (SECOND + BSDL, 'BSDL.*column = "P2"'),
        (BSDL.replace("B : B2", "B ; B2"), 'BSDL.*at "B ; B2"'),
        (BSDL.replace("B2", "12"), 'BSDL.*"12" is off the grid'),
        (BSDL.replace(";", ""), "BSDL pin map cannot be read"),
        ('LOCATE COMP "clk" SITE "A1";\nLOCATE COMP "d" SITE "A2";', "constraints"),
        ("set_io clk A1\nset_io led B2", "constraints"),
        ('IO_LOC "clk" A1;', "constraints"),
        ("set_property -dict { LOC A1 } [get_ports a]", "constraints"),
        ('(export (version D)\n(net (name GND)\n(node (ref U1) (pin A1) )))', "netlist"),
        ("$PACKAGES\nBGA ! x ; U1\n$NETS\nGND ; U1.A1 C1.2", "netlist"),
        ("*PADS-PCB*\n*PART*\nC1 0402\nC2 0402", "netlist"),
        ("[\nC1\n0402\n100n\n]\n[\nC2\n0402\n1u\n]", "netlist"),
        ("Net,Part,Pin\nGND,U1,A1\nGND,U1,B1\nGND,C1,2\nVDD,U1,A2", "netlist"),
        ("Designator,Mid X (mm),Mid Y (mm),Layer,Rotation\nC1,0,0,T,0\nC2,2,0,T,90", "placement"),
        ("# Ref Val Package PosX PosY Rot Side\nC1 1u 0402 1 2 0 top\nR1 1k 0402 3 2 0 top\nU1 x BGA 5 2 0 top",
         "placement"),
        ("%FSLAX46Y46*%\nD10*\nD11*", "Gerber"),
    ],
    ids=lambda value: value[:25],
)  # fmt: skip
def test_what_would_be_misread_is_refused_by_name(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_ball_is_no_drill_file_s_first_line(read):
    assert read("M48\nA1").names == ("M48", "A1")


def test_no_column_is_both_names_and_positions(read):
    with pytest.raises(InputError, match="holds positions"):
        read(positions(array()), column="x (mm)")


@pytest.mark.parametrize(
    ("name", "doubted"),
    [("BGA-100", True), ("xc7a35tcpg236", True), ("WLCSP-9_P0.8mm", False), ("BGA_15x15", False), ("BGA80P", False)],
)
def test_a_count_far_from_the_file_s_name_is_doubted(tmp_path, name, doubted):
    (file := tmp_path / f"{name}.csv").write_text(positions(array()))
    warnings = read_grid(Balls(file=file, diameter="0.3 mm")).warnings
    assert ["but 9 were read" in each for each in warnings] == [True] * doubted


def changes(read, good, altered):
    """What is new in the warnings, or None if the file is refused or gives the same balls."""
    before = read(good)
    try:
        after = read(altered)
    except InputError:
        return None
    maps = [dict(zip(each.names, map(str, each.positions) if each.positions is not None else each.names, strict=True))
            for each in (before, after)]  # fmt: skip
    return None if maps[0] == maps[1] else " ".join(set(after.warnings) - set(before.warnings))


@pytest.mark.parametrize("form", [footprint, positions])
def test_a_foreign_pad_never_changes_the_map_silently(read, form):
    for seed in range(150):
        pick = random.Random(seed)
        pads = array(pick.randint(2, 6), pick.randint(2, 6))
        name = pick.choice(["FID1", "FD1", "MP", "7", "TP3", "H9", "M1", "1A1", "GND"])
        # A ball's name next to the array, in line with it, is a ball.
        x, y = pick.choice([-1.6, -2.3, 6.4]), pick.choice([-1.6, -0.8, 0, 0.8, 1.1, 7.2])
        altered = pads.copy()
        altered.insert(pick.randint(0, len(pads)), (name, x, y))
        new = changes(read, form(pads), form(altered))
        assert new is None or name in new, seed


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "   ", " : "])
def test_a_foreign_row_or_column_never_changes_a_pin_list_silently(read, separator):
    for seed in range(120):
        pick = random.Random(seed)
        place = pick.randint(0, 2)
        rows = [["Ball", "Name", "Bank"]] + [[name, "IO", "1"] for name, _, _ in array(pick.randint(2, 5), 3)]
        rows = [row[place:] + row[:place] for row in rows]
        if seed % 2:
            foreign = pick.choice(
                [["Total", "9"], ["Rev", "B7", "x"], ["K9"] * 3, ["Page", "2", "of", "3"], ["U1", "R7"]]
            )
            altered = rows.copy()
            altered.insert(pick.randint(0, len(rows)), foreign)
        else:
            at, heading = pick.randint(0, 3), pick.choice(["Signal", "Pair", "Note", "F256", "Pad"])
            foreign = [heading, *(pick.choice(["A", "D", "DQ", "P"]) + str(n + 1) for n in range(len(rows) - 1))]
            altered = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, foreign, strict=True)]
        new = changes(read, *("\n".join(map(separator.join, each)) for each in (rows, altered)))
        assert new is None or any(cell in new for cell in foreign if len(cell) > 1), seed
