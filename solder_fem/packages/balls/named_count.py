"""The number of balls that a file's name promises, as in BGA-256 or xc7a35tcpg236."""

import re

# A figure before a point, an x, a P or mm is a size or a pitch.
_COUNT = re.compile(r"(?:bga|csp|wlp|wlb|(?:cp|cs|cl|ft|fg|fb|ff|sb)g)[-_ ]?(\d{1,4})(?![\dxp]|[.,]\d| ?mm)")
_FAR = 0.1  # assumed: a package's name may be off by a few corner balls


def count_doubts(file_name: str, balls: int) -> list[str]:
    promised = [count for count in map(int, _COUNT.findall(file_name.casefold())) if count > 3]
    if not promised or any(abs(balls - count) <= _FAR * count for count in promised):
        return []
    return [f"Its name suggests {promised[0]} balls, but {balls} were read. Compare the map with the data sheet."]
