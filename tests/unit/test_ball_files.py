import contextlib
import io
import math
from itertools import pairwise

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from solder_fem.errors import InputError
from solder_fem.formats.ball_maps.ball_names import row_and_column
from solder_fem.formats.ball_maps.reading import read_ball_file
from solder_fem.packages.balls.ball_map import row_name

seeded = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
NAMES = ("A1", "A2", "B1", "B2")
FROM_THE_TOP = np.array([(-0.25, 0.2), (0.25, 0.2), (-0.25, -0.2), (0.25, -0.2)])
grids = st.lists(st.tuples(st.integers(0, 44), st.integers(0, 44)), min_size=2, max_size=30, unique=True)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "balls.txt").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_ball_file(tmp_path / "balls.txt", **options)

    return read


def pad(name, x, y, size="0.2 0.2", kind="smd circle", layers="F.Cu F.Paste F.Mask", more=""):
    return f"(pad {name} {kind} (at {x} {y}) (size {size}) (layers {layers}) {more})\n"


def footprint(extra="", **options):
    pads = "".join(pad(name, x, -y, **options) for name, (x, y) in zip(NAMES, FROM_THE_TOP, strict=True))
    return f'(module part (layer F.Cu) (descr "2x2; (a) \\"b\\"")\n{pads}{extra})'


def test_names():
    assert [row_and_column(name) for name in ("A1", "j10", "Y01", "AA3", "BA1")] == [
        (0, 0),
        (8, 9),
        (19, 0),
        (20, 2),
        (40, 0),
    ]
    assert {row_and_column(name) for name in ("I1", "S1", "A0", "PA1", "12", "")} == {None}


def test_old_kicad_syntax(read):
    outline = [(-0.3, -0.5), (0.7, -0.5), (0.7, 0.7), (-0.5, 0.7), (-0.5, -0.3), (-0.3, -0.5), (-0.9, -0.9)]
    lines = "".join(f"(fp_line (start {a} {b}) (end {c} {d}) (layer F.Fab))" for (a, b), (c, d) in pairwise(outline))
    balls = read(footprint(f"{lines} (fp_line (start -2 -2) (end 2 -2) (layer F.CrtYd)) (solder_mask_margin 0.05)"))
    assert (balls.names, balls.grid.tolist(), balls.warnings) == (NAMES, [[0, 0], [0, 1], [1, 0], [1, 1]], ())
    assert balls.positions == approx(FROM_THE_TOP)
    assert (balls.land_diameter, balls.mask_opening) == (0.2, 0.3)
    assert (balls.body_size, balls.body_centre) == ((1.2, 1.2), (0.1, -0.1))


@settings(seeded, max_examples=30)
@given(grids, st.sampled_from([0.35, 0.5, 0.8]), st.sampled_from("FB"), st.sampled_from(["utf-8-sig", "utf-16"]))
def test_new_kicad_syntax_round_trip(read, grid, pitch, side, encoding):
    grid = list(dict.fromkeys([(0, 0), (0, 1), *grid]))
    down = 1 if side == "F" else -1
    layers = f'"{side}.Cu" "{side}.Mask"'
    pads = "".join(pad(f'"{row_name(r)}{c + 1}"', c * pitch, down * r * pitch, layers=layers) for r, c in grid)
    body = f'(fp_rect (start -1 {-down}) (end 40 {down * 41}) (layer "{side}.Fab"))'
    balls = read(f'(footprint "x"\r\n\t(layer "{side}.Cu") (at 50 50 90) {body} {pads})'.encode(encoding))
    assert balls.grid.tolist() == [list(place) for place in grid]
    assert balls.positions == approx(np.array([(c * pitch, -r * pitch) for r, c in grid]))
    assert (balls.body_size, balls.body_centre, balls.mask_opening) == ((41, 42), (19.5, -20), None)
    assert not any("from below" in warning for warning in balls.warnings)


