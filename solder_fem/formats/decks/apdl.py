"""Materials from an Ansys APDL deck."""

import numpy as np

from solder_fem import units
from solder_fem.errors import InputError
from solder_fem.formats.decks.apdl_commands import commands
from solder_fem.formats.decks.apdl_linear import LINEAR_TABLES, linear_properties
from solder_fem.formats.decks.apdl_tables import Database, Linear, Nonlinear, Tables
from solder_fem.formats.decks.deck import ANAND, Deck, DeckCurve, DeckMaterial, DeckUnits, constants
from solder_fem.formats.decks.expression import Value, known

_AXES = {"X": 0, "Y": 1, "Z": 2}
_PLANES = {"XY": (0, 1), "XZ": (0, 2), "YZ": (1, 2)}
_USED = {*(stem + axis for stem in ("E", "ALP", "CTE") for axis in _AXES),
         *(stem + plane for stem in ("G", "PR", "NU") for plane in _PLANES)}  # fmt: skip
_UNNEEDED_TABLES = ("DENS", "THER", "SDAM")
# The unit of stress that follows from the length, mass and time of each /UNITS label.
_SYSTEMS = {"SI": "Pa", "MKS": "Pa", "UMKS": "MPa", "CGS": "dyn/cm^2", "MPA": "MPa", "BFT": "lbf/ft^2", "BIN": "psi"}
# Assumed: the span in °C over which a straight line is tabulated. Ansys's own, ±9999°, would hold negative moduli.
_LINE_SPAN = (-70, 190)
_POISSON = 0.3  # assumed, where the deck gives none
# rate = C1 sinh(C2 σ)^C3 exp(−C4/T), and rate = C1 σ^C2 exp(−C3/T)
_CREEP = {"8": ("garofalo", ("A", "alpha", "n", "Q")), "10": ("norton", ("rate", "n", "Q"))}


def read_apdl(text: str, deck_units: DeckUnits) -> Deck:
    deck = Deck("Ansys APDL", "TOFFST")
    database = Database(deck.warnings)
    for command in commands(text, deck.warnings):
        database.apply(command)
        stress = _SYSTEMS.get(command.word(0)) if command.name == "/UNI" else None
        if stress and units.conversion(stress, units.STRESS) != units.conversion(deck_units.stress, units.STRESS):
            deck.warnings.append(
                f"Line {command.line}: /UNITS says {stress}, but the deck is read in {deck_units.stress}."
            )
    if isinstance(offset := database.settings.get("TOFF"), str):
        deck.warnings.append(f"TOFFST is not known: {offset}")
    elif offset is not None:
        deck.absolute_zero = -offset
    for name, tables in database.materials.items():
        material = DeckMaterial(f"material-{name.lower()}", tables.line, problem=tables.problem)
        try:
            if not material.problem:
                _read_linear(material, tables, database.settings.get("TREF"), deck_units)
                for table in tables.nonlinear.values():
                    if table.label[:4] not in LINEAR_TABLES:
                        _read_nonlinear(material, table, deck_units)
        except InputError as error:
            material.problem = str(error)
        deck.materials.append(material)
    return deck


