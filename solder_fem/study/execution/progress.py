"""A progress bar that only ever appends, so that it reads the same in a terminal, through mpirun and in a log."""

import sys
from contextlib import suppress
from time import perf_counter

from solder_fem.errors import printable

_WIDTH = 32


class Progress:
    """With `live` false, each bar is printed whole when it ends, as it must be when several runs share one stream."""

    def __init__(self, shown: bool, live: bool = True) -> None:
        self._shown, self._live = shown, live
        self._line, self._drawn, self._start = "", _WIDTH, 0.0

    def say(self, text: str) -> None:
        self._write(printable(text).replace("\n", " ") + "\n")

    def begin(self, stage: str) -> None:
        self._drawn, self._start = 0, perf_counter()
        self._write(f"  {stage:<9} [")

    def advance(self, share: float) -> None:
        more = int(share * _WIDTH) - self._drawn
        self._drawn += more
        self._write("#" * more)

    def end(self, remark: str = "") -> None:
        if self._line:
            self._write(
                f"{' ' * (_WIDTH - self._drawn)}] {perf_counter() - self._start:6.1f} s  {printable(remark)}".rstrip()
                + "\n"
            )

    def _write(self, text: str) -> None:
        self._line += text
        if self._shown and (self._live or text.endswith("\n")):
            with suppress(OSError):  # a closed terminal or a full log is no reason to lose a run
                print(text if self._live else self._line, end="", file=sys.stderr, flush=True)
        if text.endswith("\n"):
            self._line = ""