@pytest.mark.parametrize(
    ("extra", "count", "warning"),
    [
        (pad('""', 0.25, 0.2, layers="F.Paste"), 4, None),
        (pad("EP", 2, 2, "1 1", "smd rect"), 4, "exposed"),
        (pad("A1", 2, 2, kind="thru_hole circle", layers="*.Cu"), 4, "holes"),
        (pad("A1", 2, 2, layers="B.Cu B.Mask"), 4, "another copper layer"),
        (pad("C1", 2, 2, layers="F.Cu"), 4, "covered"),
        (pad('""', 0.25, 0.2), 4, "lie on others"),
        (pad("A1", 2, 2), 5, "share the name A1"),
        (pad("C1", -0.25, 0.6, "0.3 0.3"), 5, "differ"),
    ],
)
def test_odd_pads_are_named(read, extra, count, warning):
    balls = read(footprint(extra))
    assert (len(set(balls.names)), balls.land_diameter) == (count, 0.2)
    assert warning in str(balls.warnings) if warning else not balls.warnings


def test_lands_and_openings_of_other_kinds(read):
    assert read(footprint(kind="smd rect")).land_diameter == approx(0.4 / math.sqrt(math.pi), abs=1e-6)
    apertures = "".join(pad('""', x, y, "0.15 0.15", layers="F.Mask") for x, y in FROM_THE_TOP)
    assert read(footprint(apertures, layers="F.Cu")).mask_opening == 0.15
    assert read(footprint(more="(solder_mask_margin -0.02)")).mask_opening == 0.16


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("A1\nA2\nB1\nB2", {}),
        ("signal,ball\nD0,a01\nD1,A2\nD2,B1\nD3,B2", {}),
        ("Pin-out of part X1, rev B2\n\nBank\tFunction\tF256\n1\tIO\tA1\n\tGND\tA2\n2\tIO\tB1\n\tVCC\tB2", {}),
        ("Device x\n\nName     Bank  Ball  Note\nVDD core       A1\n"
         "IO 1     14    A2    fast\nGND            B1\nIO 2     14    B2", {}),
        ("Bank Number,Pin Name/Function,V36\n1,IO,A1\n1,IO,A2\n,GND,B1\n,VCC,B2", {}),
        ("Ball,Name,Ball,Name\nA1,VDD,B1,SCL\nA2,GND,B2,SDA", {}),
        ('Name,Balls\nGND,"A1, A2, B1"\nVDD,B2\nEN,-', {}),
        ("Pin;Name\nA1;VDD\nA2;GND\nPin;Name\nB1;SCL\nB2;SDA\nB2;SWD\nTotal number of pins; 4", {}),
        ('Name,Balls\nGND,"A1, A2,\nB1"\nVDD,B2', {}),
        ('Ball,Name,Note\nA1,VDD,"Supply.\nA3, if fitted, too"\nA2,GND\nB1,EN\nB2,SCL', {}),
        ('Ball,Name,Note\nA1,VDD,"Supply\nA2,GND,\nB1,EN,"On, off"\nB2,SCL,', {}),
        ("Name   Balls\nGND    A1, A2\nVDD    B1, B2", {}),
        ("Ball,Name\nA1,VDD\nA2,GND\nA3,No Ball\nB1,EN\nB2,SCL\nB3,DEPOPULATED", {}),
        ("A1,VDD\nA2,GND\nA3,NB\nB1,EN\nB2,SCL\nB3,NOPIN", {}),
        ("Ball,Populated,Pull-up\nA1,Yes,No\nA2,Yes,No\nA3,No,No\nB1,Yes,No\nB2,Yes,Yes", {}),
        ("Ball,Depopulated\nA1,\nA2,\nA3,x\nB1,\nB2,", {}),
        ("Name,Ball,Name,Ball\nVDD,A1,EN,B1\nGND,A2,no ball,B3\nno ball,A3,SCL,B2", {}),
        ("Name,BGA3,BGA4\nVDD,A1,A1\nGND,no ball,A2\nEN,A2,B1\nSCL,A3,B2", {"column": "BGA4"}),
        ("Ball Name,Net,Type\nA1,SDA,Signal\nA2,SCL,Signal\nB1,GND,Power\nB2,VDD,Power", {}),
        ("A1,SDA,Signal\nA2,SCL,Signal\nB1,GND,Power\nB2,VDD,Power", {}),
        ("Pin,Name\n1,A1\n2,A2\n3,B1\n4,B2", {"column": "Name"}),
        ("Name,BGA9,BGA4\nVDD,A1,A1\nGND,C3,A2\nEN,C2,\nSCL,A3,B1\nSDA,B3,B2", {"column": "bga4"}),
    ],
)  # fmt: skip
def test_pin_lists(read, text, options):
    balls = read(text, **options)
    assert (balls.names, balls.positions, balls.grid.tolist()) == (NAMES, None, [[0, 0], [0, 1], [1, 0], [1, 1]])


