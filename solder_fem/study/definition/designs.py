"""A study as it is written, without its sweep and variants, expanded into a case for each package and profile."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from solder_fem.errors import InputError
from solder_fem.life import LifeModel
from solder_fem.life.library import default_models
from solder_fem.materials.catalogue import find_material
from solder_fem.materials.material import Material
from solder_fem.meshing.kinds import Package, with_mixtures
from solder_fem.packages.mesh_package import MeshPackage
from solder_fem.packages.symmetry import choose_symmetry
from solder_fem.profiles.profile import Profile
from solder_fem.study.definition.case import Case, check_solid, describe_solder, find_solder
from solder_fem.study.definition.variations import Design

if TYPE_CHECKING:
    from solder_fem.study.definition.study import Study


def plain_designs(study: "Study") -> Iterator[Design]:
    try:
        if study.mission:
            study.mission.test_among([profile.name for profile in study.profiles])
    except InputError as error:
        raise error.under("mission") from None
    for i, package in enumerate(study.packages):
        name = package.name or (f"package {i + 1}" if len(study.packages) > 1 else study.name)
        yield Design(name, tuple(_cases_of(study, f"packages.{i}", package, name)), study.mission)


def _cases_of(study: "Study", key: str, package: Package, name: str) -> Iterator[Case]:
    try:
        materials = _materials_of(study, package)
        solder = find_solder(package, materials)
        if not isinstance(package, MeshPackage):
            choose_symmetry(package, materials)
    except InputError as error:
        raise error.under(key) from None
    check_solid(study.stress_free, solder, materials[solder], "stress_free", may_just_melt=True)
    life = _life_models(study, materials[solder])
    for k, profile in enumerate(study.profiles):
        try:
            hottest = profile.cycle.hottest
        except InputError as error:
            raise error if error.file else error.under(f"profiles.{k}") from None
        check_solid(hottest, solder, materials[solder], f"profiles.{k}.{'file' if profile.file else 'max'}")
        yield Case(
            _run_name(study, name, profile),
            key,
            package,
            profile,
            materials,
            solder,
            life,
            study.life is None,
            study.stress_free,
            study.interface_layer,
            study.solver,
            {},
        )


def _materials_of(study: "Study", package: Package) -> dict[str, Material]:
    found = {}
    for key, name in package.material_names():
        try:
            found[name] = find_material(name, package.materials | study.materials)
        except InputError as error:
            raise error.under(key) from None
    return with_mixtures(package, found)


def _life_models(study: "Study", material: Material) -> tuple[LifeModel, ...]:
    solder = describe_solder(material)
    for model in study.life or ():
        try:
            model.check(solder)
        except InputError as error:
            raise error.under("life") from None
    return tuple(default_models(solder)) if study.life is None else study.life


def _run_name(study: "Study", package: str, profile: Profile) -> str:
    if len(study.profiles) == 1:
        return package
    return profile.title if len(study.packages) == 1 else f"{package}, {profile.title}"
