"""The viewer, on made-up fields whose pictures are known: a block that expands evenly."""

import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image, ImageSequence
from pytest import approx
from support import NORTON, brick, model_of, write_tetrahedra

import solder_fem as sf
from solder_fem.results.fields import Fields, Frame, Piece, read_fields, write_fields
from solder_fem.results.store import RESULTS
from solder_fem.results.viewer import opengl
from solder_fem.results.viewer.choices import Choices, Cut
from solder_fem.results.viewer.scene import Scene
from solder_fem.results.viewer.surface import Plane, surface_of

TIMES, KELVIN, STRAINS = (0, 600, 900, 1800), (400, 230, 230, 400), (2e-3, -1e-3, -1e-3, 2e-3)
PLAIN = Choices("work", None, None, None, 0, True, False)


def part_at(x, y, z):
    return "board" if z < 0 else "die" if z > 0.2 else "solder" if min(x, y) > 0.4 and max(x, y) < 0.6 else None


MODEL = brick([0, 0.4, 0.5, 0.6, 1], [0, 0.4, 0.5, 0.6, 1], [-0.3, 0, 0.1, 0.2, 0.4], part_at)


def frames(points, heights):
    """Work rises with height and time."""
    return [
        Frame(time, kelvin, strain * points, heights * 0 + 1e4 / kelvin, heights * time / 180, heights * 0)
        for time, kelvin, strain in zip(TIMES, KELVIN, STRAINS, strict=True)
    ]


def heights(mesh, cells=slice(None)):
    return mesh.points[mesh.cells[cells], 2].mean(axis=1)


def save_run(folder, name):
    """As three ranks would, of which the first has no solder and the last no cells."""
    (folder / name).mkdir()
    for rank, cells in enumerate(
        [np.flatnonzero(heights(MODEL.mesh) < 0), np.flatnonzero(heights(MODEL.mesh) > 0), np.arange(0)]
    ):
        nodes, solder = np.unique(MODEL.mesh.cells[cells])[::-1], np.flatnonzero(MODEL.cell_joint[cells] >= 0)
        piece = Piece(nodes, cells, solder, frames(MODEL.mesh.points[nodes], heights(MODEL.mesh, cells[solder])))
        write_fields(folder / name, MODEL, piece, rank, 3)
    measures = ("work_MPa", "strain", "peak_work_MPa", "peak_strain", "creep_range", "plastic_range")
    end = {"diameter_mm": 0.2} | {key: [1.5] for key in measures}
    shared = {"solved_as": "A1", "copies": 1, "detailed": True, "package": end, "board": end}
    places = {"A1": (0.5, 0.5), "A2": (-0.5, 0.5), "B1": (0.5, -0.5), "B2": (-0.5, -0.5)}
    profile = {"name": "", "min_C": -43, "max_C": 127, "period_s": 1800, "time_s": [], "temperature_C": []}
    return sf.Run(
        name=f"{name} $\\frac$ | Δ", folder=name, package="", profile=profile, status="done", cycles=1,
        symmetry="quarter", critical={"joint": "A1", "side": "package"}, regions=[each.name for each in MODEL.parts],
        joints=[shared | {"name": ball, "x_mm": x, "y_mm": y} for ball, (x, y) in places.items()],
    )  # fmt: skip


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    result = sf.Result(name="", runs=[save_run(folder, name) for name in ("run-1", "run-2")])
    (folder / RESULTS).write_text(result.model_dump_json(), encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def scene(folder):
    return Scene(folder, sf.load_result(folder).runs[0])


def areas(surface):
    first, second, third = surface.points[surface.triangles.T]
    return np.linalg.norm(np.cross(second - first, third - first), axis=1) / 2


def test_the_pieces_of_all_ranks_are_joined(folder):
    fields = read_fields(folder / "run-1")
    assert sorted(fields.cells.tolist()) == sorted(MODEL.mesh.cells.tolist())
    assert fields.frames[1].displacement == approx(-1e-3 * MODEL.mesh.points)
    assert fields.frames[-1].work == approx(10 * heights(fields) * (fields.joint >= 0))


@pytest.mark.parametrize("name", ["fields.pvtu", "fields-1.vtu", "frames-1.npz"])
def test_damaged_fields_are_refused(tmp_path, name):
    save_run(tmp_path, "run")
    content = (tmp_path / "run" / name).read_bytes()
    for length in (0, len(content) // 3, 3 * len(content) // 4):
        (tmp_path / "run" / name).write_bytes(content[:length])
        with pytest.raises(sf.InputError, match="missing or damaged"):
            read_fields(tmp_path / "run")


def test_mirror_images_move_as_the_whole_part_does(scene):
    solder, rest = scene.whole(replace(PLAIN, parts="all", cut=Cut("x", 0.55)), scene.section(PLAIN))
    assert (*rest.points.min(axis=0), *rest.points.max(axis=0)) == approx((-1, -1, -0.3, 0.55, 1, 0.4), abs=2e-4)
    assert rest.displacement[:, 1] == approx(-1e-3 * rest.points, abs=1e-8)
    assert areas(solder).sum() == approx(2 * 6 * 0.2**2 + 2 * (2 * 0.2**2 + 4 * 0.2 * 0.15), rel=1e-3)


def test_a_cut_through_hexahedra_shows_their_edges_alone(scene):
    (surface,) = scene.close_up(replace(PLAIN, joint="b2"), scene.section(replace(PLAIN, joint="b2")))
    assert surface.points[:, :2].max() == approx(-0.4)
    assert areas(surface).sum() == approx((3 + 2**0.5) * 0.2**2, rel=3e-3)
    x, y, z = np.diff(surface.points[surface.edges()], axis=1)[:, 0].T
    is_upright, is_level = np.hypot(x, y) < 1e-6, abs(z) < 1e-6
    along_mesh_or_cut = np.min([abs(x), abs(y), abs(x - y)], axis=0) < 1e-6
    assert is_upright.any() and np.all(is_upright | (is_level & along_mesh_or_cut))


def test_curved_tetrahedra_give_a_closed_surface(tmp_path):
    model = model_of(write_tetrahedra(tmp_path / "part.msh"), materials={"solder": NORTON})
    fields = Fields(
        model.mesh.points,
        model.mesh.cells,
        model.cell_part,
        model.cell_joint,
        frames(model.mesh.points, heights(model.mesh)),
    )
    board = surface_of(fields, heights(model.mesh) < 0, [np.eye(3)], None)
    assert areas(board).sum() == approx(2 * 0.5**2 + 4 * 0.5 * 0.15)
    half = surface_of(fields, model.cell_joint == 1, [np.eye(3)], Plane(np.array([1.0, 0, 0]), 0.3))
    assert areas(half).sum() == approx(2 * np.pi * 0.1**2 + 0.2 * 0.1, rel=0.02)


def test_times_and_scales(scene):
    assert [scene.frame_at(time) for time in ("hot", "cold", 0, 700, 800)] == [3, 2, 0, 1, 2]
    assert scene.limits(PLAIN, [1]) == approx((0, 0.15 * 600 / 180))
    assert scene.limits(replace(PLAIN, field="displacement-z", parts="Die"), [1, 3]) == approx((-0.4, 0.8))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"run": 3}, "finished runs are: 1, 2"),
        ({"field": "stres"}, 'Did you mean "stress"'),
        ({"time": "15"}, '--time.*"15 min"'),
        ({"time": "2 h"}, "0 to 30 min"),
        ({"parts": "die,lid"}, 'no part "lid".*solder, board, die'),
        ({"joint": "Z9"}, "A1 to B2"),
        ({"cut": "x=0.4"}, '--cut.*"x=0.4 mm"'),
        ({"cut": "z=1 mm"}, "z = 0 to 0.2 mm"),
        ({"deform": "nan"}, "--deform"),
        ({"animation": "cycle.mp4"}, r"\.gif"),
        ({}, "no screen.*--screenshot"),
    ],
)
def test_bad_choices_name_the_fix(folder, monkeypatch, options, message):
    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(sf.InputError, match=message):
        sf.view(folder, **options)


