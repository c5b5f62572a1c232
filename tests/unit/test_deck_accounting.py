"""Every command of a deck is used, is known to be irrelevant, or is named to the user."""

import contextlib
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from solder_fem.errors import InputError
from solder_fem.materials.importing import import_materials
from solder_fem.materials.material import Material

DATA = next(folder for folder in Path(__file__).parents if folder.name == "tests") / "data"
DECKS = {path.name: path.read_text(encoding="utf-8") for path in (DATA / "decks").iterdir()}
PLAIN = "MP,EX,1,40000\nMP,PRXY,1,0.35\nMP,ALPX,1,2e-5\n"
SECANT = PLAIN + "TREF,125\nMPTEMP,1,-40,125\nMPDATA,ALPX,1,1,1e-5,2e-5\n"
Y_UP, TURNED = DECKS["y-up-warp-fill.mac"], DECKS["orientation.inp"]
Z_UP = "MP,EX,1,22000\nMP,ALPX,1,13e-6\nMP,ALPY,1,14e-6\nMP,ALPZ,1,60e-6\nMP,PRXY,1,.2\n"


@pytest.fixture
def imported(tmp_path):
    def imported(text, axis=None):
        (tmp_path / "deck.inp").write_text(text, encoding="utf-8")
        found = import_materials(tmp_path / "deck.inp", "MPa,degC,s", thickness_axis=axis)
        return [Material(**table) for table in found.materials.values()], " ".join(found.warnings)

    return imported


def ppm(material):
    return material.thermal_strain(301, 300) * 1e6


def oriented(rows):
    deck = TURNED.replace("1.,0.,0., 0.,0.,-1.\n3, 0.", rows)
    return deck.replace("14e-6, 14e-6", "13e-6, 14e-6")


def test_a_laminate_on_its_side_needs_its_axis(imported):
    with pytest.raises(InputError, match="--thickness-axis y"):
        imported(Y_UP)
    [board], told = imported(Y_UP, "y")
    assert (ppm(board), told) == (approx([13, 14, 60]), "")
    [board], told = imported(Y_UP, "z")
    assert ppm(board) == approx([13, 60, 14]) and "as a laminate does" in told
    with pytest.raises(InputError, match="along the deck's z"):
        imported(Z_UP, "y")
    with pytest.raises(InputError, match="--thickness-axis x"):
        imported(Z_UP + "MP,ALPX,1,70e-6\nMP,ALPZ,1,15e-6")


@pytest.mark.parametrize(
    ("deck", "axis", "expected", "named"),
    [
        (TURNED, "y", [14, 14, 60], ""),
        (TURNED, None, [14, 14, 60], "assumed to run through"),
        (oriented("1,1,2, 2,1,1, 1,1,1"), "y", [14, 13, 60], ""),
        (oriented("1,0,0, 0,1,0\n3, 90."), None, [14, 13, 60], ""),
        (oriented("1,1,0, -1,1,0"), None, [13, 14, 60], "not followed"),
        (oriented("PLIES"), "y", [13, 14, 60], "not followed"),
        (TURNED.replace("*Solid", "*Shell"), "y", [14, 14, 60], "*SHELL SECTION (line 5)"),
        (Z_UP + "LOCAL,11,0,,,,,-90\nESYS,11", "y", [13, 14, 60], "ESYS (line 7)"),
        (Z_UP + "VATT,1,,1,11", "y", [13, 14, 60], "ESYS"),
        (Z_UP + "EMODIF,ALL,ESYS,11", "y", [13, 14, 60], "ESYS"),
        (Y_UP + "ESYS,0", "y", [13, 14, 60], ""),
        (PLAIN + "ESYS,11", "y", [20, 20, 20], ""),
    ],
    ids=range(12),
)
def test_local_axes(imported, deck, axis, expected, named):
    [board], told = imported(deck, axis)
    assert ppm(board) == approx(expected)
    assert named in told and bool(told) == bool(named)


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
@pytest.mark.parametrize(
    "rows", ["0,0,1, 1,0,0", "0,2,0, 0,1,1\n1, 90.", "1,1,0, -1,1,0\n3, 45.", "0,0,1, 1,0,0\n2, -90."]
)
def test_an_oriented_cube_expands_as_in_calculix(imported, tmp_path, rows):
    corners = ("0,0,0", "1,0,0", "1,1,0", "0,1,0", "0,0,1", "1,0,1", "1,1,1", "0,1,1")
    deck = "*NODE,NSET=ALL\n" + "".join(f"{n},{at}\n" for n, at in enumerate(corners, 1))
    deck += "*ELEMENT,TYPE=C3D8,ELSET=BOARD\n1,1,2,3,4,5,6,7,8\n" + oriented(rows).replace("\n3500.,", "\n3500.,0")
    deck += "*BOUNDARY\n1,1,3\n2,2,3\n4,3,3\n*INITIAL CONDITIONS,TYPE=TEMPERATURE\nALL,0\n"
    deck += "*STEP\n*STATIC\n*TEMPERATURE\nALL,1\n*NODE PRINT,NSET=ALL\nU\n*END STEP\n"
    [board], _ = imported(deck, "z")
    subprocess.run(["ccx", "deck"], cwd=tmp_path, check=True, capture_output=True)
    assert ppm(board) == approx(1e6 * np.loadtxt(tmp_path / "deck.dat", skiprows=2)[6, 1:], rel=1e-4)


