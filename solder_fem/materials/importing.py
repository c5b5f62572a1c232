"""From a deck to checked material tables, and their TOML."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import tomli_w

from solder_fem.errors import InputError
from solder_fem.formats.decks.abaqus import is_abaqus, read_abaqus
from solder_fem.formats.decks.apdl import read_apdl
from solder_fem.formats.decks.conversion import as_table
from solder_fem.formats.decks.deck import Deck, DeckUnits
from solder_fem.formats.text import read_text
from solder_fem.materials.material import Material
from solder_fem.units import ZERO_CELSIUS

_SOLDER_MODULI = (1e3, 1.5e5)  # MPa at 25 °C, assumed: outside these the unit of stress is in doubt


@dataclass(frozen=True)
class ImportedMaterials:
    """`materials` holds the keys of each `[materials.NAME]` table, and `skipped` the reason for each that has none."""

    materials: dict[str, dict[str, Any]]
    skipped: dict[str, str]
    warnings: tuple[str, ...]

    def as_toml(self) -> str:
        blocks = [
            "\n".join([f"[materials.{_key(name)}]", *(f"{key} = {_inline(value)}" for key, value in table.items())])
            for name, table in self.materials.items()
        ]
        comments = "".join(f"# {re.sub(r'[\x00-\x1f\x7f]', ' ', warning)}\n" for warning in self.warnings)
        return comments + "\n" * bool(comments) + "\n\n".join(blocks) + "\n"


def import_materials(
    path: Path, units: str, *, thickness_axis: Literal["x", "y", "z"] | None = None
) -> ImportedMaterials:
    """`units` are the deck's for stress, temperature and time, such as "MPa,degC,s"."""
    path, deck_units = Path(path), DeckUnits.parse(units)
    if thickness_axis not in (None, "x", "y", "z"):
        raise InputError(f'"{thickness_axis}" is not known. Use x, y or z.', "thickness_axis")
    text = read_text(path)
    try:
        deck = (read_abaqus if is_abaqus(text) else read_apdl)(text, deck_units)
        warnings = deck.warnings + _check_absolute_zero(deck, deck_units)
    except InputError as error:
        raise InputError(error.problem, error.key, path) from None
    materials, skipped = {}, {}
    for found in deck.materials:
        try:
            if found.problem:
                raise InputError(found.problem)
            table = as_table(found, deck_units, thickness_axis)
            found.notes += _check(table)
        except InputError as error:
            skipped[found.name] = str(error)
            warnings.append(f"{found.name} (line {found.line}) is not imported: {error}")
            continue
        source = f"{deck.program} deck {path.name}, line {found.line}, read in {units}"
        if thickness_axis not in (None, "z"):
            source += f", with its {thickness_axis} as z"
        if found.left_out:
            source += f", without its {', '.join(found.left_out)}"
            found.notes.append(f"not supported and left out, so its response differs: {', '.join(found.left_out)}")
        if found.unneeded:
            found.notes.append(f"not needed and left out: {', '.join(found.unneeded)}")
        materials[found.name] = table | {"source": source}
        warnings += [f"{found.name}: {note}." for note in found.notes]
    if not materials:
        cause = "no material can be imported." if deck.materials else "no MP, MPDATA, TB or *MATERIAL was found."
        raise InputError(" ".join([cause, *warnings[:10]]), file=path)
    return ImportedMaterials(materials, skipped, tuple(warnings))


def _check(table: dict[str, Any]) -> list[str]:
    material = Material(**table)
    modulus = material.engineering_constants(ZERO_CELSIUS + 25)[0][0]
    if material.creep and not _SOLDER_MODULI[0] <= modulus <= _SOLDER_MODULI[1]:
        return [f"its modulus of {modulus:.3g} MPa is not that of a solder, so check the unit of stress"]
    return []


def _check_absolute_zero(deck: Deck, deck_units: DeckUnits) -> list[str]:
    """The deck's own offset is the one check on the stated scale of temperature."""
    zero = deck_units.absolute_zero + 0.0
    if deck.absolute_zero is not None and abs(deck.absolute_zero - zero) > 1:
        raise InputError(
            f"{deck.zero_command} puts absolute zero at {deck.absolute_zero + 0.0:g}, but in {deck_units.temperature} "
            f"it is at {zero:g}. State the deck's own unit of temperature, or correct the deck."
        )
    if deck.absolute_zero is None and zero and any(material.creep for material in deck.materials):
        return [
            f"The deck has no {deck.zero_command}. Creep here uses absolute temperature; a run of the deck without "
            "that offset did not."
        ]
    return []


def _key(name: str) -> str:
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")


def _inline(value: Any) -> str:
    """tomli-w would give each number of a table a line of its own."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        items = [_inline(item) for item in value]
        return (
            f"[{', '.join(items)}]"
            if sum(map(len, items)) < 90
            else "[\n" + "".join(f"    {item},\n" for item in items) + "]"
        )
    return tomli_w.dumps({"value": value}).removeprefix("value = ").rstrip("\n")
