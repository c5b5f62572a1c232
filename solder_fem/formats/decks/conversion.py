"""A deck's material as one of our tables, with z through the thickness of the board."""

from collections.abc import Iterable
from typing import Any

from solder_fem.errors import InputError
from solder_fem.formats.decks import axes
from solder_fem.formats.decks.deck import PLANES, DeckCurve, DeckMaterial, DeckUnits

_ROUNDING = 0.02  # assumed: how far two statements of one property may differ


def as_table(material: DeckMaterial, deck_units: DeckUnits, thickness_axis: str | None) -> dict[str, Any]:
    if 0 not in material.modulus:
        raise InputError("it has no modulus. Add MP,EX or *ELASTIC to the deck.")
    if 0 not in material.cte:
        raise InputError("it has no CTE. Add MP,ALPX or *EXPANSION to the deck.")
    if len(material.cte) == 2:
        material.notes.append("the CTE along its third axis is not given, and is assumed to be that along x")
    cte = [material.cte.get(axis, material.cte[0]) for axis in range(3)]
    order = axes.ours(material, cte, thickness_axis)

    def spelled(curves: list[DeckCurve], kind: str, collapse: bool = False) -> Any:
        each = [curve.spelled(deck_units, kind) for curve in curves]
        return each[0] if len(each) == 1 or (collapse and len(set(curves)) == 1) else each

    if _is_isotropic(material):
        ratios = [*material.poisson.values()][:1]
        table = {"modulus": spelled([material.modulus[0]], "stress"), "poisson": spelled(ratios, "number")}
    elif min(len(material.modulus), len(material.shear), len({frozenset(pair) for pair in material.poisson})) < 3:
        raise InputError(
            "its elastic constants are not those of an isotropic solid, and an orthotropic one needs three each of "
            "moduli, Poisson's ratios and shear moduli. Add the missing ones, or keep only EX and PRXY."
        )
    else:
        planes = [(order[i], order[j]) for i, j in PLANES]
        table = {
            "modulus": spelled([material.modulus[axis] for axis in order], "stress"),
            "poisson": spelled([_ratio(material, i, j) for i, j in planes], "number"),
            "shear_modulus": spelled([material.shear[min(plane), max(plane)] for plane in planes], "stress"),
        }
    table["cte"] = spelled([cte[axis] for axis in order], "expansion", collapse=True)
    temperatures = {"secant_from": material.secant_from, "stress_free": material.stress_free}
    table |= {key: deck_units.spell(value, "temperature") for key, value in temperatures.items() if value is not None}
    if material.creep:
        table["creep"] = material.creep
    if material.yield_stress and material.creep:
        table["plasticity"] = {"law": "perfect", "yield_stress": spelled([material.yield_stress], "stress")}
    elif material.yield_stress:
        material.left_out.append("*PLASTIC (only a solder may yield)")
    return table


def _is_isotropic(material: DeckMaterial) -> bool:
    if len(set(material.modulus.values())) > 1 or len(set(material.poisson.values())) > 1:
        return False
    modulus, [ratio] = material.modulus[0], set(material.poisson.values())
    return all(
        abs(2 * shear.at(t) * (1 + ratio.at(t)) - modulus.at(t)) <= _ROUNDING * abs(modulus.at(t))
        for shear in material.shear.values()
        for t in _temperatures([modulus, ratio, shear])
    )


def _ratio(material: DeckMaterial, along: int, across: int) -> DeckCurve:
    """ν_ij, from ν_ji where need be: ν_ij / E_i = ν_ji / E_j."""
    given, reverse = material.poisson.get((along, across)), material.poisson.get((across, along))
    if reverse is None:
        return material.poisson[along, across]
    first, second = material.modulus[along], material.modulus[across]
    if min(second.values) <= 0:
        raise InputError("a modulus is not greater than zero. Correct it.")
    temperatures = _temperatures([reverse, first, second])
    derived = DeckCurve.through(temperatures, [reverse.at(t) * first.at(t) / second.at(t) for t in temperatures])
    if given and any(abs(given.at(t) - derived.at(t)) > _ROUNDING * abs(given.at(t)) for t in temperatures):
        raise InputError("its major (PRXY) and minor (NUXY) Poisson's ratios disagree. Keep one kind.")
    return given or derived


def _temperatures(curves: Iterable[DeckCurve]) -> list[float]:
    return sorted({temperature for curve in curves for temperature in curve.temperatures}) or [0.0]
