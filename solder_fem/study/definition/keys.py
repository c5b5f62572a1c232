"""Dotted keys into a study, as `--set` and [sweep] use them."""

import copy
import tomllib
from collections.abc import Collection
from typing import Any

from solder_fem.errors import InputError
from solder_fem.formats.toml_file import parse_toml
from solder_fem.materials.catalogue import library, library_entry
from solder_fem.mechanics.settings import Solver
from solder_fem.meshing.kinds import KINDS
from solder_fem.profiles.profile import Profile
from solder_fem.schema import InputModel


def parse_setting(text: str) -> tuple[str, Any]:
    """KEY=VALUE, where the value is TOML or else bare text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not key:
        raise InputError(f'"{text:.80}" is not KEY=VALUE. Write it like --set "package.die.thickness=0.3 mm".', "--set")
    try:
        return key, parse_toml(f"value = {value}")["value"]
    except ValueError:
        return key, value


def with_value(study: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy of the study with one key set.

    A number in the key picks from a list; without one, all its items are set.
    """
    study, path = copy.deepcopy(study), path_of(key)
    if key in ("package", "profile"):
        value = [value]
    if path[0] == "packages" and [part for part in path[1:] if not part.isdecimal()] == ["base"]:
        raise InputError("a package is already laid over its base. To use another file, set package=FILE.", key)
    if path[0] != "materials" or len(path) < 3:
        _set(study, path, value, key)
        return study
    packages = [each for each in study.get("packages", ()) if isinstance(each, dict)]
    is_in_packages = any(path[1] in each.get("materials", {}) for each in packages)
    for owner in packages if is_in_packages and path[1] not in study.get("materials", {}) else [study]:
        if owner is study or path[1] in owner.get("materials", {}) or path[1] in library():
            _set_in_material(owner.setdefault("materials", {}), path[1:], value, key)
    return study


def _set_in_material(materials: dict[str, Any], path: list[str], value: Any, key: str) -> None:
    name, changed = path[:2]
    table = materials.setdefault(name, {"base": name} if name in library() else {})
    if not isinstance(table, dict):
        raise InputError("this should be a table.", f"materials.{name}")
    if table.get("base") in library() and changed in (inherited := library_entry(table["base"])):
        table.setdefault(changed, copy.deepcopy(inherited[changed]))
    if "source" in table and changed != "source":
        table["source"] += f" Its {changed} is the user's."
    _set(materials, path, value, key)


def path_of(key: str) -> list[str]:
    """The names along a dotted key. `package` stands for all of `packages`, and `profile` for all `profiles`."""
    first, *rest = _parts(key)
    return [f"{first}s" if first in ("package", "profile") else first, *rest]


def lies_in(key: str, other: str) -> bool:
    """Whether setting `other` replaces the value at `key`, or some of those that it stands for."""
    inner, outer = _steps(key), _steps(other)
    return len(outer) <= len(inner) and all(
        name == other_name and all(i == k for i, k in zip(items, other_items, strict=False))
        for (name, items), (other_name, other_items) in zip(inner, outer, strict=False)
    )


def _steps(key: str) -> list[tuple[str, list[int]]]:
    """Each name along a key, with the items that are picked from it."""
    steps: list[tuple[str, list[int]]] = []
    for part in path_of(key):
        if steps and part.isdecimal():
            steps[-1][1].append(int(part))
        else:
            steps.append((part, []))
    return steps


def _parts(key: str) -> list[str]:
    try:
        nested = tomllib.loads(f"{key[:200]} = 0")
    except ValueError:
        raise InputError("this is not a key. Join names with dots, as in package.die.thickness.", key[:200]) from None
    parts = []
    while isinstance(nested, dict) and nested:
        part, nested = nested.popitem()
        parts.append(part)
    return parts or [key]


def _set(node: Any, path: list[str], value: Any, key: str) -> None:
    part, rest = path[0], path[1:]
    if isinstance(node, list) and not part.isdecimal():
        if not node:
            raise InputError("this list is empty, so there is nothing to set.", key)
        for item in node:
            _set(item, path, copy.deepcopy(value), key)
        return
    if not isinstance(node, list | dict):
        raise InputError(f'there is no "{part}" inside a single value. Shorten the key.', key)
    if isinstance(node, list) and int(part) >= len(node):
        raise InputError(f"there is no item {part} in a list of {len(node)}. Items count from 0.", key)
    place: Any = int(part) if isinstance(node, list) else part
    if not rest:
        node[place] = value
    elif isinstance(node, dict) and part not in node and rest[0].isdecimal():
        raise InputError(f'the study gives no list "{part}" to pick from. Write the list out first.', key)
    else:
        _set(node[place] if isinstance(node, list) else node.setdefault(part, {}), rest, value, key)


def with_its_place(error: InputError, of_study: Collection[str]) -> InputError:
    """The same error, with advice if its key is spelled rightly but stands in the wrong table."""
    if not error.problem.startswith("unknown key"):
        return error
    *tables, name = error.key.split(".")
    if tables and name in {*of_study, "package"} - {"name"}:
        advice = "It belongs to the study itself, so move it above the first [heading] of the study file."
        return InputError(f"unknown key. {advice}", error.key, error.file)
    owners: dict[str, list[type[InputModel]]] = {
        "package": [*KINDS.values()],
        "solver": [Solver],
        "profiles": [Profile],
    }
    homes = [f"{home}.{name}" for home, kinds in owners.items() if any(name in kind.model_fields for kind in kinds)]
    if homes and not tables:
        return InputError(f"unknown key. Did you mean {' or '.join(homes)}?", error.key, error.file)
    return error
