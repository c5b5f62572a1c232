"""The ways in which a study is repeated: the combinations of its sweep, and its variants."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from pydantic import field_validator

from solder_fem.errors import InputError
from solder_fem.life import Mission
from solder_fem.results.sweep import short_key, value_label
from solder_fem.schema import InputModel
from solder_fem.study.definition.case import Case


class Variant(InputModel):
    """The study once more, with these dotted keys set."""

    name: str
    set: dict[str, Any]

    @field_validator("name")
    @classmethod
    def _is_named(cls, name: str) -> str:
        if not name.strip():
            raise InputError("a variant's runs are told apart by its name. Give it one.")
        return name


@dataclass(frozen=True)
class Design:
    """One package with one set of values, in each of the study's profiles."""

    name: str
    cases: tuple[Case, ...]
    mission: Mission | None
    variant: str = ""


def variations(
    sweep: Mapping[str, Sequence[Any]], variants: Sequence[Variant]
) -> Iterator[tuple[Mapping[str, Any], str, str]]:
    """The settings of each, its label, and the key under which it was written."""
    for values in product(*sweep.values()) if sweep else ():
        settings = dict(zip(sweep, values, strict=True))
        yield settings, ", ".join(f"{short_key(k, sweep)} {value_label(v)}" for k, v in settings.items()), "sweep"
    for i, variant in enumerate(variants):
        yield variant.set, variant.name, f"variants.{i}"
