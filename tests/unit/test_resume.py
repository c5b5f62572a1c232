"""A kill changes nothing but what is on the disk. So one run, copied before each of its writes, gives every kill."""

import json
import os
import random
import shutil
import sys
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from support import CYCLE, assert_same_answer, tiny_study, wlcsp, works, write_study

import solder_fem as sf
from solder_fem.materials.catalogue import library
from solder_fem.mechanics.simulation import Simulation
from solder_fem.study.definition.case import Case
from solder_fem.study.storage.folder import claim

WHOLE = wlcsp(1, symmetry="full")


def with_copies(task, folder):
    """The result, and the folder as a kill would leave it at every opening, renaming and removal of a file."""
    copies, watching = [], [True]

    def copy(event, arguments):
        is_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if watching and (is_write or event in ("os.rename", "os.remove")) and str(folder) in str(arguments[0]):
            watching.pop()
            copies.append(shutil.copytree(folder, folder.with_name(f"kill-{len(copies)}")))
            if is_write and arguments[2] & os.O_TRUNC:
                (copies[-1] / Path(arguments[0]).relative_to(folder)).write_bytes(b"cut sh")
            watching.append(True)

    sys.addaudithook(copy)
    try:
        return task(folder), copies
    finally:
        watching.clear()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return tiny_study(tmp_path_factory.mktemp("resume") / "study.toml", package=WHOLE)


@pytest.fixture(scope="module")
def killed(study):
    return with_copies(partial(sf.run, study), study.parent / "uninterrupted")


def index_in(folder, run):
    return next((json.loads(path.read_text()) for path in folder.glob(f"run-{run}-*/checkpoint.json")), {})


def statuses(folder):
    return [json.loads(path.read_text())["run"]["status"] for path in sorted(folder.glob("run-*/run.json"))]


MOMENTS = {
    "in the first cycle": lambda f: statuses(f) == ["unfinished"] and not index_in(f, 1),
    "in a checkpoint's write": lambda f: list(f.glob("run-1-*/.checkpoint-2-*")),
    "in the fields' write": lambda f: list(f.glob("run-2-*/fields-0.vtu")),
    "before the checkpoint's removal": lambda f: statuses(f) == ["done"] and index_in(f, 1),
    "between the runs": lambda f: statuses(f) == ["done"] and not index_in(f, 1) and not index_in(f, 2),
    "in the results' write": lambda f: statuses(f) == ["done", "done"] and list(f.glob(".results.json.*")),
}


def at(moment, killed, tmp_path):
    copy = next(filter(MOMENTS[moment], killed[1])) if moment in MOMENTS else random.Random(moment).choice(killed[1])
    return shutil.copytree(copy, tmp_path / "out")


def test_the_results_are_whole_at_every_moment(killed):
    copies = killed[1]
    readable = [sf.load_result(copy) for copy in copies if (copy / "results.json").exists()]
    assert {run.cycles for each in readable for run in each.runs} >= {0, 3}
    assert {len(each.runs) for each in readable} == {2}
    saved = [json.loads(path.read_text()) for copy in copies for path in copy.glob("run-*/run.json")]
    assert {each["run"]["cycles"] for each in saved} == {0, 1, 2, 3}
    assert all(bool(run.life) == (run.status == "done") for each in readable for run in each.runs)


@pytest.mark.parametrize("moment", [*MOMENTS, 1, 3])
def test_resuming_gives_the_uninterrupted_answer(moment, study, killed, tmp_path, capfd):
    folder = at(moment, killed, tmp_path)
    finished = statuses(folder).count("done")
    saved = sum(len(index_in(folder, run).get("cycles", ())) for run in (1, 2) if run > finished)
    assert_same_answer(sf.run(study, folder, resume=True, progress=True), killed[0])
    said = capfd.readouterr().err
    assert said.count("already done") == finished
    assert said.count(" MPa in A1") == 3 * (2 - finished) - saved
    names = [{path.relative_to(top) for path in top.rglob("*")} for top in (folder, study.parent / "uninterrupted")]
    assert names[0] == names[1]


