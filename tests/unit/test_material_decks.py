import contextlib
import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
import typer
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx
from typer.testing import CliRunner

from solder_fem.cli import import_materials as command
from solder_fem.errors import InputError
from solder_fem.formats.decks.expression import evaluate
from solder_fem.materials.importing import import_materials
from solder_fem.materials.material import Material

DATA = Path(__file__).parents[1] / "data"
PSI = 6.894757e-3
APDL = "MP,EX,1,40000\nMP,PRXY,1,0.35\nMP,ALPX,1,2e-5\n"
CTE = "MP,ALPX,1,2e-5\n"
CUBIC = (
    "TB,ELASTIC,1,,,AELS\nTBDATA,1,166e3,64e3,64e3,0,0,0\nTBDATA,7,166e3,64e3,0,0,0,166e3\n"
    "TBDATA,13,0,0,0,80e3,0,0\nTBDATA,19,70e3,0,60e3"
)
ABAQUS = "*MATERIAL,NAME=M\n*ELASTIC\n40000,0.35\n*EXPANSION\n2e-5\n"
seeded = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


def written(imported):
    return [Material(**table) for table in tomllib.loads(imported.as_toml())["materials"].values()]


@pytest.fixture
def imported(tmp_path):
    def imported(text, units="MPa,K,s", **options):
        (tmp_path / "deck.inp").write_bytes(text.encode() if isinstance(text, str) else text)
        return import_materials(tmp_path / "deck.inp", units, **options)

    return imported


def test_an_ansys_deck():
    found = import_materials(DATA / "materials.mac", "psi,degC,s")
    solder, board = written(found)
    assert [solder.modulus.at(t) for t in (233.15, 273.15, 398.15)] == approx(np.array([5.9e6, 5e6, 2.2e6]) * PSI)
    law = solder.creep
    assert (law.s0, law.h0, law.s_hat) == approx((12.41, 1378.95, 13.79), rel=1e-4)
    assert (law.Q, law.A, law.xi, law.m, law.n, law.a) == (9400, 4e6, 1.5, 0.303, 0.07, 1.3)
    _, poisson, shear = board.engineering_constants(300)
    assert poisson == approx([0.11, 0.4, 0.3])
    assert shear == approx(np.array([1.4e6, 0.5e6, 0.6e6]) * PSI)
    assert board.thermal_strain(398.15, 298.15) == approx([16e-4, 16e-4, 60e-4])
    assert found.warnings == ("material-1: not needed and left out: MP,DENS.",)
    assert "materials.mac, line 8" in solder.source


def test_an_abaqus_deck():
    found = import_materials(DATA / "materials.inp", "mm-MPa-C-s")
    solder, board = written(found)
    assert list(found.materials) == ["SAC", "Board, 4 layers"]
    assert (solder.creep.A, solder.creep.alpha, solder.creep.n, solder.creep.Q) == approx((277984, 0.02447, 6.41, 6500))
    assert np.concatenate(board.engineering_constants(300)) == approx(
        [22000, 21000, 9800, 0.11, 0.28, 0.29, 2500, 3500, 3600]
    )
    assert board.thermal_strain(393.15, 293.15) == approx([13e-4, 14e-4, 50e-4])


def test_a_table_as_cdwrite_spells_it(imported):
    deck = """*IF,_CDRDOFF,EQ,1,THEN     !if solid model was read in
_CDRDOFF=             !reset flag
*ELSE
NUMOFF,MAT ,        2
*ENDIF
MPTEMP,R5.0, 4, 1, 230.000000    , 280.000000    , 330.000000    ,
MPTEMP,R5.0, 4, 4, 400.000000    ,
MPDATA,R5.0, 4,EX  ,       2, 1,  50000.0000    ,  45000.0000    ,  40000.0000    ,
MPDATA,R5.0, 4,EX  ,       2, 4,  26000.0000    ,
MPTEMP,UNBL, 1, 1,  0.00000000    ,
MPDATA,UNBL, 1,NUXY,       2, 1, 0.350000000    ,
MPTEMP,R5.0, 1, 1,  0.00000000    ,
MPDATA,R5.0, 1,ALPX,       2, 1, 2.000000000E-05,
"""
    [solder] = written(imported(deck))
    assert (solder.modulus.at(255), solder.modulus.at(365), solder.poisson.at(300)) == approx((47500, 33000, 0.35))


