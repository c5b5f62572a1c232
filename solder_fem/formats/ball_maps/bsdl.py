"""The balls' names from the pin map of a boundary-scan description (BSDL)."""

import re

from solder_fem.errors import InputError, suggestion
from solder_fem.formats.ball_maps.ball_file import BallFile
from solder_fem.formats.ball_maps.ball_names import on_grid, some
from solder_fem.formats.ball_maps.pin_list import placed

_MAP = re.compile(
    r'\bconstant\s+(\w+)\s*:\s*PIN_MAP_STRING\s*:=\s*((?:"[^"\n]*"\s*&\s*)*"[^"\n]*"\s*;)?', re.IGNORECASE
)
_PORT = re.compile(r"\s*\w+\s*:\s*(?:(\w+)|\(([\w\s,]+)\))\s*(?:,|$)")
_NO_PIN = ("OPEN", "TIE0", "TIE1")  # ports that are not brought out


def is_bsdl(text: str) -> bool:
    return bool(re.search(r"PIN_MAP_STRING|\bSTD_1149_", text, re.IGNORECASE))


def read_pin_map(text: str, package: str | None) -> BallFile:
    """`package` chooses among several pin maps."""
    maps = {name.upper(): body for name, body in _MAP.findall(re.sub(r"--.*", "", text))}
    if not maps:
        raise InputError("this BSDL file has no PIN_MAP_STRING. Give the vendor's pin list.")
    if package and package.upper() not in maps:
        raise InputError(f'this BSDL file has no pin map "{package}". {suggestion(package, maps)}')
    name = (package or next(iter(maps))).upper()
    if len(maps) > 1 and not package:
        raise InputError(f'this BSDL file has the packages {some(list(maps))}. Choose one: column = "{name}".')
    ports, at, pins = "".join(re.findall(r'"([^"]*)"', maps[name])).strip(), 0, list[str]()
    while at < len(ports) and (port := _PORT.match(ports, at)):
        pins += [pin for pin in re.findall(r"\w+", port[1] or port[2]) if pin.upper() not in _NO_PIN]
        at = port.end()
    if at < len(ports) or not pins:
        where = f' at "{ports[at:].strip():.30}"' * (at < len(ports))
        raise InputError(
            f'this BSDL pin map cannot be read{where}. It must be strings of "port : pin", joined by &.', name
        )
    return placed(on_grid(pins, f"BSDL pin map {name}"), [])