@pytest.mark.parametrize("solder", ["62Sn36Pb2Ag", "62Sn36Pb2Ag-darveaux"])
def test_adaptive_steps_and_other_laws_resume(solder, tmp_path, capfd):
    solver = {"method": "exact", "cycles": 2, "step_tolerance": 0.05}
    study = write_study(tmp_path / "study.toml", wlcsp(1, symmetry="full", balls={"material": solder}), solver=solver)
    result, copies = with_copies(partial(sf.run, study), tmp_path / "whole")
    folder = next(copy for copy in copies if index_in(copy, 1).get("cycles"))
    assert_same_answer(sf.run(study, folder, resume=True, progress=True), result)
    assert "resumed after cycle 1" in capfd.readouterr().err


def test_a_kill_while_overwriting_never_mixes_two_studies(study, killed, tmp_path):
    folder = at("in a checkpoint's write", killed, tmp_path)
    other = sf.load_study(study, {"stress_free": "100 degC"})
    outcomes = set()
    for copy in with_copies(lambda folder: claim(folder, other, False, True).close(), folder)[1]:
        try:
            claim(copy, other, True, False).close()
            outcomes.add("begun anew")
            assert not list(copy.rglob("checkpoint*"))
        except sf.InputError as error:
            outcomes.add("refused")
            assert "has changed" in str(error)
    assert outcomes == {"refused", "begun anew"}


def test_a_forced_cut_back_matches_a_clean_run(tmp_path, monkeypatch):
    """Steps that are solved and then thrown away must leave no trace in the solder's state."""
    solver = {"method": "exact", "cycles": 1, "step_tolerance": 5e-5}
    study = write_study(tmp_path / "study.toml", WHOLE, solver=solver, profiles=[CYCLE | {"min": "50 degC"}])
    clean, real_start, seeded = sf.run(study, tmp_path / "clean").runs[0], Simulation.start, random.Random(1)

    def start(self, *arguments, **keys):
        real_start(self, *arguments, **keys)
        solve = self.solver.solve
        self.solver.solve = lambda *given: (solve(*given), None)[seeded.random() < 0.15]

    monkeypatch.setattr(Simulation, "start", start)
    forced = sf.run(study, tmp_path / "forced").runs[0]
    assert forced.cut_backs >= clean.cut_backs + 3
    assert works(forced) == pytest.approx(works(clean), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "what"), [("*/checkpoint.json", "checkpoint"), ("*/run.json", "result"), (".solder-fem", "results folder")]
)
def test_a_newer_or_damaged_file_is_refused_by_name(name, what, study, killed, tmp_path):
    (path,) = (folder := at("in a checkpoint's write", killed, tmp_path)).glob(name)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 7}))
    with pytest.raises(sf.InputError, match=f"this {what} has format 7.* Upgrade"):
        sf.run(study, folder, resume=True)
    path.write_text(path.read_text()[:20])
    with pytest.raises(sf.InputError, match=f"{path.name}: this is missing or damaged"):
        sf.run(study, folder, resume=True)


def test_a_checkpoint_with_one_wrong_byte_is_refused(study, killed, tmp_path):
    (path,) = (folder := at("in a checkpoint's write", killed, tmp_path)).glob("*/checkpoint-1-0.npz")
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    with pytest.raises(sf.InputError, match="damaged"):
        sf.run(study, folder, resume=True)