@pytest.mark.parametrize(("label", "warned"), [("MPA", False), ("uMKS", False), ("SI", True), ("CGS", True)])
def test_a_units_command_that_contradicts_the_user(imported, label, warned):
    assert any("/UNITS" in warning for warning in imported(f"/UNITS,{label}\n{APDL}").warnings) == warned


@settings(seeded, max_examples=30)
@given(
    st.lists(st.floats(0.1, 0.9), min_size=9, max_size=9),
    st.sampled_from([("MPa", 1), ("Pa", 1e-6), ("psi", PSI), ("N/mm^2", 1)]),
    st.sampled_from([("K", 1), ("degC", 1), ("degF", 5 / 9)]),
    st.sampled_from([("s", 1), ("h", 3600)]),
    st.sampled_from(["TB,ANAND,1", "tb,rate,1,1,9,anand", "*Creep, law=ANAND"]),
)
def test_anand_round_trip(imported, shares, stress, degree, time, card):
    inside = np.array(shares) * [50, 1e4, 1e6, 10, 1, 1e5, 80, 0.1, 2] + [0, 0, 0, 0, 0, 0, 0, 0, 1]
    values = list(map(str, inside / [stress[1], degree[1], 1 / time[1], 1, 1, stress[1], stress[1], 1, 1]))
    if card.startswith("*"):
        deck = f"{ABAQUS}{card}\n{','.join(values[:8])}\n{values[8]},0,0"
    else:
        deck = f"{APDL}{card}\nTBDATA,1,{','.join(values[:6])}\nTBDATA,,{','.join(values[6:])}"
    [solder] = written(imported(deck.replace("40000", str(40000 / stress[1]), 1), f"{stress[0]},{degree[0]},{time[0]}"))
    law = solder.creep
    assert (law.s0, law.Q, law.A, law.xi, law.m, law.h0, law.s_hat, law.n, law.a) == approx(tuple(inside))
    assert (solder.modulus.at(300), solder.cte.at(300)) == approx((40000, 2e-5 / degree[1]))


@pytest.mark.parametrize(
    ("deck", "expected"),
    [
        (APDL + "TB,CREEP,1,1,4,8\nTBTEMP,0\nTBDATA,1,2,3,4,5",
         {"law": "garofalo", "A": "2 1/h", "alpha": "3 1/ksi", "n": 4, "Q": "5 K"}),
        (APDL + "TB,CREE,1,,,10\nTBDATA,1,2,3,4",
         {"law": "norton", "rate": "2 1/h", "stress": "1 ksi", "n": 3, "Q": "4 K"}),
        (ABAQUS + "*CREEP,LAW=TIME\n2,3,0", {"law": "norton", "rate": "2 1/h", "stress": "1 ksi", "n": 3}),
        (ABAQUS + "*CREEP,LAW=POWER LAW\n2,3,0,4", {"law": "norton", "rate": "4 1/h", "stress": "2 ksi", "n": 3}),
        (ABAQUS + "*CREEP,LAW=DARVEAUX\n2,3,4,5,6,7",
         {"law": "darveaux", "A": "2 1/h", "Q": "3 K", "alpha": "4 1/ksi", "n": 5, "transient_strain": 6, "B": 7}),
        (ABAQUS + "*CREEP,LAW=DOUBLE POWER\n2,3,4,5,6,7,8",
         {"law": "double-power", "low": {"rate": "2 1/h", "Q": "3 K", "n": 4, "stress": "8 ksi"},
          "high": {"rate": "5 1/h", "Q": "6 K", "n": 7, "stress": "8 ksi"}}),
    ],
)  # fmt: skip
def test_the_order_of_creep_constants(imported, deck, expected):
    [table] = imported(deck, "ksi,K,h").materials.values()
    assert table["creep"] == expected


