"""The meshed model, seen from above its mirror planes.

This one figure is a bitmap, because its size must not grow with the mesh.
"""

import base64
import io

import numpy as np
from PIL import Image, ImageDraw

from solder_fem.arrays import Floats, Ints
from solder_fem.model.faces import outer_faces
from solder_fem.results import colours
from solder_fem.results.fields import Fields
from solder_fem.results.report import axes
from solder_fem.results.report.drawing import Drawing, Figure, Key
from solder_fem.results.result import Run

_SIZE, _SHARPNESS = np.array([880, 400]), 2  # on the page, and pixels of the bitmap to each of those
_TILT = np.radians(22)
_TURNS = {"slice": 30, "octant": -112, "half-x": -62}  # degrees from the view along y, to face a mirror plane
_LIGHT = (0.25, 0.55, 0.8)  # to the right, towards the eye, and up
_AROUND_PACKAGE = 0.6  # of its size: so much of a large board is shown
_SHADES = 6
_SMALLEST_OUTLINED = 14  # pixels of area; smaller faces would be all outline


def model_picture(run: Run, fields: Fields, title: str) -> Figure:
    turn = np.radians(_TURNS.get(run.symmetry, -28))
    right, near, up = np.array([(np.cos(turn), np.sin(turn), 0), (np.sin(turn), -np.cos(turn), 0), (0, 0, 1)])
    to_eye = np.cos(_TILT) * near + np.sin(_TILT) * up
    nodes, cells, normals = _back_to_front(fields, to_eye)

    onto_page, framed = np.transpose([right, np.cross(right, to_eye)]), _framed(fields)
    flat = framed @ onto_page
    zoom = (_SIZE / np.ptp(flat, axis=0)).min()
    width, height = (np.ceil(zoom * np.ptp(flat, axis=0)) + 2).tolist()
    pixels = _SHARPNESS * (zoom * (fields.points @ onto_page - flat.min(axis=0)) + 1)
    parts = colours.of_parts(run.regions, fields.region[fields.joint < 0])
    legend = [Key("solder", colours.SOLDER), *(Key(name, colours.PARTS[tone]) for name, tone in parts.items())]
    tones = np.array([1 + parts.get(name, -1) for name in run.regions])[fields.region[cells]]
    light = normals @ (np.array(_LIGHT) @ (right, near, up)) / np.linalg.norm(normals, axis=1)
    inks = 1 + 2 * (_SHADES * tones + np.clip(light * 7, 0, _SHADES - 1).astype(int))
    outlined = normals @ to_eye / 2 * (_SHARPNESS * zoom) ** 2 > _SMALLEST_OUTLINED

    drawing = Drawing(_SIZE[0] + 4, height + 26, legend=legend)
    bitmap = _painted(pixels[nodes], inks, outlined, (int(_SHARPNESS * width), int(_SHARPNESS * height)))
    drawing.add("image", href=bitmap, x=(drawing.width - width) / 2, width=width, height=height)
    length = axes.linear("", [0, _SIZE[0] / zoom], tight=True).ticks[1][0] / 2
    drawing.lines([[(2, height + 14), (2 + zoom * length, height + 14)]], stroke=colours.INK, stroke_width=2)
    drawing.label(zoom * length + 8, height + 14, f"{length:g} mm", "start")
    elements = "hexahedra" if fields.cells.shape[1] == 8 else "ten-node tetrahedra"
    caption = f"The {run.symmetry} model: {len(fields.cells):,} {elements} and {run.unknowns:,} unknowns."
    caption += " The board runs on beyond the picture." * bool(np.any(np.ptp(framed, 0) < np.ptp(fields.points, 0)))
    return Figure(drawing, title, caption, wide=True)


def _back_to_front(fields: Fields, to_eye: Floats) -> tuple[Ints, Ints, Floats]:
    """The nodes, the element and the normal of each face that looks towards the eye. A normal is twice the area."""
    nodes, cells = outer_faces(fields.cells, corners_only=True)
    corners = fields.points[nodes]
    normals, centres = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]), corners.mean(axis=1)
    # Of two faces that cover each other from above, the higher is in front; within one layer, the nearer.
    order = np.lexsort((centres @ to_eye, centres[:, 2].round(7)))
    order = order[normals[order] @ to_eye > 0]
    return nodes[order], cells[order], normals[order]


def _framed(fields: Fields) -> Floats:
    """The model's points, with those that are far from the package drawn in."""
    points = fields.points
    package = points[points[:, 2] >= points[fields.cells[fields.joint >= 0, :4], 2].max()]
    margin = _AROUND_PACKAGE * np.ptp(package, axis=0).max()
    margin = np.array([margin, margin, np.inf])
    return np.asarray(np.clip(points, package.min(axis=0) - margin, package.max(axis=0) + margin))


def _painted(polygons: Floats, inks: Ints, outlined: Ints, size: tuple[int, int]) -> str:
    """A PNG as a data address. Ink 0 is the paper, and each odd ink is followed by that of its outline."""
    bases = np.array([colours.channels(colour) for colour in (colours.SOLDER, *colours.PARTS)])
    palette = np.einsum("bc,s,o->bsoc", bases, np.linspace(0.68, 1, _SHADES), [1, 0.6])
    image = Image.new("P", size)
    image.putpalette([255, 255, 255, *palette.astype(int).ravel().tolist()])
    paint, corners = ImageDraw.Draw(image).polygon, np.rint(polygons).astype(int)
    for polygon, ink, outline in zip(
        corners.reshape(len(corners), -1).tolist(), inks.tolist(), (inks + outlined).tolist(), strict=True
    ):
        paint(polygon, ink, outline)
    image.save(file := io.BytesIO(), "PNG", compress_level=3)
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