def test_a_material_keeps_its_own_stress_free_temperature(imported):
    (mould, board), _ = imported(DECKS["reft.mac"])
    assert mould.thermal_strain(298.15, 298.15) == approx([-150 * 9e-6] * 3)
    assert board.stress_free is None


@pytest.mark.parametrize(("fields", "kept"), [("CREEP,1,,,10", True), ("CREEP,1,,,8", False), ("ALL,1,,,10", False)])
def test_tbdele_goes_by_the_option(imported, fields, kept):
    [solder], _ = imported(DECKS["tbdele.mac"].replace("CREEP,1,,,10", fields))
    assert bool(solder.creep) == kept


@pytest.mark.parametrize(
    ("deck", "origin"),
    [(DECKS["mpamod-before.mac"], 125), (SECANT + "MPAMOD,1,20", 20), ("MPAMOD,1,20\n" + SECANT, 125)],
    ids=range(3),
)
def test_mpamod_converts_only_the_table_that_exists(imported, deck, origin):
    assert imported(deck)[0][0].secant_from == approx(origin + 273.15)


def test_the_short_form(imported):
    [board], told = imported(DECKS["short-form.mac"])
    assert (board.poisson.at(300), ppm(board)) == (0.11, approx([14, 14, 60]))
    assert "third axis" in told


def test_a_jump_at_a_repeated_temperature(imported):
    [mould], told = imported(DECKS["repeated-temperature.mac"])
    assert [mould.modulus.at(273.15 + celsius) for celsius in (149, 150, 151)] == approx([24000, 24000, 700])
    assert mould.thermal_strain(473.15, 373.15) == approx([50 * 9e-6 + 50 * 36e-6] * 3, rel=1e-4)
    assert "jumps" in told


