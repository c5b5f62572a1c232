"""Trials of the installation. Each runs in a process of its own, which a broken library is free to crash.

A probe returns what it found, or raises.
"""

import ctypes
import importlib
import json
import os
import sys
import tempfile
from pathlib import Path

from solder_fem._runtime.startup import cache_folder, world
from solder_fem.errors import AnalysisError


def cache() -> str:
    cache_folder().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=cache_folder(), buffering=0) as file:
        file.write(bytes(1_000_000))
    if os.statvfs(cache_folder()).f_flag & getattr(os, "ST_NOEXEC", 0):
        raise AnalysisError(f"{cache_folder()} is on a file system that runs no programs")
    return str(cache_folder())


def compiler() -> str:
    """As FFCx uses it, with Python's own headers."""
    builder = importlib.import_module("cffi").FFI()
    builder.cdef("int twice(int);")
    builder.set_source("probe", "int twice(int n) { return 2 * n; }", extra_compile_args=["-std=c17"])
    with tempfile.TemporaryDirectory() as folder:
        ctypes.CDLL(builder.compile(folder))
    return "builds a library that loads"


def dolfinx() -> str:
    world()
    from solder_fem.doctor.installation import versions

    return versions()


def mumps() -> str:
    world()
    from solder_fem.doctor.installation import try_mumps

    try_mumps()
    return "solves a small system"


def ranks() -> str:
    """How many can reach each other."""
    return str(world().allreduce(1))


def gmsh() -> str:
    from solder_fem.meshing.gmsh_session import gmsh_session

    with gmsh_session() as session:
        return f"version {session.__version__}"


def rendering() -> str:
    from solder_fem.results.viewer.opengl import load_pyvista

    pyvista = load_pyvista()
    plotter = pyvista.Plotter(off_screen=True, window_size=(64, 64))
    plotter.add_mesh(pyvista.Cube(), color="red")
    pixels = plotter.screenshot(return_img=True)
    if (pixels == pixels[0, 0]).all():
        raise AnalysisError("the picture is blank")
    return "draws without a screen"


if __name__ == "__main__":  # the probe's name, and a folder for its answer: libraries print what they like
    try:
        answer = {"found": globals()[sys.argv[1]]()}
    except Exception as error:
        answer = {"fault": (str(error).strip() or type(error).__name__).splitlines()[0]}
    Path(sys.argv[2], f"{os.getpid()}.json").write_text(json.dumps(answer), encoding="utf-8")
