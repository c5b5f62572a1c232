"""What the answer rests on: every input, assumption, source and version."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from solder_fem.results.result import Result, Run
from solder_fem.results.tables import TextTable, by_runs, numbered
from solder_fem.units import celsius
from solder_fem.wording import NONE

_TOLD_ELSEWHERE = ("source", "assumptions")
_LONGEST = 400  # characters of a value; results.json has the whole of it
_GROUPS = {"package": "Package", "materials": "Materials", "life": "Life models"}
_PLAIN_UNITS = {"modulus": (1e-3, " GPa"), "shear_modulus": (1e-3, " GPa"), "cte": (1e6, " ppm/K"), "poisson": (1, "")}


def input_tables(result: Result) -> dict[str, TextTable]:
    """By group. A value that differs between runs has a row for each of its values, with their runs."""
    inputs, everyone = [dict(_flat(run.inputs, "")) for run in result.runs], len(result.runs)
    rows: dict[str, list[list[str]]] = {}
    for key in sorted(dict.fromkeys(k for each in inputs for k in each), key=_first_seen(inputs)):
        group = rows.setdefault(_GROUPS.get(key.partition(".")[0], "Loading and solver"), [])
        name = key.partition(".")[2] if key.partition(".")[0] in _GROUPS else key
        for value, numbers in by_runs([each[key]] if key in each else [] for each in inputs).items():
            group.append([name, value, *["all" if len(numbers) == everyone else numbered(numbers)] * (everyone > 1)])
    return {group: TextTable(["Key", "Value", *["Runs"] * (everyone > 1)], found) for group, found in rows.items()}


def _first_seen(inputs: list[dict[str, str]]) -> Callable[[str], list[int]]:
    """An order that keeps each table's keys together, though some are in later runs only."""
    order: dict[tuple[str, ...], int] = {}

    def prefixes(key: str) -> list[tuple[str, ...]]:
        return [tuple(key.split(".")[:depth]) for depth in range(1, key.count(".") + 2)]

    for key in dict.fromkeys(key for each in inputs for key in each):
        for prefix in prefixes(key):
            order.setdefault(prefix, len(order))
    return lambda key: [order[prefix] for prefix in prefixes(key)]


def _flat(value: Any, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        value = {item["name"] if key == "life" else k: item for k, item in enumerate(value)}
    if isinstance(value, Mapping):
        for name, item in value.items():
            if key == "materials":
                yield from _flat(_material(item), f"{key}.{name}")
            elif name not in _TOLD_ELSEWHERE:
                yield from _flat(item, f"{key}.{name}" if key else name)
    elif text := _spelled(value):
        yield key, text if len(text) <= _LONGEST else f"{text[:_LONGEST]}… (see results.json)"


def _material(keys: Mapping[str, Any]) -> dict[str, Any]:
    """A mixture's properties are computed, so they are stored as plain numbers in MPa, 1/K and K."""
    shown = {key: value for key, value in keys.items() if key != "tg_width" or "tg" in keys}
    if isinstance(modulus := keys["modulus"], list) and isinstance(np.ravel(modulus[0])[0], float):
        shown |= {key: [_with_unit(each, *unit) for each in keys[key]] for key, unit in _PLAIN_UNITS.items()}
    return shown


def _with_unit(value: float | list[list[float]], factor: float, unit: str) -> Any:
    if isinstance(value, list):
        return [[f"{celsius(kelvin):.5g} °C", _with_unit(each, factor, unit)] for kelvin, each in value]
    return f"{factor * value:.4g}{unit}"


def _spelled(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(f"[{_spelled(item)}]" if isinstance(item, list) else _spelled(item) for item in value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def assumptions(result: Result) -> list[str]:
    def of(run: Run) -> list[str]:
        return run.assumptions + [f"{life.model}: {each}" for life in run.life for each in life.assumptions]

    return [
        text if len(numbers) == len(result.runs) else f"{text} (run{'s' * (len(numbers) > 1)} {numbered(numbers)})"
        for text, numbers in by_runs(map(of, result.runs)).items()
    ]


def source_table(result: Result) -> TextTable:
    sources = [pair for run in result.runs for pair in run.sources.items()]
    sources += [(life.model, life.source) for run in result.runs for life in run.life]
    sources += [
        (f"{each.name} ({each.kind})", f"A plug-in from {each.source}, with the digest {each.digest[:12]}.")
        for run in result.runs
        for each in run.plugins
    ]
    sources += [("Norris–Landzberg", each.norris_landzberg_source) for each in result.missions if each.norris_landzberg]
    return TextTable(["Values of", "Source"], list(dict.fromkeys(sources)))


def solver_table(result: Result) -> TextTable:
    headings = ["Run", "Model", "Unknowns", "Cycles", "Steps", "Cut back", "Method", "Residual", "Ranks", "Time, s"]
    rows = [
        [
            str(number),
            run.symmetry or NONE,
            f"{run.unknowns:,}",
            f"{run.cycles}{', with jumps' * run.was_accelerated}",
            *map(str, (run.steps, run.cut_backs)),
            f"{run.method}, {run.linear_solver}" if run.method else NONE,
            f"{run.residual:.1e}",
            str(run.ranks),
            f"{sum(run.timings_s.values()):.1f}",
        ]
        for number, run in enumerate(result.runs, start=1)
    ]
    return TextTable(headings, rows)