@pytest.mark.parametrize("change", ["cells in another order", "one node moved by 0.1 um"])
def test_a_checkpoint_of_another_mesh_starts_again(change, study, killed, tmp_path, monkeypatch, capfd):
    real = Case.model

    def changed(*given):
        model = real(*given)
        points, cells, parts = model.mesh.points.copy(), model.mesh.cells, model.parts
        if change == "cells in another order":
            cells, parts = cells[::-1], [replace(part, cells=len(cells) - 1 - part.cells) for part in parts]
        else:
            points[points[:, 2].argmax(), 2] += 1e-4
        return replace(model, mesh=sf.Mesh(points, cells), parts=parts)

    monkeypatch.setattr(Case, "model", changed)
    result = sf.run(study, at("in a checkpoint's write", killed, tmp_path), resume=True, progress=True)
    said = capfd.readouterr().err
    assert ("of another mesh" in said, "resumed after" in said, said.count(" MPa in A1")) == (True, False, 6)
    assert ["of another mesh" in str(run.warnings) for run in result.runs] == [True, False]


@pytest.fixture
def later_version(monkeypatch):
    """It has a new key with a default, and other values in its library."""
    for module in ("storage.folder", "storage.checkpoints", "execution.runner"):
        monkeypatch.setattr(f"solder_fem.study.{module}.__version__", "99")
    real = sf.Solver.as_toml
    monkeypatch.setattr(sf.Solver, "as_toml", lambda solver: real(solver) | {"new_key": 1})
    monkeypatch.setitem(library(), "silicon", library()["silicon"] | {"modulus": "169 GPa"})


def test_a_later_version_keeps_finished_runs_and_starts_the_others_again(study, killed, tmp_path, later_version):
    begun = next(copy for copy in killed[1] if statuses(copy) == ["done", "unfinished"] and index_in(copy, 2))
    folder = shutil.copytree(begun, tmp_path / "out")
    with pytest.raises(sf.InputError, match=r"were begun: solver\."):
        sf.run(sf.load_study(study, {"solver.cycles": 4}), folder, resume=True)
    result, copies = with_copies(partial(sf.run, study, resume=True), folder)
    anew = sf.run(study, tmp_path / "anew")
    assert works(result.runs[0]) == pytest.approx(works(killed[0].runs[0]), rel=1e-12)
    assert works(result.runs[1]) == pytest.approx(works(anew.runs[1]), rel=1e-3)
    assert works(result.runs[1]) != pytest.approx(works(killed[0].runs[1]), rel=1e-3)

    killed_again = next(copy for copy in copies if len(index_in(copy, 2).get("cycles", ())) == 2)
    for runs in (result.runs, sf.run(study, killed_again, resume=True).runs):
        assert [f"solved by solder-fem {sf.__version__}" in str(run.warnings) for run in runs] == [True, False]
        assert ["started again" in str(run.warnings) for run in runs] == [False, True]


def test_a_base_that_the_library_has_changed_is_not_the_user_s_change(tmp_path, request):
    file = tiny_study(tmp_path / "study.toml", materials={"silicon": {"base": "silicon", "poisson": 0.25}})
    claim(folder := tmp_path / "out", sf.load_study(file), False, False).close()
    (folder / "results.json").touch()
    request.getfixturevalue("later_version")
    for key, value in (("poisson", 0.28), ("modulus", "150 GPa")):
        with pytest.raises(sf.InputError, match=r"were begun: materials\."):
            claim(folder, sf.load_study(file, {f"materials.silicon.{key}": value}), True, False)
    with (folder / ".solder-fem").open("a") as mark:
        mark.write('\n{"format": 1, "version": "9')  # as a kill would leave it
    claim(folder, sf.load_study(file), True, False).close()


def test_nothing_stored_is_pickled(killed):
    paths = {path.name: path for copy in killed[1] for path in copy.rglob("[!.]*.*") if path.stat().st_size > 10}
    assert {"checkpoint-1-0.npz", "results.json"} <= paths.keys()
    for path in paths.values():
        assert not path.read_bytes().startswith(b"\x80")
        if zipfile.is_zipfile(path):
            with np.load(path, allow_pickle=False) as arrays:
                assert all(array.dtype.kind in "fiub" for array in arrays.values())
