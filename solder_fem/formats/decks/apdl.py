"""Materials from an Ansys APDL deck."""

import re
from typing import Any

import numpy as np

from solder_fem import units
from solder_fem.errors import InputError
from solder_fem.formats.decks import axes
from solder_fem.formats.decks.apdl_commands import PROPERTY, commands
from solder_fem.formats.decks.apdl_linear import LINEAR_TABLES, linear_properties
from solder_fem.formats.decks.apdl_tables import Database, Linear, Nonlinear, Tables
from solder_fem.formats.decks.deck import ANAND, Deck, DeckCurve, DeckMaterial, DeckUnits, constants
from solder_fem.formats.decks.expression import Value, known

_AXES = {"X": 0, "Y": 1, "Z": 2}
_PLANES = {"XY": (0, 1), "XZ": (0, 2), "YZ": (1, 2)}
_LIKE_NEEDED = r"(?!ENTH|EMIS|ALPD)(?:[EG\d]|PR|NU|AL|CT|TH|RE|$).*"  # Such a label is a slip, or a thermal strain.
# The unit of stress that follows from the length, mass and time of each /UNITS label.
_SYSTEMS = {"SI": "Pa", "MKS": "Pa", "UMKS": "MPa", "CGS": "dyn/cm^2", "MPA": "MPa", "BFT": "lbf/ft^2", "BIN": "psi"}
# Assumed: the span in °C over which a straight line is tabulated. Ansys's own, ±9999°, would hold negative moduli.
_LINE_SPAN = (-70, 190)
_JUMP = 0.01  # assumed: the degrees over which a property jumps, where a temperature is repeated
_POISSON = 0.3  # assumed, where the deck gives none
# rate = C1 sinh(C2 σ)^C3 exp(−C4/T), and rate = C1 σ^C2 exp(−C3/T)
_CREEP = {"8": ("garofalo", ("A", "alpha", "n", "Q")), "10": ("norton", ("rate", "n", "Q"))}


def read_apdl(text: str, deck_units: DeckUnits) -> Deck:
    deck = Deck("Ansys APDL", "TOFFST")
    database, turned = Database(deck.warnings), ""
    for command in commands(text, deck.warnings):
        database.apply(command)
        turned = turned or axes.turned_by(command)
        stress = _SYSTEMS.get(command.word(0)) if command.name == "/UNI" else None
        if stress and units.conversion(stress, units.STRESS) != units.conversion(deck_units.stress, units.STRESS):
            deck.warnings.append(f"Line {command.line}: /UNITS says {stress}, but it is read in {deck_units.stress}.")
    if isinstance(offset := database.settings.get("TOFF"), str):
        deck.warnings.append(f"TOFFST is not known: {offset}")
    elif offset is not None:
        deck.absolute_zero = -offset
    for name, tables in database.materials.items():
        material = DeckMaterial(f"material-{name.lower()}", tables.line, problem=tables.problem, turned=turned)
        try:
            _read_linear(material, tables, database.settings.get("TREF"), deck_units)
            for table in tables.nonlinear.values():
                _read_nonlinear(material, table, deck_units)
        except InputError as error:
            material.problem = material.problem or str(error)
        deck.materials.append(material)
    return deck


def _read_linear(material: DeckMaterial, tables: Tables, reference: Value | None, deck_units: DeckUnits) -> None:
    curves, linears = {}, linear_properties(tables, material.notes)
    for label, linear in linears.items():
        if label == "REFT" and isinstance(own := tables.reference(None), str):
            material.left_out.append(f"MP,REFT ({own})")
        elif re.fullmatch(PROPERTY, label) and not label.startswith("THS"):
            curves[label] = _curve(material, label, linear, deck_units)
        elif re.fullmatch(_LIKE_NEEDED, label):
            raise InputError(f"MP,{label} is not supported. Use such as EX, PRXY, ALPX or CTEX.", f"line {linear.line}")
        else:
            material.unneeded.append(f"MP,{label}")
    material.stress_free, *others = curves["REFT"].values if "REFT" in curves else [None]
    if others:
        raise InputError("its REFT varies with temperature. Give one value.")

    def named(stem: str, keys: dict[str, Any]) -> dict[Any, DeckCurve]:
        return {key: curves[stem + suffix] for suffix, key in keys.items() if stem + suffix in curves}

    material.modulus, material.shear = named("E", _AXES), named("G", _PLANES)
    # PRXY is the major ratio νxy, and NUXY the minor ratio νyx.
    material.poisson = named("PR", _PLANES) | {pair[::-1]: curve for pair, curve in named("NU", _PLANES).items()}
    if material.modulus and not material.poisson:
        material.poisson[0, 1] = DeckCurve((_POISSON,))
        material.notes.append(f"no PRXY or NUXY is given, so Poisson's ratio is assumed to be {_POISSON}")
    secant, instant = named("ALP", _AXES), named("CTE", _AXES)
    if secant and instant:
        raise InputError("it has both a secant CTE (ALPX) and an instantaneous one (CTEX). Remove one.")
    material.cte, own = secant or instant, tables.reference(reference)
    varying = [linears[f"ALP{axis}"] for axis, i in _AXES.items() if i in secant and secant[i].temperatures]
    for origin, to in {linear.converted or (own or 0.0, own or 0.0) for linear in varying}:
        if material.secant_from not in (None, origin) or to != (own or 0.0):
            raise InputError("MPAMOD comes before TREF, REFT or one of its secant tables. Put it after them all.")
        [material.secant_from] = known([origin])
    if own is None and not all(linear.converted for linear in varying):
        material.notes.append(f"with no REFT or TREF, its secant CTE is assumed to be from 0 {deck_units.temperature}")


