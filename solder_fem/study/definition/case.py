"""One package in one profile, with every name looked up and everything checked that can be without a mesh."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

from solder_fem import units
from solder_fem.errors import InputError
from solder_fem.life import LifeModel
from solder_fem.life.damage import Solder
from solder_fem.limits import check_unknowns
from solder_fem.materials.material import Material
from solder_fem.mechanics.settings import Solver
from solder_fem.meshing.kinds import Package, build_mesh, package_assumptions, package_warnings
from solder_fem.model.mesh import Mesh
from solder_fem.packages.mesh_package import MeshPackage
from solder_fem.profiles.profile import Profile

_COLDEST_FIT = units.ZERO_CELSIUS - 100  # assumed; test standards end at −65 °C
_USUAL_MELTING = units.ZERO_CELSIUS + 217  # of the SnAgCu alloys, for a solder that states none


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    key: str  # of the package in its study
    package: Package
    profile: Profile
    materials: Mapping[str, Material]
    solder_name: str
    life: tuple[LifeModel, ...]
    life_is_default: bool
    stress_free: float
    interface_layer: float
    solver: Solver
    sweep: Mapping[str, Any]
    idle_materials: tuple[str, ...] = ()  # defined in the study, but used by none of its runs

    @property
    def solder(self) -> Solder:
        return describe_solder(self.materials[self.solder_name])

    @cached_property
    def layers(self) -> tuple[float, ...]:
        """The depths to average over: the one that is reported, then those of the life models' recipes."""
        depths = [self.interface_layer, *(model.layer for model in self.life if model.layer)]
        return tuple(dict.fromkeys(round(depth, 9) for depth in depths))

    @property
    def temperatures(self) -> tuple[float, float]:
        cycle = self.profile.cycle
        return min(cycle.coldest, float(self.stress_free)), max(cycle.hottest, float(self.stress_free))

    def shares_model_with(self, other: "Case") -> bool:
        """Whether the same mesh and matrices serve both."""
        mine, theirs = (
            (c.package, c.materials, c.layers, c.solver.integration, c.solver.linear_solver) for c in (self, other)
        )
        return mine == theirs

    def mesh(self, promoted: Collection[str] = ()) -> Mesh:
        try:
            mesh = build_mesh(self.package, self.materials, self.layers, promoted)
            check_unknowns(mesh.unknowns)
            for number, region in enumerate(mesh.regions):
                in_joint = mesh.cell_joint[mesh.cell_region == number] >= 0
                if in_joint.any() and region.material != self.solder_name:
                    raise InputError(
                        f'the joint "{region.name}" is not of "{self.solder_name}". Make it so.', "regions"
                    )
                if not in_joint.all() and region.material == self.solder_name:
                    raise InputError(f'"{region.name}" is of solder but is no joint. Make `joints` match it.', "joints")
        except InputError as error:
            raise error.under(self.key) from None
        return mesh

    def warnings(self, mesh: Mesh | None) -> list[str]:
        found = [*package_warnings(self.package), *self.profile.warnings, *(mesh.warnings if mesh else ())]
        for name, material in self.materials.items():
            found += [f'material "{name}": {caution}.' for caution in material.cautions(*self.temperatures)]
        if self.temperatures[0] < _COLDEST_FIT:
            found.append(
                f"{units.celsius(self.temperatures[0]):g} °C is far colder than solder laws are fitted at."
                " Check its unit."
            )
        if self.life_is_default and not self.life:
            found.append(
                f'no published life constants fit "{self.solder_name}" with its law, so there is damage but no'
                " life. Name a set in `life`, or fit your own with `solder-fem calibrate`."
            )
        if self.solver.creep == "dwell":
            effect = (
                "so it overstates the life"
                if self.solder.plastic
                else "and this solder has no plasticity to take its place"
            )
            found.append(f'creep = "dwell" leaves out the creep on the ramps, {effect}. Do not rely on its life.')
        found += [
            f"[materials.{name}] is defined, but no part names it as its material." for name in self.idle_materials
        ]
        if mesh and 2 * max(self.layers) > min(joint.standoff for joint in mesh.joints):
            found.append("the joints are so low that the averaging layers of their two ends overlap.")
        return found

    def assumptions(self) -> list[str]:
        start = f"everything is free of stress at {units.celsius(self.stress_free):g} °C"
        return [start, *package_assumptions(self.package), *self.profile.assumptions]


def describe_solder(material: Material) -> Solder:
    return Solder(
        material.alloy, material.creep.law if material.creep else "", material.constants, bool(material.plasticity)
    )


def find_solder(package: Package, materials: Mapping[str, Material]) -> str:
    """The name of the joints' material, which must be the only one that creeps."""
    used = list(package.material_names())
    if isinstance(package, MeshPackage):
        used.sort(
            key=lambda pair: (not materials[pair[1]].creep, not fnmatchcase(pair[0], f"regions.{package.joints}"))
        )
        if not used:
            raise InputError("no material is given. Name one for each physical volume.", "regions")
    (key, solder), *others = used
    if not materials[solder].creep:
        raise InputError(
            f'"{solder}" has no creep law, so it is no solder. Name one such as "SAC305", or add `creep`.', key
        )
    for key, name in others:
        if materials[name].creep and (name != solder or not isinstance(package, MeshPackage)):
            raise InputError(
                f'"{name}" creeps, but only the joints may, and all as one solder. Use an elastic material.', key
            )
    return solder


def check_solid(temperature: float, name: str, solder: Material, key: str, may_just_melt: bool = False) -> None:
    """Refuse a temperature at which the solder is molten. A stress-free temperature may be the melting point itself."""
    melting = solder.melting or _USUAL_MELTING
    if temperature > melting + (1e-6 if may_just_melt else -1e-6):
        limit = (
            f"melts at {units.celsius(melting):g} °C" if solder.melting else "states no `melting`, so 217 °C is assumed"
        )
        raise InputError(
            f'{units.celsius(temperature):g} °C would melt the solder: "{name}" {limit}. Use a lower temperature,'
            " and check its unit.",
            key,
        )
