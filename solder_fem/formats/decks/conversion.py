"""A deck's material as one of our tables, with z through the thickness of the board."""

from collections.abc import Iterable
from typing import Any

from solder_fem.errors import InputError
from solder_fem.formats.decks.deck import DeckCurve, DeckMaterial, DeckUnits

_PLANES = ((0, 1), (0, 2), (1, 2))
_ORDERS = {"x": (1, 2, 0), "y": (0, 2, 1), "z": (0, 1, 2)}  # the deck's axes that become our x, y and z
_ROUNDING = 0.02  # assumed: how far two statements of one property may differ


def as_table(material: DeckMaterial, deck_units: DeckUnits, thickness_axis: str | None) -> dict[str, Any]:
    for found, name, cards in (
        (material.modulus, "modulus", "MP,EX or *ELASTIC"),
        (material.cte, "CTE", "MP,ALPX or *EXPANSION"),
    ):
        if 0 not in found:
            raise InputError(f"it has no {name}. Add {cards} to the deck.")
    if len(material.cte) == 2:
        material.notes.append("the CTE along its third axis is not given, and is assumed to be that along x")
    cte = [material.cte.get(axis, material.cte[0]) for axis in range(3)]
    axes = _ORDERS[
        thickness_axis or _usual_axis([material.modulus.get(axis, material.modulus[0]) for axis in range(3)], cte)
    ]

    def spelled(curves: list[DeckCurve], kind: str, collapse: bool = False) -> Any:
        each = [
            [
                [deck_units.spell(t, "temperature"), deck_units.spell(v, kind)]
                for t, v in zip(curve.temperatures, curve.values, strict=False)
            ]
            or deck_units.spell(curve.values[0], kind)
            for curve in curves
        ]
        return each[0] if len(each) == 1 or (collapse and len(set(curves)) == 1) else each

    table: dict[str, Any]
    if _is_isotropic(material):
        table = {
            "modulus": spelled([material.modulus[0]], "stress"),
            "poisson": spelled([*material.poisson.values()][:1], "number"),
        }
    else:
        planes = [(axes[i], axes[j]) for i, j in _PLANES]
        if (
            len(material.modulus) < 3
            or len(material.shear) < 3
            or len({frozenset(pair) for pair in material.poisson}) < 3
        ):
            raise InputError(
                "its elastic constants are not those of an isotropic solid, and an orthotropic one needs three each of "
                "moduli, Poisson's ratios and shear moduli. Add the missing ones, or keep only EX and PRXY."
            )
        table = {
            "modulus": spelled([material.modulus[axis] for axis in axes], "stress"),
            "poisson": spelled([_ratio(material, i, j) for i, j in planes], "number"),
            "shear_modulus": spelled([material.shear[min(plane), max(plane)] for plane in planes], "stress"),
        }
    table["cte"] = spelled([cte[axis] for axis in axes], "expansion", collapse=True)
    if material.secant_from is not None:
        table["secant_from"] = deck_units.spell(material.secant_from, "temperature")
    if material.creep:
        table["creep"] = material.creep
    if material.yield_stress and material.creep:
        table["plasticity"] = {"law": "perfect", "yield_stress": spelled([material.yield_stress], "stress")}
    elif material.yield_stress:
        material.left_out.append("*PLASTIC (only a solder may yield)")
    return table


def _usual_axis(*properties: list[DeckCurve]) -> str:
    """z, unless the material is a laminate that lies in another plane: many decks have y pointing up."""
    for axis, (first, second, odd) in _ORDERS.items():
        if axis != "z" and any(found[first] == found[second] != found[odd] for found in properties):
            raise InputError(
                f"it differs along {axis} from the other two axes, but here z runs through the board's thickness. Say "
                f"which axis does so in the deck: --thickness-axis {axis} or --thickness-axis z."
            )
    return "z"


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