@settings(seeded, max_examples=60)
@given(grids, st.integers(0, 3), st.sampled_from([",", ";", "\t", " ", "aligned", "xlsx"]))
def test_pin_list_round_trip(read, grid, place, form):
    def row(ball, others):
        return [*others[:place], ball, *others[place:]]

    rows = [["Pin-out"], row("Ball", ["Signal", "Bank", "Type"])]
    rows += [row(f"{row_name(r)}{c + 1}", [f"IO_{r}" * (1 + c % 3), str(c), "GND"]) for r, c in grid]
    content = "\n".join("".join(f"{cell:18}" for cell in row) if form == "aligned" else form.join(row) for row in rows)
    if form == "xlsx":
        book, file = openpyxl.Workbook(), io.BytesIO()
        for cells in rows:
            book.active.append(cells)
        book.save(file)
        content = file.getvalue()
    balls = read(content)
    assert balls.grid.tolist() == [list(place) for place in grid]
    assert all("omit power" in warning for warning in balls.warnings)


@pytest.mark.parametrize(
    ("heading", "row", "factor", "options"),
    [
        ("ball,x_mm,y_mm", "{name},{x},{y}", 1, {}),
        ("Bump map\nY coord (µm);X coord (µm);Name", "{y};{x};{name}", 1000, {}),
        ("Pad\tCenter-X(mil)\tCenter-Y(mil)", "{name}\t{x}\t{y}", 1 / 0.0254, {}),
        ("Ball,X （mm）,Y (mm)\n,,mm", "{name},{x},{y}", 1, {}),
        ("x,y", "{x},{y}", 1000, {"length_unit": "um"}),
        ("", "{name} {x} {y}", 1, {"length_unit": "mm"}),
        ("", "{x},{y}", 1, {"length_unit": "mm"}),
    ],
)
def test_tables_of_positions(read, heading, row, factor, options):
    rows = [row.format(name=name, x=x, y=y) for name, (x, y) in zip(NAMES, factor * FROM_THE_TOP, strict=True)]
    balls = read("\n".join([heading, *rows]), **options)
    assert balls.positions == approx(FROM_THE_TOP)
    assert (balls.names, balls.warnings) == (NAMES if "name" in row else ("1", "2", "3", "4"), ())


def test_a_ball_of_the_type_signal_is_no_heading(read):
    assert read("Ball Name,Type\nC7,Signal\nA1,Power").names == ("C7", "A1")


@pytest.mark.parametrize(
    "text",
    [
        "ball,x_mm,y_mm,net\nA1,0,0,Depopulated\nA2,1,0,GND\nB1,0,-1,VDD",
        "ball,X from die centre (mm),Y from die centre (mm),present\nA1,0,0,0\nA2,1,0,1\nB1,0,-1,1",
    ],
)
def test_a_position_with_no_ball_is_left_out(read, text):
    balls = read(text)
    assert (balls.names, balls.positions.tolist()) == (("A2", "B1"), [[1, 0], [0, -1]])
    assert "left out: A1" in balls.warnings[0]


@pytest.mark.parametrize(("headings", "warnings"), [("dX (mm),dY (mm)", 1), ("Bank,Delay (ps)", 0)])
def test_unread_positions_in_a_pin_list_are_pointed_out(read, headings, warnings):
    found = read(f"Ball,{headings}\n" + "".join(f"{name},1,2\n" for name in NAMES))
    assert (found.names, str(found.warnings).count("placed by their names")) == (NAMES, warnings)