@pytest.mark.parametrize(
    "deck",
    [DECKS["remark.mac"], PLAIN + "nu = 0.14*2  twice, they say\nMP,PRXY,1,nu", PLAIN + "MPDATA,PRXY,1,1,.28 at 25 C"],
    ids=range(3),
)
def test_words_after_a_value(imported, deck):
    [board], told = imported(deck)
    assert board.poisson.at(300) == approx(0.28) and "taken for a remark" in told


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        (PLAIN + "MP,PRYX,1,0.11", "line 4: MP,PRYX is not supported"),
        (PLAIN + "MPP,PRXY,1,0.11", "line 4.*no known command"),
        (PLAIN + "PRXY 1 0.11", "line 4.*no known command"),
        (PLAIN + "MPTEMP 1,20,30", "line 4.*lacks a comma"),
        (PLAIN + "MPTEMP,1,20,30\nMPDATA,EX,1,1,4e4\n3e4", "line 6.*no known command"),
        (PLAIN + "MPDELE,ALL,1,,,CHECK", "line 4.*not read"),
        (PLAIN + "MP,ALPX,1,2 E-5", "line 4.*cannot be worked out"),
        (PLAIN + "MPTEMP,1,20,30\nMPDATA,EX,1,1,4e4 cold,3e4 hot", "line 5.*cannot be worked out"),
        (PLAIN + "TBDATA,1,2", "line 4.*no TB"),
        (PLAIN + "TB,CREEP,1,,,10\nTBIN,SCALE\nTBDATA,1,1,2,3", "line 5: TBIN"),
        (PLAIN + "TB,CREEP,1,,,10\nTBTEMP,1\nTBDATA,1,1,2\nTBTEMP,1,1", "line 7.*go back"),
        (PLAIN + "MPTEMP,1,20,30\nMPDATA,REFT,1,1,100,150", "REFT varies"),
        (PLAIN + "MPTEMP,1,20,30,30,30\nMPDATA,EX,1,1,4e4,3e4,2e4,1e4", "do not rise"),
        (SECANT + "MPAMOD,1,20\nMPDATA,ALPX,1,2,3e-5", "line 8 changes part"),
        (SECANT + "MPAMOD,1,20\nMPDATA,ALPZ,1,1,5e-5,6e-5", "MPAMOD comes before"),
        (SECANT + "MPAMOD,1,20\nTREF,25", "MPAMOD comes before"),
        (SECANT + "MPAMOD,1,20\nMPAMOD,1,20", "line 8.*only once"),
        (PLAIN + "MP,ALPY,1,2.1e-5\nESYS,11", r"ESYS \(line 5\) may turn"),
        (TURNED + "*Density\n2e-9\nCreep, law=TIME", "line 14.*no card"),
        ("*KEYWORD\n*MAT_ELASTIC\n1,7e-9,2e5,0.3", "LS-DYNA"),
        ("BEGIN BULK\nMAT1,1,2e5,,0.3", "Nastran"),
        ('<?xml version="1.0"?>\n<EngineeringData/>', "XML"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_is_in_doubt_is_refused_by_name(imported, deck, message):
    with pytest.raises(InputError, match=message):
        imported(deck)


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        ("solder_props,1", "SOLDER_PROPS (line 4)"),
        ("MPDELE,EX,which", "Line 4 may delete"),
        ("MP,REFT,1,cure", "parameter CURE"),
        ("TB,CREEP,1,,,8\nTB,CREEP,1,,,10\nTBDATA,1,1,2,3", "Line 5 is taken to replace"),
    ],
)
def test_what_is_not_followed_is_named(imported, lines, named):
    assert named in imported(PLAIN + lines)[1]


def test_a_whole_model_is_read_without_a_word(imported):
    model = "/PREP7\nET,1,185\nNBLOCK,6\n(3i8,6e16.9)\n1 0 0 0.5\n-1\nBLOCK,0,1\nVMESH,ALL\nD,ALL,UX\nMPLIST\nSOLVE\n"
    assert imported(PLAIN + model)[1] == ""


FOREIGN = [
    "EX,1,{n}e3 x", "PRYX,1,0.{n}", "MP,NUYX,1,0.{n}", "MP PRXY 1 0.{n}", "MPX,EX,1,{n}", "{n}00,{n}", "props,{n}",
    "TBPT,,{n},{n}", "TBEO,NEGSLOPE,1", "TBFT,FSET,1", "*REPEAT,{n}", "ESYS,1{n}", "NUMOFF,MAT,{n}", "K,{n},1,2",
    "TB,PRONY,1", "/INPUT,more", "/CLEAR", "/EOF", "*IF,a,EQ,{n},THEN", "MPTRES,EX,1", "some words", "*NSET,NSET=A",
    "*DAMAGE INITIATION", "*DENSITY", "*INCLUDE,INPUT=a", "Elastic", "*ORIENTATION,NAME=B", "*DEPVAR\n{n}",
]  # fmt: skip


@settings(
    derandomize=True, deadline=None, database=None, max_examples=300,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)  # fmt: skip
@given(
    st.sampled_from(["materials.mac", "materials.inp"]), st.sampled_from(FOREIGN), st.integers(1, 9), st.integers(0, 28)
)
def test_a_foreign_command_never_changes_a_material_silently(tmp_path, name, foreign, n, at):
    def read(lines):
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        found = import_materials(tmp_path / name, "psi,degC,s" if name.endswith("mac") else "MPa,degC,s")
        return {name: table | {"source": ""} for name, table in found.materials.items()}, set(found.warnings)

    lines = (DATA / name).read_text(encoding="utf-8").splitlines()
    before, told = read(lines)
    with contextlib.suppress(InputError):
        after, warned = read([*lines[:at], foreign.format(n=n), *lines[at:]])
        assert after == before or warned - told
