"""The tables that APDL's MP and TB commands fill, by the rules of the Mechanical APDL Command Reference."""

from copy import deepcopy
from dataclasses import dataclass, field, replace

from solder_fem.errors import InputError
from solder_fem.formats.decks.apdl_commands import Command
from solder_fem.formats.decks.expression import Value

type Slots = dict[int, Value]

_MOST_SLOTS = 1000


@dataclass
class Linear:
    """An MP property: `values` are a polynomial's coefficients, or else go with the `temperatures`."""

    line: int
    values: Slots
    temperatures: Slots
    is_polynomial: bool
    converted: tuple[Value, Value] | None = None  # by MPAMOD: from this origin, to this reference temperature


@dataclass
class Nonlinear:
    """A TB table, with one set of constants for each temperature. `count` is its NPTS."""

    line: int
    label: str
    option: str
    count: str
    sets: list[Slots] = field(default_factory=lambda: [{}])
    temperatures: Slots = field(default_factory=dict)  # by the index of their set


@dataclass
class Tables:  # of one material
    line: int
    linear: dict[str, Linear] = field(default_factory=dict)
    nonlinear: dict[str, Nonlinear] = field(default_factory=dict)
    problem: str = ""

    def reference(self, otherwise: Value | None) -> Value | None:
        """Its own stress-free temperature, if it has one."""
        return next(iter(self.linear["REFT"].values.values()), None) if "REFT" in self.linear else otherwise


class Database:
    def __init__(self, warnings: list[str]) -> None:
        self.materials: dict[str, Tables] = {}
        self.settings: dict[str, Value | None] = {}
        self._warnings, self._temperatures, self._current = warnings, dict[int, Value](), "1"
        self._open: tuple[Tables, Nonlinear] | None = None
        self._last: Tables | None = None

    def apply(self, command: Command) -> None:
        last, self._last = self._last, None
        unsupported = f"line {command.line}: {command.name} is not supported. Use MP, MPTEMP, MPDATA and TBDATA."
        if archived := command.word(0) in ("R5.0", "UNBL"):  # CDWRITE puts this and a count before the usual fields
            command = replace(command, fields=command.fields[2:])
        match command.name:
            case "MP":
                values = {power: command.value(2 + power) or 0.0 for power in range(5)}
                if not any(command.fields[2:]):
                    values[0] = f"line {command.line}: MP has no value. Write MP,label,material,value."
                linear = Linear(command.line, values, dict(self._temperatures), True)
                self._material(command, 1, self._current).linear[command.word(0)[:4]] = linear
            case "UIMP":  # as the log of the menus has it: three labels, then their values
                for index in filter(command.word, (1, 2, 3)):
                    label, value = command.word(index)[:4], command.value(index + 3)
                    value = f"line {command.line}: UIMP gives {label} no value. Add one." if value is None else value
                    self._material(command, 0).linear[label] = Linear(command.line, {0: value}, {}, True)
            case "MPTE" | "MPTG":
                self._temperatures = {} if archived and command.value(0) == 1 else self._temperatures
                self._set_temperatures(command)
            case "MPDA":
                self._set_data(command)
            case "TB":
                tables, label = self._material(command, 1), command.word(0)[:4]
                table = Nonlinear(command.line, command.word(0), _key(command, 4, ""), _key(command, 3, ""))
                key = label + f",{table.option}" * (label not in ("CREE", "RATE"))
                if tables.nonlinear.get(key, table).option != table.option:
                    self._warnings.append(f"Line {command.line} is taken to replace an earlier creep law.")
                tables.nonlinear[key] = table
                self._open = tables, table
            case "TBTE" | "TBFI" | "TBDA" | "TBMO" | "TBPT" | "TBEO" | "TBIN":
                self._fill_table(command)
            case "MPAM":
                self._convert(command, self._material(command, 0))
            case "MPCO" | "TBCO" | "MPDE" | "TBDE":
                self._copy_or_delete(command)
            case "MPTR":
                self._temperatures = dict.fromkeys(range(1, 101), unsupported)
            case "MPDR" | "TBFT":
                self._material(command, 3 if command.name == "MPDR" else 1).problem = unsupported
            case "*REP" if last:
                last.problem = unsupported
            case "MAT":
                self._current = _key(command, 0, "1")
            case "TREF" | "TOFF":
                self.settings[command.name] = command.value(0)
            case "NUMO" if self.materials and command.word(0) == "MAT":
                self._warnings.append(f"Line {command.line} renumbers the materials, which is not followed.")
            case "/CLE" if self.materials:
                self._warnings.append(f"Line {command.line}: /CLEAR discards the materials above it.")
                self.materials, self.settings, self._temperatures = {}, {}, {}

    def _material(self, command: Command, index: int, default: str = "1") -> Tables:
        name = _key(command, index, default)
        if command.conditional and not name.isdecimal() and name not in self.materials:
            self._warnings.append(f"Line {command.line} may change any material, as {name} is not known. Check it.")
        self._last = self.materials.setdefault(name, Tables(command.line))
        self._last.problem = self._last.problem or command.doubt
        return self._last

    def _set_temperatures(self, command: Command) -> None:
        if command.conditional:
            self._temperatures = dict.fromkeys(range(1, 101), command.doubt)
        elif not any(command.fields):
            self._temperatures = {}
        elif command.name == "MPTE":
            _fill(self._temperatures, command, 0, zero_is_blank=True)
        else:
            count, first, step = (command.value(index) or 0.0 for index in (1, 2, 3))
            start = _start(self._temperatures, command, 0)
            if isinstance(count, str) or isinstance(first, str) or isinstance(step, str) or not start:
                self._temperatures = dict.fromkeys(range(1, 101), f"line {command.line}: MPTGEN needs plain numbers.")
            else:
                self._temperatures |= {start + n: first + n * step for n in range(int(min(count, 100)))}

    def _set_data(self, command: Command) -> None:
        linear, label = self._material(command, 1).linear, command.word(0)[:4]
        old = linear.get(label)
        restarts = not old or old.is_polynomial or (command.value(2) == 1 and old.temperatures != self._temperatures)
        values = old.values if old and not restarts else {}
        if old and old.converted:  # MPAMOD converted the values that there were, and those typed now are not.
            values = dict.fromkeys(values, f"line {command.line} changes part of what MPAMOD converted. Give it all.")
        _fill(values, command, 2, zero_is_blank=True)
        linear[label] = Linear(command.line, values, dict(self._temperatures), False)

    def _convert(self, command: Command, tables: Tables) -> None:
        secant = [tables.linear[label] for label in ("ALPX", "ALPY", "ALPZ") if label in tables.linear]
        if any(old.converted for old in secant) or ("CTE," in tables.nonlinear and tables.nonlinear["CTE,"].sets[1:]):
            tables.problem = f"line {command.line}: MPAMOD is followed only once, and not for TB,CTE. Remove it."
        for linear in secant:
            linear.converted = command.value(1) or 0.0, tables.reference(self.settings.get("TREF")) or 0.0

    def _fill_table(self, command: Command) -> None:
        if not self._open:
            raise InputError("this belongs to a table, but no TB comes before it. Add one.", f"line {command.line}")
        tables, table = self._open
        self._last, tables.problem = tables, tables.problem or command.doubt
        if command.name == "TBDA":
            _fill(table.sets[-1], command, 0, zero_is_blank=False)
        elif command.name not in ("TBTE", "TBFI"):
            table.sets[-1][0] = f"line {command.line}: {command.name} is not supported. Give the table by TBDATA."
        else:
            if table.sets[-1]:
                table.sets.append({})
            temperature, index = command.value(int(command.name == "TBFI")) or 0.0, len(table.sets) - 1
            if command.name == "TBFI" and command.word(0)[:4] != "TEMP":
                temperature = f"line {command.line}: TBFIELD,{command.word(0):.20} is not supported. Use only TEMP."
            elif command.name == "TBTE" and command.value(1) not in (None, index + 1):  # CDWRITE numbers them
                tables.problem = f"line {command.line}: TBTEMP may not go back to an earlier temperature. Sort them."
            if not isinstance(table.temperatures.get(index), str):
                table.temperatures[index] = temperature

    def _copy_or_delete(self, command: Command) -> None:
        label, part = command.word(0)[:4], "linear" if command.name.startswith("MP") else "nonlinear"
        first, last = _key(command, 1, "1"), _key(command, 2, _key(command, 1, "1"))
        option = _key(command, 4, "")[:4] if label != "ALL" else ""

        def chosen(tables: Tables) -> list[str]:
            keys = [key for key in getattr(tables, part) if label in ("", "ALL", key.partition(",")[0])]
            return [key for key in keys if not option or tables.nonlinear[key].option[:4] == option]

        if command.name.endswith("CO"):
            source, target = self._material(command, 1), self._material(command, 2)
            getattr(target, part).update({key: deepcopy(getattr(source, part)[key]) for key in chosen(source)})
            target.problem = target.problem or source.problem
            return
        step = _key(command, 3, "1")
        numbered = all(key.isdecimal() for key in (first, last, step))
        if not numbered and first != "ALL" and (first != last or first not in self.materials):
            self._warnings.append(f"Line {command.line} may delete from any material. Give it plain numbers.")
        span = range(int(first), int(last) + 1, int(step)) if numbered else range(0)
        for name, tables in self.materials.items():
            if first in ("ALL", name) or (name.isdecimal() and int(name) in span):
                tables.problem = tables.problem or command.doubt
                for key in chosen(tables):
                    del getattr(tables, part)[key]