def _read_linear(material: DeckMaterial, tables: Tables, reference: Value | None, deck_units: DeckUnits) -> None:
    curves = {}
    for label, linear in linear_properties(tables, material.notes).items():
        if label in _USED:
            curves[label] = _curve(material, label, linear, deck_units)
        elif label.startswith("THS"):
            raise InputError(f"MP,{label} is not supported. Give ALPX or CTEX.", f"line {linear.line}")
        elif label != "REFT":
            material.unneeded.append(f"MP,{label}")
    material.modulus = {index: curves[f"E{axis}"] for axis, index in _AXES.items() if f"E{axis}" in curves}
    for plane, (i, j) in _PLANES.items():
        # PRXY is the major ratio νxy, and NUXY the minor ratio νyx.
        for label, target, key in (
            ("PR", material.poisson, (i, j)),
            ("NU", material.poisson, (j, i)),
            ("G", material.shear, (i, j)),
        ):
            if label + plane in curves:
                target[key] = curves[label + plane]
    if material.modulus and not material.poisson:
        material.poisson[0, 1] = DeckCurve((_POISSON,))
        material.notes.append(f"no PRXY or NUXY is given, so Poisson's ratio is assumed to be {_POISSON}")
    secant, instant = (
        {i: curves[stem + axis] for axis, i in _AXES.items() if stem + axis in curves} for stem in ("ALP", "CTE")
    )
    if secant and instant:
        raise InputError("it has both a secant CTE (ALPX) and an instantaneous one (CTEX). Remove one.")
    material.cte = secant or instant
    if any(curve.temperatures for curve in secant.values()):
        own = next(iter(tables.linear["REFT"].values.values()), None) if "REFT" in tables.linear else None
        origins = (tables.defined_at, own, reference)
        if all(origin is None for origin in origins):
            material.notes.append(
                f"no REFT or TREF is given, so its secant CTE is assumed to be from 0 {deck_units.temperature}"
            )
        [material.secant_from] = known([next((origin for origin in origins if origin is not None), 0.0)])


def _curve(material: DeckMaterial, label: str, linear: Linear, deck_units: DeckUnits) -> DeckCurve:
    where, values = f"line {linear.line}", known(linear.values.values())
    if not linear.is_polynomial:
        slots = sorted(linear.values)
        if slots == [1]:
            return DeckCurve((values[0],))
        if not slots or slots != list(range(1, len(slots) + 1)) or not linear.temperatures.keys() >= set(slots):
            raise InputError(
                f"the values of {label} do not pair off with the temperatures of MPTEMP. Give one for each.", where
            )
        if len(linear.temperatures) > len(slots):
            material.notes.append(
                f"{label} has fewer values than MPTEMP has temperatures, so the first {len(slots)} are used"
            )
        return DeckCurve.through(
            *(known(table[slot] for slot in slots) for table in (linear.temperatures, linear.values))
        )
    if not any(values[1:]):
        return DeckCurve((values[0],))
    if any(values[2:]):
        temperatures = known(linear.temperatures[slot] for slot in sorted(linear.temperatures))
        if len(temperatures) < 3:
            raise InputError(f"the polynomial for {label} needs temperatures. Give MPTEMP before it.", where)
    else:
        temperatures = [deck_units.from_celsius(end) for end in _LINE_SPAN]
        material.notes.append(
            "{} is linear in temperature, and is tabulated from {} to {} °C".format(label, *_LINE_SPAN)
        )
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
        raise InputError(
            f"{card} is not supported. Use Anand, or TB,CREEP with option 8 (Garofalo) or 10 (Norton).", where
        )
    elif label in ("ANEL", "HYPE", "USER"):
        raise InputError(f"{card} is not supported. Give elasticity with MP, MPDATA or TB,ELASTIC.", where)
    else:
        (material.unneeded if label in _UNNEEDED_TABLES else material.left_out).append(f"{card} ({where})")
        return
    first, *others = [found for found in table.sets if found] or [{}]
    values = dict(zip(first, known(first.values()), strict=True))
    if any(other != first for other in others):
        raise InputError(f"the constants of {card} vary with temperature, which is not supported. Give one set.", where)
    # Only the activation energy may be left blank: it is then zero.
    missing = [
        f"C{slot}" for slot, name in enumerate(names, 1) if slot not in values and (name != "Q" or law == "anand")
    ]
    if missing or any(value for slot, value in values.items() if slot > len(names)):
        raise InputError(f"{card} takes {len(names)} constants, {', '.join(names)}. Check its TBDATA.", where)
    if material.creep:
        raise InputError("it has two creep laws. Remove one.", where)
    named = {name: values.get(slot, 0.0) for slot, name in enumerate(names, 1)}
    material.creep = {"law": law} | constants(deck_units, **named, **({"stress": 1.0} if law == "norton" else {}))
