"""A quiet gmsh model that leaves the caller's own gmsh work, signals and environment as they were."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from solder_fem.errors import AnalysisError


@contextmanager
def gmsh_session() -> Iterator[Any]:
    try:
        import gmsh
    except OSError as error:
        raise AnalysisError(
            f"gmsh cannot load a system library ({error}). On Debian or Ubuntu: sudo apt-get install libglu1-mesa"
            " libgl1 libxcursor1 libxft2 libxinerama1 libgomp1"
        ) from None
    ours = not gmsh.isInitialized()
    if ours:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
    terminal, current = gmsh.option.getNumber("General.Terminal"), gmsh.model.getCurrent()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.add("solder-fem")
    try:
        yield gmsh
    finally:
        if ours:
            gmsh.finalize()
        else:
            gmsh.model.remove()
            gmsh.model.setCurrent(current)
            gmsh.option.setNumber("General.Terminal", terminal)
