"""Where the time of a run goes."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter


class Timings:
    """Seconds and calls by phase. A phase inside another counts for itself alone."""

    def __init__(self) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self.calls: Counter[str] = Counter()
        self._inside = 0.0

    @contextmanager
    def __call__(self, phase: str) -> Iterator[None]:
        start, outside, self._inside = perf_counter(), self._inside, 0.0
        try:
            yield
        finally:
            spent = perf_counter() - start
            self.seconds[phase] += spent - self._inside
            self.calls[phase] += 1
            self._inside = outside + spent

    def clear(self) -> None:
        self.seconds.clear()
        self.calls.clear()
