"""TB,ELASTIC and TB,CTE, restated as the MP properties that they stand for."""

from itertools import combinations_with_replacement

import numpy as np

from solder_fem.errors import InputError
from solder_fem.formats.decks.apdl_tables import Linear, Nonlinear, Slots, Tables
from solder_fem.formats.decks.expression import known

LINEAR_TABLES = ("ELAS", "CTE")

_MODULI = ("EX", "EY", "EZ", "GXY", "GYZ", "GXZ")
_MAJOR = (*_MODULI, "PRXY", "PRYZ", "PRXZ")
_ELASTIC = {"ISOT": ("EX", "NUXY"), "OELN": (*_MODULI, "NUXY", "NUYZ", "NUXZ"), "OELM": _MAJOR}
_IMPLIED = {"": "ISOT", "2": "ISOT", "9": "OELN", "21": "AELS"}  # by NPTS, where TBOPT is blank
_SECANT = ("ALPX", "ALPY", "ALPZ")
# The same property under MP.
_RIVALS = {"ELAS": {*_MAJOR, *_ELASTIC["OELN"]}, "CTE": {*_SECANT, "CTEX", "CTEY", "CTEZ"}}


def linear_properties(tables: Tables, notes: list[str]) -> dict[str, Linear]:
    """All of a material's linear properties, whether MP or TB gives them."""
    linear = dict(tables.linear)
    for table in tables.nonlinear.values():
        if (kind := table.label[:4]) not in LINEAR_TABLES:
            continue
        try:
            if rivals := sorted(linear.keys() & _RIVALS[kind]):
                raise InputError(f"it gives {rivals[0]}, or its like, a second time. Keep one of the two.")
            if not (filled := [index for index, found in enumerate(table.sets) if found]):
                raise InputError("it has no constants. Add TBDATA.")
            rows = [_elastic(table, table.sets[n]) if kind == "ELAS" else _cte(table, table.sets[n]) for n in filled]
            if any(row.keys() != rows[0].keys() for row in rows):
                raise InputError("it has more constants at one temperature than at another. Check its TBDATA.")
            if len(filled) > 1 and not table.temperatures.keys() >= set(filled):
                raise InputError("it has constants before its first temperature. Put TBTEMP before them.")
        except InputError as error:
            raise InputError(f"TB,{table.label:.20}: {error.problem}", f"line {table.line}") from None
        if kind == "CTE" and len(rows[0]) == 1:
            notes.append("TB,CTE has one constant, which is assumed to hold along all three axes")
        temperatures = {slot: table.temperatures.get(index, 0.0) for slot, index in enumerate(filled, 1)}
        for label in rows[0]:
            linear[label] = Linear(table.line, {n: row[label] for n, row in enumerate(rows, 1)}, temperatures, False)
    return linear


def _cte(table: Nonlinear, constants: Slots) -> dict[str, float]:
    if table.option:
        raise InputError(f"option {table.option} is not supported. Give secant coefficients, with no option.")
    values = _in_order(constants, 1 if len(constants) == 1 else 3)
    if any(values) and not all(values):
        raise InputError("it is zero along an axis. Give all three coefficients, or only one.")
    return dict(zip(_SECANT, values, strict=False))


def _elastic(table: Nonlinear, constants: Slots) -> dict[str, float]:
    option = table.option[:4] or _IMPLIED.get(table.count, "")
    if option in _ELASTIC:
        return dict(zip(_ELASTIC[option], _in_order(constants, len(_ELASTIC[option])), strict=True))
    if option != "AELS":
        raise InputError("it has an option that is not supported. Use ISOT, OELN, OELM or AELS.")
    # The lower triangle by columns, in the order x, y, z, xy, yz, xz.
    stiffness = np.zeros((6, 6))
    for (i, j), value in zip(combinations_with_replacement(range(6), 2), _in_order(constants, 21), strict=True):
        stiffness[i, j] = stiffness[j, i] = value
    if np.triu(stiffness, 1)[:, 3:].any() or not np.linalg.eigvalsh(stiffness).min() > 1e-9 * abs(stiffness).max():
        raise InputError("it is not the stiffness of a solid that is orthotropic along x, y and z. Check its TBDATA.")
    compliance = np.linalg.inv(stiffness)
    ratios = [-compliance[i, j] / compliance[i, i] for i, j in ((0, 1), (1, 2), (0, 2))]
    # Rounded, so that axes that are alike stay exactly so.
    return {name: float(f"{x:.10g}") for name, x in zip(_MAJOR, [*1 / compliance.diagonal(), *ratios], strict=True)}


def _in_order(constants: Slots, count: int) -> list[float]:
    values = dict(zip(constants, known(constants.values()), strict=True))
    slots = range(1, count + 1)
    if not values.keys() >= set(slots) or any(value for slot, value in values.items() if slot > count):
        raise InputError(f"it takes {count} constants here. Check its option and its TBDATA.")
    return [values[slot] for slot in slots]
