"""The kinds of package, and the one way to get the mesh of any of them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from solder_fem.materials.material import Material
from solder_fem.meshing.bga_generator import generate_bga
from solder_fem.meshing.die_generator import generate
from solder_fem.model.mesh import Mesh
from solder_fem.packages.ball_array import BallArray
from solder_fem.packages.bga import Bga
from solder_fem.packages.die_on_board import DieOnBoard, FlipChip, Wlcsp
from solder_fem.packages.footprint import footprint_mismatches
from solder_fem.packages.joints.joint_shape import solder_volume
from solder_fem.packages.mesh_package import MeshPackage
from solder_fem.packages.symmetry import choose_symmetry
from solder_fem.schema import InputModel

type Package = DieOnBoard | Bga | MeshPackage
KINDS: dict[str, type[InputModel]] = {"wlcsp": Wlcsp, "flip-chip": FlipChip, "bga": Bga, "mesh": MeshPackage}
_LID_BONDS = {"adhesive_material", "tim_material"}


def build_mesh(
    package: Package, materials: Mapping[str, Material], layers: Sequence[float], promoted: Collection[str]
) -> Mesh:
    if isinstance(package, MeshPackage):
        from solder_fem.meshing.importing.imported import import_mesh

        return import_mesh(package)
    if isinstance(package, Bga):
        return generate_bga(package, choose_symmetry(package, materials), layers)
    return generate(package, choose_symmetry(package, materials), layers, promoted)


def with_mixtures(package: Package, materials: Mapping[str, Material]) -> dict[str, Material]:
    """The materials that the package names, and the laminates and other mixtures that it makes of them."""
    mixtures = [] if isinstance(package, MeshPackage) else package.mixtures()
    return {**materials, **{each.name: each.material(materials) for each in mixtures if each.share}}


def package_warnings(package: Package) -> list[str]:
    if isinstance(package, MeshPackage):
        return []
    found = [*package.grid.warnings, *footprint_mismatches(package)]
    if isinstance(package, Bga) and package.underfill and package.bumps:
        found.append(
            "[underfill] fills the gap around the balls, between the substrate and the board. If you meant the"
            " underfill of the die, remove it and set bumps.material."
        )
    if isinstance(package, Bga) and package.lid and (left := sorted(_LID_BONDS - package.lid.model_fields_set)):
        found.append(  # docs/validation.md has the figures
            "how stiffly the lid is bonded can change the life two- or threefold, and it is assumed here."
            f" Set {' and '.join(f'lid.{key}' for key in left)} from the part's data."
        )
    held = package.joint.volume / solder_volume(package.solder)
    if not 0.6 < held < 1.6:
        found.append(f"a joint of the given stand-off holds {held:.2g} times the solder of the ball and its paste.")
    if package.mesh == "coarse":
        found.append('mesh = "coarse" is for a first look. Use "normal" for a life that you rely on.')
    if package.symmetry == "slice":
        found.append("a slice holds only the joints on the diagonal, and only approximates the package around them.")
    return found


def package_assumptions(package: Package) -> list[str]:
    """The values that the description leaves to their defaults."""
    if isinstance(package, MeshPackage):
        return []
    found = [f"{key} = {value}" for key, value in _defaults(package)]
    found += package.assumptions()
    grid = package.grid
    if grid.file and grid.file.positions is None and not (package.balls.rows and package.balls.columns):
        found.append(
            f"the pin list's grid ends at its last names, with {grid.rows} rows and {grid.columns} columns, and is"
            " centred so; if it has more, set balls.rows and balls.columns"
        )
    if package.board.size is None:
        found.append("board.size = {:.4g} × {:.4g} mm".format(*package.board_size))
    if package.underfill and None in (package.underfill.fillet_width, package.underfill.fillet_height):
        width, top = package.fillet
        climb = top - package.body_face
        found.append(f"the fillet is {width:.3g} mm wide and climbs {climb:.3g} mm up the {package.body_name}")
    return found


def _defaults(package: BallArray) -> Iterator[tuple[str, Any]]:
    idle = {"balls.waist"} if package.balls.shape != "hourglass" else set()
    idle |= {"balls.paste_volume", "balls.stencil"} if package.balls.standoff else set()
    idle |= {"balls.paste_volume"} if isinstance(package, Bga) else set()
    for pad, pad_stack in (("board_pad", package.joint.board), ("package_pad", package.joint.package)):
        idle |= set() if pad_stack.opening_radius else {f"{pad}.mask_thickness", f"{pad}.mask_material"}
    for name in type(package).model_fields:
        if isinstance(part := getattr(package, name), InputModel):
            for key, value in part.as_toml().items():
                if value and key not in part.model_fields_set and f"{name}.{key}" not in idle:
                    yield f"{name}.{key}", value
