"""The table that describes a package by the user's own gmsh file."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal

from solder_fem import units
from solder_fem.errors import InputError
from solder_fem.materials.material import Material
from solder_fem.packages.package import Package
from solder_fem.schema import length_between, read_with


def _length_unit(given: Any) -> str:
    if not isinstance(given, str) or units.conversion(given, units.LENGTH) is None:
        raise InputError(f'{given!r:.60} is not a unit of length. Name the unit of the coordinates, such as "mm".')
    return given


class MeshPackage(Package):
    """`joints` and the keys of `regions` are names of physical volumes, in which * and ? are wildcards."""

    kind: Literal["mesh"] = "mesh"
    file: Path
    length_unit: Annotated[str, *read_with(_length_unit)]
    symmetry: Literal["full", "half", "quarter", "octant"] = "full"
    mirror_plane: Literal["x", "y"] | None = None
    joints: str
    regions: dict[str, str]
    crack_length: Annotated[float, *read_with(length_between(0.001, 100))] | None = None

    def material_names(self) -> Iterator[tuple[str, str]]:
        for pattern, name in self.regions.items():
            yield f"regions.{pattern}", name

    def solder_names(self, materials: Mapping[str, Material]) -> list[tuple[str, str]]:
        if not self.regions:
            raise InputError("no material is given. Name one for each physical volume.", "regions")
        used = list(self.material_names())
        of_joints = [(key, name) for key, name in used if fnmatchcase(key, f"regions.{self.joints}")]
        return [(key, name) for key, name in used if materials[name].creep] or (of_joints or used)[:1]

    def assumptions(self) -> list[str]:
        return []

    def material_of(self, volume: str) -> str:
        """An exact name wins over a pattern."""
        if volume in self.regions:
            return self.regions[volume]
        found = {material for pattern, material in self.regions.items() if fnmatchcase(volume, pattern)}
        if not found:
            raise InputError(
                f'the physical volume "{volume}" has no material. Add "{volume}" = "a material".', "regions"
            )
        if len(found) > 1:
            raise InputError(f'several patterns match the volume "{volume}". Give it by its own name.', "regions")
        return found.pop()
