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
    import dolfinx
    from petsc4py import PETSc

    if PETSc.ScalarType.__name__ != "float64":
        raise AnalysisError(f"PETSc is built for {PETSc.ScalarType.__name__}")
    return f"DOLFINx {dolfinx.__version__} and PETSc {'.'.join(map(str, PETSc.Sys.getVersion()))}, with real numbers"


def mumps() -> str:
    """Two springs in a row, pulled at the end by a unit force."""
    world()
    import numpy as np
    from petsc4py import PETSc

    if not PETSc.Sys.hasExternalPackage("mumps"):
        raise AnalysisError("PETSc is built without it")
    stiffness = PETSc.Mat().createAIJ((2, 2), nnz=2, comm=PETSc.COMM_SELF)
    stiffness.setValues([0, 1], [0, 1], [2.0, -1.0, -1.0, 1.0])
    stiffness.assemble()
    displacement, force = stiffness.createVecs()
    force.array_w[:] = 0.0, 1.0
    factor = PETSc.PC().create(PETSc.COMM_SELF)
    factor.setOperators(stiffness)
    factor.setType("cholesky")
    factor.setFactorSolverType("mumps")
    factor.apply(force, displacement)
    if not np.allclose(displacement.array_r, (1.0, 2.0)):
        raise AnalysisError("it gives a wrong answer")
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