@pytest.mark.parametrize(
    ("cards", "strain"),
    [
        ("MPDATA,ALPX,1,1,1e-5,3e-5\nTREF,400\nMP,REFT,1,300", 3e-3),
        ("MPDATA,ALPX,1,1,1e-5,3e-5\nTREF,400", 1e-3),
        ("MPDATA,ALPX,1,1,1e-5,3e-5\nTREF,400\nMPAMOD,1,300", 3e-3),
        ("MPDE,ALPX,1\nMPDATA,CTEX,1,1,1e-5,3e-5\nTREF,400", 2e-3),
    ],
)
def test_secant_and_instantaneous_expansion(imported, cards, strain):
    [material] = written(imported(f"{APDL}MPTEMP,1,300,400\n{cards}"))
    assert material.thermal_strain(400, 300) == approx([strain] * 3)


@pytest.mark.parametrize(
    "cards",
    [
        "MP,EX,1,75970,-152",
        "MPTGEN,1,4,250,50\nMP,EX,1,21370,0,0.1",
        "MPTEMP,R5.0,2,1,200,400,\nMPDATA,R5.0,2,EX  ,1,1,40370,20370,",
        "MP,EX,2,30370\nMPCOPY,,2,1",
        "UIMP,1,DENS,EX, ,7e-9,30370,\nUIMP,1,REFT,,,",
        "MAT,1\nMP,EX,,1\n,EX,,30370",
    ],
)
def test_other_ways_to_give_a_modulus(imported, cards):
    assert written(imported(APDL + cards))[0].modulus.at(300) == approx(30370)


def test_a_board_with_y_through_its_thickness(imported):
    deck = (
        "MP,EX,1,2e4\nMP,EY,1,1e4\nMP,EZ,1,2e4\nMP,PRXY,1,.4\nMP,PRYZ,1,.2\nMP,PRXZ,1,.1\nMP,GXY,1,3e3\nMP,GYZ,1,4e3\n"
    )
    deck += "MP,GXZ,1,9e3\nMP,ALPX,1,1e-5\nMP,ALPY,1,6e-5\nMP,ALPZ,1,1e-5"
    with pytest.raises(InputError, match="--thickness-axis y"):
        imported(deck)
    [board] = written(imported(deck, thickness_axis="y"))
    assert np.concatenate(board.engineering_constants(300)) == approx([2e4, 2e4, 1e4, 0.1, 0.4, 0.4, 9e3, 3e3, 4e3])
    assert board.thermal_strain(301, 300) == approx([1e-5, 1e-5, 6e-5])


@pytest.mark.parametrize(
    ("text", "value"),
    [("-2**2", -4), ("2**3**2", 512), ("1/2*q", 1.5), ("1.5d-1+007", 7.15), ("123-002", 1.23), ("SQRT(Q*3)-2", 1)],
)
def test_expressions(text, value):
    assert evaluate(text, {"Q": 3.0}, 1) == approx(value)


