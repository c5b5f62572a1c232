"""Make an environment ready, and print the path of its Python. This runs on any Python 3, to find a newer one.

An active environment that has DOLFINx 0.11 is used, and only gains the packages that it lacks. Otherwise .venv is made
from the pinned versions in requirements.txt.

With --lowest, .venv-lowest is made instead, with each dependency at the lowest version that pyproject.toml allows.
"""

from __future__ import annotations

import ctypes.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
# What the gmsh wheel loads, and what PyVista draws with when there is no screen, by Debian's package names.
LIBRARIES = {
    "GLU": "libglu1-mesa",
    "GL": "libgl1",
    "Xcursor": "libxcursor1",
    "Xft": "libxft2",
    "Xinerama": "libxinerama1",
    "gomp": "libgomp1",
    "OSMesa": "libosmesa6",
}
HAS_DOLFINX = """
import importlib.util, os, sys
os.environ.setdefault("UCX_TLS", "self,sm,tcp")
if importlib.util.find_spec("dolfinx_solver"):
    import dolfinx_solver
import dolfinx
sys.exit(not dolfinx.__version__.startswith("0.11") or sys.version_info < (3, 12))
"""
LACKING = """
import importlib.util, re, tomllib
project = tomllib.load(open("pyproject.toml", "rb"))["project"]
modules = {"import-linter": "importlinter", "pillow": "PIL", "pytest-xdist": "xdist"}
for wanted in project["dependencies"] + project["optional-dependencies"]["dev"]:
    name = re.match(r"[\\w.-]+", wanted)[0]
    if not importlib.util.find_spec(modules.get(name, name.replace("-", "_").lower())):
        print(wanted)
"""
LOWEST = """
import tomllib
project = tomllib.load(open("pyproject.toml", "rb"))["project"]
extras = project["optional-dependencies"]
print(*(wanted.replace(">=", "==") for wanted in project["dependencies"]), *extras["binary"], *extras["dev"])
"""
CAN_HOST = """
import ensurepip, os, sys, sysconfig
sys.exit(sys.version_info < (3, 12) or not os.path.exists(os.path.join(sysconfig.get_path("include"), "Python.h")))
"""


def passes(python: str | Path, code: str) -> bool:
    return subprocess.run([str(python), "-c", code], capture_output=True, check=False).returncode == 0


def call(*command: str | Path) -> None:
    print("+", *command, file=sys.stderr, flush=True)
    if subprocess.run([str(part) for part in command], cwd=ROOT, stdout=sys.stderr, check=False).returncode:
        sys.exit("The set-up stopped at the command above.")


def system_packages() -> None:
    lacking = [package for library, package in LIBRARIES.items() if not ctypes.util.find_library(library)]
    lacking += [] if shutil.which("gcc") else ["build-essential"]
    if not lacking:
        return
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        sys.exit(f"Some system packages are missing. On Debian or Ubuntu:\n  sudo apt-get install {' '.join(lacking)}")
    call("apt-get", "update", "-qq")
    call("apt-get", "install", "-qq", "--yes", "--no-install-recommends", *lacking)


def new_enough_python() -> str:
    """The versions are pinned for 3.12, so that comes first."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for version in ("3.12", "3.13", "3.14", "3"):
        for python in (shutil.which(f"python{version}"), *sorted(pyenv.glob(f"versions/{version}.*/bin/python"))):
            if python and passes(python, CAN_HOST):
                return str(python)
    sys.exit(
        "No Python 3.12 or later, with venv and its C headers, is on the PATH or under pyenv. Install one"
        " (sudo apt-get install python3.12-venv python3.12-dev, or pyenv install 3.12), or use environment.yml."
    )


def printed(python: str | Path, code: str) -> list[str]:
    return subprocess.check_output([str(python), "-c", code], cwd=ROOT, text=True).split()


def own_environment(lowest: bool = False) -> str:
    folder = ROOT / ".venv-lowest" if lowest else VENV
    python, stamp = folder / "bin" / "python", folder / "installed.txt"
    wanted = f"{ROOT}\n" + "".join((ROOT / name).read_text("utf-8") for name in ("requirements.txt", "pyproject.toml"))
    system_packages()
    if not python.exists() or not passes(python, "import pip"):
        call(new_enough_python(), "-m", "venv", "--clear", folder)
    if not stamp.exists() or stamp.read_text("utf-8") != wanted:
        packages = [*printed(python, LOWEST), "editables"] if lowest else ["--requirement", "requirements.txt"]
        call(python, "-m", "pip", "install", "--quiet", "--no-compile", *packages)
        call(python, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--editable", ".")
        stamp.write_text(wanted, "utf-8")
    return str(python)


def main() -> None:
    if "--lowest" in sys.argv:
        print(own_environment(lowest=True))
        return
    active = shutil.which("python") or shutil.which("python3")
    if not active or Path(active).parent == VENV / "bin" or not passes(active, HAS_DOLFINX):
        print(own_environment())
        return
    if lacking := printed(active, LACKING):
        call(active, "-m", "pip", "install", "--quiet", *lacking)
    print(active)


if __name__ == "__main__":
    main()
