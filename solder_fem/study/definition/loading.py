"""A study from its file, with the values that the command line replaces."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from solder_fem._runtime.ranks import together
from solder_fem._runtime.startup import launched_size, world
from solder_fem.errors import InputError
from solder_fem.formats.toml_file import check_format, read_toml
from solder_fem.study.definition.files import FORMAT, Origin, gathered
from solder_fem.study.definition.keys import lies_in, with_value
from solder_fem.study.definition.study import Study, check_materials_are_used


def load_study(path: Path | str, settings: Mapping[str, Any] | None = None) -> Study:
    """Read a study file. `settings` replace values in it, or in its package files, by their dotted keys."""
    path, settings = Path(path), settings or {}
    keys = read_toml(path)
    origin = Origin(path, {}, "packages" not in keys, tuple(settings))
    try:
        check_format(keys, FORMAT, "study")
        if "kind" in keys and "profiles" not in keys:
            raise InputError(
                f'this is a package, not a study. A study names it, package = "{path.name}", and adds profiles.'
            )
        keys, files = gathered({"name": path.stem} | keys, path.parent)
        origin = replace(origin, package_files=files)
        for key, value in settings.items():
            keys = gathered(with_value(keys, key, value), Path())[0]
            _outlast_variations(keys, key, value)
        study = Study(**keys)
        check_materials_are_used(settings, study.cases)
    except InputError as error:
        raise origin.locate(error) from None
    vars(study)["origin"] = origin
    return study


def read_on_all_ranks(read: Callable[[], Study]) -> Study:
    """If any rank cannot read the study, all raise. An error on another rank than the first names it."""
    if launched_size() == 1:
        return read()
    everyone = world()

    def read_here() -> Study:
        try:
            return read()
        except InputError as error:
            where = f" This is on rank {everyone.rank}. Keep the study's files where every machine sees them."
            raise InputError(error.problem + where * (everyone.rank > 0), error.key, error.file) from None

    return together(everyone, read_here)


def _outlast_variations(keys: dict[str, Any], key: str, value: Any) -> None:
    """A setting must hold in every run, though the sweep and the variants are applied after it."""
    sweep, variants = keys.get("sweep"), keys.get("variants")
    if isinstance(sweep, dict) and any(lies_in(key, swept) for swept in sweep):
        raise InputError("the study's [sweep] replaces this value. Change the sweep instead.", key)
    for variant in variants if isinstance(variants, list) else ():
        own = variant.get("set") if isinstance(variant, dict) else None
        if isinstance(own, dict) and (replacing := [other for other in own if lies_in(key, other)]):
            if any(lies_in(other, key) for other in replacing):
                raise InputError(f'the variant "{variant.get("name")}" replaces this value. Change it instead.', key)
            own[key] = value