@pytest.mark.parametrize(
    "text", ["open(1)", "Q.real", "1/0", "9**9**9", "(-8)**.5", "2 *3", "0x1F", "1_0", "2(3)", "R", "1e999"]
)
def test_anything_else_has_no_value(text):
    assert "line 1" in evaluate(text, {"Q": 3.0}, 1)


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        (APDL + "MP,EX,1,young", "line 4: the parameter YOUNG"),
        (APDL + "e=1e4\n*IF,a,EQ,1,THEN\ne=2e4\n*ENDIF\nMP,EX,1,e", r"line 6 is within \*IF"),
        (APDL + "*DO,i,1,2\nMP,EX,1,5e4\n*ENDDO", "line 5 is within"),
        (APDL + "MP,PRXY 1,0.3", "line 4: MP has no value"),
        (APDL + "e=1e4\n*GET,e,NODE,1\nMP,EX,1,e", r"\*GET"),
        (APDL + "MPTEMP,1,300\nMPDATA,EX,1,1,4e4,3e4", "pair off"),
        (APDL + "MPTEMP,1,1,50,99\nMPTEMP,1,-9,0,99\nMPDATA,EX,1,1,4e4,3e4,2e4", "line 5.*zero"),
        (APDL + "UIMP,1,REFT,,,\nMPTEMP,1,300,400\nMPDATA,ALPX,1,1,1e-5,3e-5", "line 4.*REFT no value"),
        (APDL + "MP,EZ,1,1e4", "three each"),
        (APDL + "TB,ELASTIC,1\nTBDATA,1,3e4,.3", "line 4.*a second time"),
        (APDL + "TB,CTE,1\nTBDATA,1,1e-5", "line 4.*a second time"),
        (CTE + "TB,ELASTIC,1\nTBDATA,1,1e4,1e4,1e4,4e3,4e3,4e3\nTBDATA,7,.25,.25,.25", "takes 2 constants"),
        (CTE + "TB,ELASTIC,1\nTBFIELD,FREQ,1\nTBDATA,1,1e4,.3\nTBFIELD,FREQ,9\nTBDATA,1,2e4,.3", "FREQ"),
        (CTE + "TB,ELASTIC,1\nTBDATA,1,1e4,.3\nTBTEMP,300\nTBDATA,1,2e4,.3", "before its first temperature"),
        (CTE + "TB,ELASTIC,1,,,USER\nTBDATA,1,1e4,.3", "not supported"),
        (CTE + CUBIC.replace("64e3,0,0,0\n", "64e3,5e3,0,0\n"), "orthotropic along"),
        ("MP,EX,1,4e4\nTB,CTE,1,,,FLUID\nTBDATA,1,2e-4", "FLUID"),
        ("MP,EX,1,4e4\nTB,CTE,1\nTBDATA,1,2e-5,2e-5", "takes 3 constants"),
        ("MP,EX,1,4e4\nTB,CTE,1\nTBTEMP,1\nTBDATA,1,1e-5\nTBTEMP,9\nTBDATA,1,2e-5\nMPAMOD,1,5", "MPAMOD"),
        (APDL + "TB,CREEP,1,,,6\nTBDATA,1,1,2,3,4", "option 6 is not supported"),
        (APDL + "TB,ANAND,1\nTBDATA,1,1,2,3,4,.5,6", "takes 9 constants"),
        (APDL + "TB,ANAND,1\nTBDATA,1,1,2,3,4,.5,6,7,.1,2", "six values"),
        (APDL + "TB,CREEP,1,2,,10\nTBTEMP,1\nTBDATA,1,1,2\nTBTEMP,2\nTBDATA,1,2,2", "vary with temperature"),
        (APDL + "TOFFST,273", "absolute zero at -273"),
        (APDL + "MP,EX,1,2e11", "Check its unit"),
        ("MP,EX,1,4e4", "no CTE"),
        (ABAQUS + "*CREEP,LAW=TIME\n1e-9,3,-0.2", "hardening"),
        (ABAQUS + "*CREEP,LAW=HYPERB\n1,2,3,5e4", "gas constant"),
        (ABAQUS + "*CREEP,LAW=ANAND\n1,2,3,4,.5,6,7,.1\n2,0.3", "S2"),
        (ABAQUS + "*CREEP,LAW=USER", "LAW=USER"),
        (ABAQUS.replace("40000,0.35", "40000,5,0,35"), "line 3.*at most 3"),
        (ABAQUS.replace("*ELASTIC", "*ELASTIC,DEPENDENCIES=1"), "DEPENDENCIES"),
        ("cycles\n100", "no MP"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_material_in_doubt_is_not_imported(imported, deck, message):
    with pytest.raises(InputError, match=rf"deck\.inp.*{message}"):
        imported(deck)


@pytest.mark.parametrize(
    ("deck", "named"),
    [
        (APDL + "TB,BISO,1\nTBDATA,1,100,0", "TB,BISO (line 4)"),
        ("MP,EX,1,4e4\nTB,CTE,1\nTBDATA,1,2e-5", "assumed to hold along all three"),
        (APDL + "/INPUT,more,mac", "/INP"),
        (APDL + "MP,EX,2,1e4", "material-2 (line 4) is not imported"),
        (APDL + "*DO,i,1,2\nMP,EX,i,5e4\n*ENDDO", "Line 5 may change any material"),
        (APDL + "/UNITS,BIN", "psi"),
        (APDL + "TB,CREEP,1,,,10\nTBDATA,1,1,2,3", "no TOFFST"),
        (APDL.replace("MP,PRXY", "!"), "assumed to be 0.3"),
        (ABAQUS + "*Viscoelastic,time=PRONY\n0.5,0.5,1", "*VISCOELASTIC (line 6)"),
        (ABAQUS + "*Plastic\n30,0\n40,0.1", "*PLASTIC (line 6)"),
    ],
    ids=lambda value: value[-30:],
)
def test_nothing_is_dropped_silently(imported, deck, named):
    found = imported(deck, "MPa,degC,s")
    assert named in " ".join(found.warnings) and named in found.as_toml()


@pytest.mark.parametrize("at", ["TBTEMP", "TBFIELD,TEMP"])
def test_elasticity_and_expansion_in_tables(imported, at):
    deck = f"TREF,300\nTB,ELASTIC,1,,,ISOT\n{at},200\nTBDATA,1,5e4,.3\n{at},400\nTBDATA,1,3e4\nTBDATA,2,.4\n"
    deck += f"TB,CTE,1\n{at},200\nTBDATA,1,1e-5,1e-5,4e-5\n{at},400\nTBDATA,1,2e-5,2e-5,6e-5"
    [material] = written(imported(deck))
    moduli, ratios, _ = material.engineering_constants(300)
    assert (moduli[0], ratios[0]) == approx((4e4, 0.35))
    assert material.thermal_strain(400, 300) == approx([2e-3, 2e-3, 6e-3])


@pytest.mark.parametrize(("fields", "ratios"), [(",OELM", ".1,.3,.4"), (",OELN", ".1,.15,.2"), ("9", ".1,.15,.2")])
def test_an_orthotropic_table(imported, fields, ratios):
    [board] = written(imported(f"{CTE}TB,ELASTIC,1,,{fields}\nTBDATA,1,2e4,2e4,1e4,9e3,4e3,3e3\nTBDATA,7,{ratios}"))
    assert np.concatenate(board.engineering_constants(300)) == approx([2e4, 2e4, 1e4, 0.1, 0.4, 0.3, 9e3, 3e3, 4e3])


def test_a_stiffness_matrix(imported):
    [crystal] = written(imported(CTE + CUBIC))
    modulus, ratio = (166e3 - 64e3) * (166 + 2 * 64) / (166 + 64), 64 / (166 + 64)
    assert np.concatenate(crystal.engineering_constants(300)) == approx([modulus] * 3 + [ratio] * 3 + [8e4, 6e4, 7e4])


def test_a_solder_may_yield(imported):
    [solder] = written(imported(ABAQUS + "*PLASTIC\n40,0,250\n40,1,250\n20,0,350\n*CREEP\n1e-9,3,0"))
    assert solder.plasticity.yield_stress.at(300) == approx(30)


def test_the_command_never_overwrites_unasked(tmp_path):
    app, output = typer.Typer(), tmp_path / "materials.toml"
    app.command()(command.import_materials)

    def run(*more):
        return CliRunner().invoke(app, [str(DATA / "materials.inp"), "--units", "MPa,degC,s", *map(str, more)])

    assert json.loads(run("--json").stdout)["materials"] == tomllib.loads(run().stdout)["materials"]
    output.write_text("mine")
    assert "--overwrite" in str(run("-o", output).exception) and output.read_text() == "mine"
    assert run("-o", output, "--overwrite").exit_code == 0 and output.read_text("utf-8") == run().stdout
    assert "unit of time is missing" in str(run("--units", "MPa,K").exception)


@settings(seeded, max_examples=120)
@given(
    st.sampled_from([b"", (DATA / "materials.mac").read_bytes(), (DATA / "materials.inp").read_bytes()]),
    st.integers(0, 800),
    st.integers(0, 20),
    st.binary(max_size=30) | st.text("019e*,.-=()$\n", max_size=8).map(str.encode),
)
def test_any_bytes_give_materials_or_our_error(imported, good, at, cut, junk):
    with contextlib.suppress(InputError):
        assert written(imported(good[:at] + junk + good[at + cut :], "psi,degC,s"))
