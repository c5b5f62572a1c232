"""The table that describes a package by the user's own gmsh file."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal

from solder_fem import units
from solder_fem.errors import InputError
from solder_fem.materials.catalogue import OwnMaterials
from solder_fem.schema import InputModel, read_with, written


def _length_unit(given: Any) -> str:
    if not isinstance(given, str) or units.conversion(given, units.LENGTH) is None:
        raise InputError(f'{given!r:.60} is not a unit of length. Name the unit of the coordinates, such as "mm".')
    return given


class MeshPackage(InputModel):
    """`joints` and the keys of `regions` are names of physical volumes, in which * and ? are wildcards."""

    kind: Literal["mesh"] = "mesh"
    name: str = ""
    file: Path
    length_unit: Annotated[str, *read_with(_length_unit)]
    symmetry: Literal["full", "half", "quarter", "octant"] = "full"
    mirror_plane: Literal["x", "y"] | None = None
    joints: str
    regions: dict[str, str]
    materials: OwnMaterials = written({})

    def material_names(self) -> Iterator[tuple[str, str]]:
        for pattern, name in self.regions.items():
            yield f"regions.{pattern}", name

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