def test_without_opengl_there_is_an_error_and_no_crash(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setenv("VTK_DEFAULT_OPENGL_WINDOW", "vtkOSOpenGLRenderWindow")
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path), prepend=":")
    for library in ("OSMesa.so", "OSMesa.so.6", "OSMesa.so.8", "EGL.so", "EGL.so.1"):
        (tmp_path / f"lib{library}").touch()
    with pytest.raises(sf.AnalysisError, match="libosmesa6"):
        opengl.working_backend.__wrapped__()


def test_a_picture_and_an_animation_in_a_notebook(folder, tmp_path, monkeypatch):
    opengl.load_pyvista()
    shown = []
    display = SimpleNamespace(Image=bytes, display=lambda *images: shown.extend(images))
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None)))
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    files = tmp_path / "still.png", tmp_path / "cycle.gif"
    sf.view(folder, 2, screenshot=files[0], animation=files[1])
    assert shown == [file.read_bytes() for file in files]

    def bright(image):
        """The share of the close-up that has the yellow of the scale's top."""
        red, green, blue = np.asarray(image.convert("RGB"))[:, 900:].T
        return np.mean((red > 170) & (green > 150) & (blue < 80))

    with Image.open(files[0]) as still, Image.open(files[1]) as film:
        found = [(bright(image), image.info["duration"]) for image in ImageSequence.Iterator(film)]
        assert bright(still) > 0.1
        assert [share for share, _ in found] == approx([0, 0, 0, bright(still)], abs=0.01)
    assert [pause for _, pause in found[:3]] == approx(5000 * np.diff(TIMES) / 1800, abs=10)


def test_an_animation_keeps_the_top_of_its_colour_scale():
    """Shading gives the common values thousands of colours, and the greatest has a few pixels."""
    from PIL import Image

    from solder_fem.results.viewer.viewing import _palette

    pixels = np.random.default_rng(0).integers(160, size=(90, 90, 3), dtype=np.uint8)
    pixels[0, 0] = yellow = (253, 231, 37)
    image = Image.fromarray(pixels)
    found = image.quantize(palette=_palette([image]), dither=Image.Dither.NONE).convert("RGB").getpixel((0, 0))
    assert found == pytest.approx(yellow, abs=6)


def test_the_keys_of_the_window(folder, scene, monkeypatch):
    opengl.load_pyvista()
    from solder_fem.results.viewer.picture import Picture
    from solder_fem.results.viewer.window import Window

    picture = Picture(on_screen=False)
    monkeypatch.setattr(picture.plotter, "render", lambda: None)
    window = Window(picture, folder, [scene.run, sf.load_result(folder).runs[1]], scene, PLAIN, 3)
    for key in ("f", "p", "c", "c", "Down", "d", "plus", "m", "e", "j", "Left", "s", "n", "space"):
        window.keys[key]()
    assert window.choices == Choices("strain", "all", None, Cut("x", approx(0.45)), 60, False, True)
    assert (window.scene.run.folder, window.frame) == ("run-2", 2)
    for now, frame in ((10, 3), (10.1, 3), (11, 0)):
        window.tick(now)
        assert window.frame == frame
    picture.plotter.close()