@pytest.mark.parametrize(
    "line", ["set_location_assignment PIN_{} -to d1", "set_property PACKAGE_PIN {} [get_ports a]", 'NET "a" LOC = {};']
)
def test_a_design_s_constraints_are_no_pin_list(read, line):
    with pytest.raises(InputError, match="only the pins that it uses"):
        read("\n".join(map(line.format, NAMES)))


def test_a_view_from_below_is_noticed(read):
    assert "from below" in read("ball,x_mm,y_mm\nA1,0,0\nA2,1,0\nB1,0,1").warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x,y\n0,0\n0.5,0", {}, "length_unit"),
        ("A1,0,0\nA2,0.5,0", {}, "length_unit"),
        ("x_mm,y_mm\n0,0\n0.5,0", {"length_unit": "um"}, "two different units"),
        ("x_mm,y_mm\n0,0\n400,0", {}, "400 mm apart"),
        ("x_mm,y_mm\n0,0\n1,0\n0,0", {}, "overlap"),
        ("x_mm;y_mm\n0;0\n1.270;0", {}, 'decimal = "point"'),
        ("ball,x_mm,y_mm\nA1,0,0\nA2,1,0\nTotal,2,0", {}, "line 4.*summary"),
        ("ball,x_mm\nA1,0\nA2,1", {}, "is missing"),
        ("1,0,0\n2,0.5,0", {"length_unit": "mm"}, "which columns"),
        ("Ball,Name\nA1,x\nA2,y\nI3,z\nB1,w", {}, "line 4.*I3"),
        ("Ball,Name\nA1,x\nA2,y\nB1-B4,z\nC1,w", {}, "line 4.*B1-B4"),
        ("Name,BGA9,BGA4\nVDD,A1,A1\nGND,C3,A2", {}, 'column = "BGA9"'),
        ('Name,Balls\nVDD,B1\nGND,"A1-A3, C1-C3, D1-D3, E1-E3"\nEN,B2', {}, "line 3.*A1-A3"),
        ("Name,Balls\nGND,A1,A2,A3\nVDD,B1\nEN,B2", {}, "line 2.*quotation marks"),
        (",1,2,3\nA,VDD,A3,VSS\nB,VSS,A5,DQ1\nC,DQ0,A7,DQ2", {}, "drawn as a grid"),
        ("Row,Column,Signal\nA,1,VDD\nA,2,D1\nB,1,D2\nB,2,D3", {}, "may be signals"),
        ("Pin,Name\n1,A1\n2,A2\n3,D1\n4,GND", {}, "may be signals"),
        ("Ball,Name\nA1,no ball", {}, "every place"),
        ("ball,x_mm,y_mm,net\nA1,0,0,no ball", {}, "every row"),
        ("Bank Number,F484,U324\nB1,A1,A2\nB1,C3,A3", {}, 'column = "F484"'),
        ("Pin,Name\n1,VDD\n2,GND", {}, "no balls"),
        (footprint()[:-1], {}, "unmatched"),
        (footprint(size="0.2 0.8", kind="smd rect"), {}, "for leads"),
        (footprint(pad("FID", 2, 2), layers="F.Cu"), {}, "most of its pads are covered"),
        (footprint(pad("C1", "0,5", 1)), {}, 'pad "C1"'),
        ("(kicad_pcb (version 1))", {}, "not a footprint"),
    ],
)
def test_what_is_ambiguous_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=rf"balls\.txt.*{message}"):
        read(text, **options)


@settings(seeded, max_examples=150)
@given(
    st.sampled_from(["", footprint(), "Ball,Name\nA1,x\nA2,y\nB1,z\n", "ball,x_mm,y_mm\nA1,0,0\nA2,1,0\nB1,0,1"]),
    st.integers(0, 300),
    st.integers(0, 20),
    st.binary(max_size=30) | st.text("AB019()'[,.-e \n\"", max_size=12).map(str.encode),
)
def test_any_bytes_give_balls_or_our_error(read, good, at, cut, junk):
    at %= len(good) + 1
    with contextlib.suppress(InputError):
        balls = read(good[:at].encode() + junk + good[at + cut :].encode())
        assert len(set(balls.names)) == len(balls.names) > 0
