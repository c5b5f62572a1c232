import json
import os
import sys

import pytest
from support import ROOT, command

from solder_fem.doctor import diagnosis


def program(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def test_doctor_passes_what_works_and_gives_the_fix_for_what_does_not(tmp_path):
    """Another MPI's mpirun comes first on the PATH, there is no compiler, and VTK crashes."""
    program(tmp_path / "mpirun", 'shift 2; exec "$@"')
    (tmp_path / "pyvista.py").write_text("import os; os.kill(os.getpid(), 11)")
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    done = command("doctor", "--json", PYTHONPATH=f"{tmp_path}{os.pathsep}{ROOT}", PATH=path, CC="no-such-compiler")
    checks = {check["name"]: check for check in json.loads(done.stdout)["checks"]}
    assert (done.returncode, done.stderr) == (1, "error: these checks failed: compiler.\n")
    assert [checks[name]["status"] for name in ("cache", "dolfinx", "mumps", "mpi", "gmsh")] == ["ok"] * 5
    assert "lone copies" in checks["mpirun"]["detail"]
    assert "build-essential" in checks["compiler"]["fix"]
    assert checks["rendering"]["status"] == checks["mpirun"]["status"] == "note"
    assert all(bool(check["fix"]) == (check["status"] != "ok") for check in checks.values())


def test_the_compiler_passes():
    assert diagnosis.check("compiler").status == "ok"


def test_a_cache_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SOLDER_FEM_CACHE", str(tmp_path / "file" / "cache"))
    finding = diagnosis.check("cache")
    assert (finding.status, "SOLDER_FEM_CACHE" in finding.fix) == ("failed", True)


@pytest.mark.parametrize(
    ("library", "says"),
    [
        ("import numpy; __version__, default_scalar_type = '0.11.0', numpy.complex128", "complex128"),
        ("import os; os.kill(os.getpid(), 9)", "crashed"),
        ("raise ImportError('libpetsc.so is missing')", "libpetsc.so is missing"),
    ],
)
def test_a_broken_dolfinx(library, says, tmp_path, monkeypatch):
    (tmp_path / "dolfinx.py").write_text(library)
    (tmp_path / "dolfinx_solver.py").touch()
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    finding = diagnosis.check("dolfinx")
    assert finding.status == "failed"
    assert says in finding.detail
    assert "real_" in finding.fix


def test_a_launcher_that_hangs(tmp_path, monkeypatch):
    monkeypatch.setattr(diagnosis, "_PATIENCE", 0.2)
    finding = diagnosis.check_ranks("mpi", [str(program(tmp_path / "mpiexec", "sleep 1000"))], 2, "")
    assert (finding.status, "no answer" in finding.detail) == ("failed", True)


def test_the_cause_that_open_mpi_gives_is_shown(tmp_path):
    launcher = program(tmp_path / "mpiexec", f"printf '%s\\n' {'-' * 74} 'It has no' 'way in.' {'-' * 74}; exit 1")
    assert diagnosis.check_ranks("mpi", [str(launcher)], 2, "").detail.endswith("status 1: It has no way in.")


@pytest.mark.parametrize(("path", "fixes"), [("/a:/b:", ["export PYTHONPATH=/a:/b"]), ("/a:/b", []), ("", [])])
def test_an_empty_entry_in_the_search_path_is_noted(path, fixes, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", path)
    assert [finding.fix for finding in diagnosis.check_search_path()] == fixes