def _curve(material: DeckMaterial, label: str, linear: Linear, deck_units: DeckUnits) -> DeckCurve:
    where, values = f"line {linear.line}", known(linear.values.values())
    if not linear.is_polynomial:
        if (slots := sorted(linear.values)) == [1]:
            return DeckCurve((values[0],))
        if not slots or slots != list(range(1, len(slots) + 1)) or not linear.temperatures.keys() >= set(slots):
            raise InputError(f"the values of {label} do not pair off with MPTEMP's. Give one for each.", where)
        if len(linear.temperatures) > len(slots):
            material.notes.append(f"{label} has values for only the first {len(slots)} temperatures of MPTEMP")
        given, values = (known([table[n] for n in slots]) for table in (linear.temperatures, linear.values))
        rising = [at + _JUMP * (at == before and any(given)) for before, at in zip([None, *given], given, strict=False)]
        if rising != given and len(set(values)) > 1:
            material.notes.append(f"{label} jumps at a repeated temperature, and is assumed to do so over {_JUMP}°")
        return DeckCurve.through(rising, values)
    if not any(values[1:]):
        return DeckCurve((values[0],))
    if any(values[2:]):
        temperatures = known([linear.temperatures[slot] for slot in sorted(linear.temperatures)])
        if len(temperatures) < 3:
            raise InputError(f"the polynomial for {label} needs temperatures. Give MPTEMP before it.", where)
    else:
        temperatures = [deck_units.from_celsius(end) for end in _LINE_SPAN]
        material.notes.append("{} is a straight line, and is tabulated from {} to {} °C".format(label, *_LINE_SPAN))
    with np.errstate(all="ignore"):
        return DeckCurve.through(temperatures, np.polyval(values[::-1], temperatures).tolist())


def _read_nonlinear(material: DeckMaterial, table: Nonlinear, deck_units: DeckUnits) -> None:
    label, where = table.label[:4], f"line {table.line}"
    card = f"TB,{table.label:.20}" + (f" with option {table.option}" if table.option else "")
    if label == "ANAN" or (label == "RATE" and table.option[:4] == "ANAN"):
        law, names = "anand", list(ANAND)
    elif label == "CREE" and table.option in _CREEP:
        law, names = _CREEP[table.option][0], list(_CREEP[table.option][1])
    elif label in ("CREE", "RATE"):
        raise InputError(f"{card} is not supported. Use Anand, or TB,CREEP option 8 (Garofalo) or 10 (Norton).", where)
    elif label in ("ANEL", "HYPE", "USER"):
        raise InputError(f"{card} is not supported. Give elasticity with MP, MPDATA or TB,ELASTIC.", where)
    else:
        if label not in LINEAR_TABLES:
            (material.unneeded if label in ("DENS", "THER", "SDAM") else material.left_out).append(f"{card} ({where})")
        return
    first, *others = [found for found in table.sets if found] or [{}]
    values = dict(zip(first, known(first.values()), strict=True))
    if any(other != first for other in others):
        raise InputError(f"the constants of {card} vary with temperature, which is not supported. Give one set.", where)
    # Only the activation energy may be left blank: it is then zero.
    missing = any(slot not in values and (name != "Q" or law == "anand") for slot, name in enumerate(names, 1))
    if missing or any(value for slot, value in values.items() if slot > len(names)):
        raise InputError(f"{card} takes {len(names)} constants, {', '.join(names)}. Check its TBDATA.", where)
    if material.creep:
        raise InputError("it has two creep laws. Remove one.", where)
    named = {name: values.get(slot, 0.0) for slot, name in enumerate(names, 1)}
    material.creep = {"law": law} | constants(deck_units, **named, **({"stress": 1.0} if law == "norton" else {}))
