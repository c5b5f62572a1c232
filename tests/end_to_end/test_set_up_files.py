"""The ways to install list the same things, and a wheel holds all that it needs."""

import os
import re
import runpy
import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.version import Version
from support import ROOT, finish, start

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_every_dependency_is_pinned_within_its_range():
    pins = dict(
        re.findall(
            r"^([\w.-]+)==(\S+)$", (ROOT / "requirements.txt").read_text().lower().replace("_", "-"), re.MULTILINE
        )
    )
    for wanted in map(
        Requirement, [*PROJECT["dependencies"], *(r for rs in PROJECT["optional-dependencies"].values() for r in rs)]
    ):
        assert pins[wanted.name] in wanted.specifier


def test_an_environment_is_found_to_lack_just_what_it_lacks(tmp_path):
    lacking = runpy.run_path(str(ROOT / "scripts" / "set_up.py"))["LACKING"]
    assert subprocess.check_output([sys.executable, "-c", lacking], cwd=ROOT, text=True) == ""
    wanted = 'project = { dependencies = ["numpy", "absent>=1"], optional-dependencies = { dev = ["also-absent"] } }'
    (tmp_path / "pyproject.toml").write_text(wanted)
    found = subprocess.check_output([sys.executable, "-c", lacking], cwd=tmp_path, text=True)
    assert found.split() == ["absent>=1", "also-absent"]


def test_the_conda_environment_has_every_dependency_with_the_same_bound():
    listed = set(re.findall(r"^ +- (\S+)", (ROOT / "environment.yml").read_text(), re.MULTILINE))
    conda_names = {"gmsh": "python-gmsh", "matplotlib": "matplotlib-base"}
    wanted = {f"{conda_names.get(r.name, r.name)}{r.specifier}" for r in map(Requirement, PROJECT["dependencies"])}
    assert wanted | {"fenics-dolfinx=0.11.*"} <= listed


def test_the_lowest_environment_pins_every_dependency_and_none_that_is_known_to_fail():
    lowest = runpy.run_path(str(ROOT / "scripts" / "set_up.py"))["LOWEST"]
    pins = dict(
        re.findall(r"(\S+)==(\S+)", subprocess.check_output([sys.executable, "-c", lowest], cwd=ROOT, text=True))
    )
    assert {Requirement(wanted).name for wanted in PROJECT["dependencies"]} <= pins.keys()
    assert Version(pins["typer"]) >= Version("0.19")  # before it, no command starts
    assert Version(pins["pint"]) >= Version("0.24.4")  # before it, no unit is read


@pytest.mark.parametrize(("of_base", "builds"), [("/a:/b:", True), ("/a:/b", False), ("/a::/b:", False)])
def test_the_image_imports_nothing_from_the_working_folder(of_base, builds, tmp_path):
    """The shell expands the ENV line as Docker does."""
    setting, guard = re.search(
        r"^ENV (PYTHONPATH=.*)\nRUN (.*)", (ROOT / "docker" / "Dockerfile").read_text(), re.M
    ).groups()
    (tmp_path / "random.py").write_text("raise SystemExit(7)")
    steps = f"export {setting}; {guard} && python3 -P -c 'import random'".replace("python3", sys.executable)
    done = subprocess.run(
        steps, shell=True, cwd=tmp_path, env=os.environ | {"PYTHONPATH": of_base}, capture_output=True
    )
    assert done.returncode == (0 if builds else 1), done.stderr


def test_the_dockerfile_lists_all_dependencies_but_gmsh_and_does_not_end_as_root():
    text = (ROOT / "docker" / "Dockerfile").read_text()
    code = re.search(r'python3 -c "(.*?)" >', text)[1].replace("/opt/solder-fem", str(ROOT))
    listed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert listed == [wanted for wanted in PROJECT["dependencies"] if not wanted.startswith("gmsh")]
    assert re.findall(r"^(?:FROM|USER) (\S+)", text, re.MULTILINE) == ["dolfinx/dolfinx:v0.11.0", "engineer"]


def test_a_wheel_works_away_from_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT],
        capture_output=True,
        check=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {"solder_fem"}
        wheel.extractall(tmp_path / "site")
    script = (
        "import solder_fem as sf; from solder_fem.study.definition.examples import *;"
        "print(sf.__file__, len(sf.load_study(copy_example('hsieh2014', Path('work'))[0]).cases))"
    )
    done = finish(start([sys.executable, "-c", script], tmp_path, PYTHONPATH=str(tmp_path / "site")))
    assert done.stdout.split() == [str(tmp_path / "site" / "solder_fem" / "__init__.py"), "3"], done.stderr