def _key(command: Command, index: int, default: str) -> str:
    """A whole number as text. A parameter with no value, such as a Workbench snippet's MATID, stands for itself."""
    value = replace(command, conditional=False).value(index)
    return (command.word(index)[:40] if isinstance(value, str) else str(round(value or 0))).lstrip("0") or default


def _start(slots: Slots, command: Command, index: int) -> int:
    """The first location to fill, or zero if it cannot be known."""
    start = command.value(index) or next(reversed(slots), 0) + 1
    return 0 if isinstance(start, str) or not 1 <= start <= _MOST_SLOTS else int(start)


def _fill(slots: Slots, command: Command, index: int, zero_is_blank: bool) -> None:
    if not (start := _start(slots, command, index)):
        slots[1] = command.doubt or f"line {command.line}: the starting location is not a plain number. Write one."
        return
    for offset, word in enumerate(command.fields[index + 1 :]):
        value = command.value(index + 1 + offset)
        if value is None and not (zero_is_blank and offset == 0):
            continue
        if offset >= 6:
            value = f'line {command.line}: Ansys takes six values a command, and "{word:.20}" is beyond them. Split it.'
        elif zero_is_blank and offset and value == 0 and slots.get(start + offset):
            value = f"line {command.line}: in Ansys this zero may leave an earlier value. Erase the table first."
        slots.pop(start + offset, None)  # so that the last location filled is the last key
        slots[start + offset] = value or 0.0
