"""Descriptions and meshes that would otherwise give a wrong life with no sign of it."""

import numpy as np
import pytest
from bgas import bga
from support import model_of, wlcsp

import solder_fem as sf
from solder_fem.model.quality import folded_cells, gauss_volumes
from solder_fem.packages.bga import Bga

FROM_FILE = {"rows": None, "columns": None, "pitch": None}


def test_solder_grows_with_the_given_paste_from_zero():
    parts = [Bga(**bga(balls={"paste_volume": f"{volume} mm^3"})) for volume in (0, 0.001)]
    assert [part.solder.paste_volume for part in parts] == [0, 0.001]
    assert Bga(**parts[0].as_given()).solder.paste_volume == 0
    assert Bga(**bga(balls={"paste_volume": "0 mm^3", "stencil": "0.1 mm"})).balls.stencil == 0.1


@pytest.mark.parametrize("underfill", [{}, sf.Underfill()])
def test_the_two_underfills_are_told_apart(underfill):
    flipped, bonded = Bga(**bga(underfill=underfill)), Bga(**bga(underfill=underfill, mould={}))
    assert (flipped.underfill.material, flipped.bumps.material) == ("board-underfill", "underfill")
    assert ["bumps.material" in " ".join(part.warnings()) for part in (flipped, bonded)] == [True, False]


def test_a_lid_whose_bonds_are_left_to_the_defaults():
    def warned(**lid):
        return " ".join(Bga(**bga(mesh="normal", substrate={"size": "12 mm"}, lid=lid)).warnings())

    assert "Set lid.adhesive_material and lid.tim_material " in warned()
    assert "Set lid.tim_material " in warned(adhesive_material="adhesive")
    assert warned(adhesive_material="adhesive", tim_material="thermal-gel") == ""


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({}, ""),
        ({"board_pad": {"diameter": "0.45 mm"}}, "board_pad.diameter is 0.45 mm, but the footprint has 0.5 mm"),
        ({"board_pad": {"opening": None}}, "board_pad.opening is not given, but the footprint has 0.65 mm"),
        ({"substrate": {"size": ["6 mm", "5 mm"]}}, "x and y swapped"),
        ({"substrate": {"size": "6 mm"}}, "substrate.size is 6 × 6 mm, but the footprint has 5 × 6 mm"),
    ],
)
def test_keys_that_contradict_the_footprint(changes, says, tmp_path):
    land = "(size 0.5 0.5) (solder_mask_margin 0.075) (layers F.Cu F.Mask)"
    pads = f"(pad A1 smd circle (at -0.5 0) {land}) (pad A2 smd circle (at 0.5 0) {land})"
    (file := tmp_path / "part.kicad_mod").write_text(
        f"(footprint part (layer F.Cu) (fp_rect (start -2.5 -3) (end 2.5 3) (layer F.Fab)) {pads})"
    )
    balls = FROM_FILE | {"file": str(file)}
    keys = {"mesh": "normal", "balls": balls, "substrate": {"size": ["5 mm", "6 mm"]}} | changes
    assert [says in warning for warning in Bga(**bga(**keys)).warnings()] == [True] * bool(says)
    assert any(warning.startswith("die.size") for warning in sf.Wlcsp(**wlcsp(5, balls=balls)).warnings())


def test_a_fold_that_the_gauss_points_miss():
    def prism(corner):
        return np.array([(*place, z) for z in (0, 1) for place in ((0, 0), (1, 0), (corner, corner), (0, 1))])

    cells = np.arange(8)[None]
    assert gauss_volumes(prism(0.45), cells).min() > 0
    assert [len(folded_cells(prism(corner), cells)) for corner in (1, 0.5, 0.45)] == [0, 0, 1]


@pytest.mark.parametrize("size", ["3.7 mm", "3.72 mm", "5 mm"])
def test_a_narrow_margin_folds_nothing(size):
    assert model_of(bga(substrate={"size": size}, mould={}, mesh="normal")).warnings == ()


def test_a_folded_part_is_named():
    mesh = sf.Mesh.from_lines([0, 1], [0, 1], [0, 1])
    mesh.points[(mesh.points[:, :2] == 1).all(axis=1), :2] = 0.45
    (warning,) = sf.Model(mesh, [sf.Part([0], "copper")]).warnings
    assert '"copper"' in warning and "folded" in warning


def test_joints_with_unlike_meshes_are_named():
    warnings = model_of(bga(balls={"offset": ["0.25 mm", "0 mm"]})).warnings
    assert any("meshes differ" in warning and "8 around" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("plate", "thicknesses"), [("board", ["1.4 mm", "1.6 mm"]), ("substrate", ["0.3 mm", "0.31 mm"])]
)
def test_a_swept_thickness_keeps_the_assumed_share_of_copper(plate, thicknesses):
    thin, thick = (getattr(Bga(**bga(2, **{plate: {"thickness": each}})), plate).laminate for each in thicknesses)
    share = {"board": 0.55 * 35 / 300, "substrate": 0.55 * 18 / 140}[plate]
    assert (thin.share, thick.share) == pytest.approx((share, share))


@pytest.mark.parametrize(("opening", "warned"), [("0.495 mm", True), ("0.505 mm", True), ("0.52 mm", False)])
def test_an_opening_as_wide_as_its_pad_is_named(opening, warned):
    assert ("board_pad.opening is about" in str(Bga(**bga(board_pad={"opening": opening})).warnings())) == warned


def test_only_a_bonded_mask_draws_solder_into_a_narrow_opening():
    free, bonded = (Bga(**bga(board_pad={"opening": "0.53 mm", "mask_bonded": each})).joint for each in (False, True))
    assert (free.radius(0), free.radius(0.03)) == pytest.approx((0.25 + 0.2 * 0.025, 0.265 / 1.01))
    assert (bonded.radius(0), bonded.radius(0.03)) == pytest.approx((0.265, 0.265))
