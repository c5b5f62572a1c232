"""Every process here has a time-out, so a hang fails its test."""

import re
from pathlib import Path

import pytest
from support import CYCLE, FEW_STEPS, ROOT, command, finish, on_ranks, start, wlcsp, works, write_study

import solder_fem as sf
from solder_fem.mechanics.linalg.solver_choice import Fill

FAULTS = Path(__file__).with_name("faults.py")
SOLVER = FEW_STEPS | {"method": "exact", "cycles": 3, "steps_per_ramp": 4}
PACKAGE = wlcsp(balls={"material": "62Sn36Pb2Ag"}, symmetry="quarter")  # so that two ranks both have solder


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("study") / "study.toml", PACKAGE, solver=SOLVER)


@pytest.fixture(scope="module")
def serial(study):
    return sf.run(study, study.parent / "serial").runs[0]


def with_fault(fault, study, folder, ranks=2):
    return finish(start(on_ranks(ranks, FAULTS, fault, "run", study, "-o", folder)))


def test_adaptive_steps_give_one_answer_on_1_2_and_3_ranks(tmp_path):
    file = write_study(
        tmp_path / "study.toml",
        wlcsp(2, symmetry="quarter"),
        solver={"method": "exact", "cycles": 1, "step_tolerance": 0.02},
    )
    runs = [sf.run(file, tmp_path / str(ranks), ranks=ranks).runs[0] for ranks in (1, 2, 3)]
    assert [run.ranks for run in runs] == [1, 2, 3]
    for run in runs[1:]:
        assert works(run) == pytest.approx(works(runs[0]), rel=1e-3)
        assert run.critical_interface.peak_work_MPa == pytest.approx(runs[0].critical_interface.peak_work_MPa, rel=1e-3)


@pytest.mark.parametrize(("method", "ranks", "tolerance"), [("exact", 3, 1e-3), ("subspace", 2, 1e-2)])
def test_a_rank_that_owns_no_solder(method, ranks, tolerance, tmp_path):
    import pyvista

    file = write_study(tmp_path / "study.toml", PACKAGE, solver=FEW_STEPS | {"method": method, "steps_per_ramp": 3})
    done = with_fault("no-solder", file, tmp_path / "out", ranks)
    assert done.returncode == 0, done.stderr
    run = sf.load_result(tmp_path / "out").runs[0]
    assert pyvista.read(tmp_path / "out" / run.folder / "fields-0.vtu")["joint"].max() == -1
    assert works(run) == pytest.approx(works(sf.run(file, tmp_path / "serial").runs[0]), rel=tolerance)


def test_ranks_import_nothing_from_the_working_folder(study, tmp_path, monkeypatch):
    for name in ("random", "solder_fem"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a script of the user')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    assert sf.run(study, "out", ranks=2).runs[0].ranks == 2


def test_multigrid_for_want_of_memory_is_announced(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(Fill, "bytes_needed", lambda _, kind: 0 if kind == "iterative" else 1e18)
    solver = FEW_STEPS | {"cycles": 1, "steps_per_ramp": 2, "steps_per_dwell": 1}
    run = sf.run(write_study(tmp_path / "study.toml", wlcsp(), solver=solver), tmp_path / "out", progress=True).runs[0]
    assert run.linear_solver == "iterative"
    assert "multigrid is used" in capsys.readouterr().err


def test_the_linear_solvers_agree(tmp_path):
    """PETSc's options pass through. They give the multigrid the levels of a large model, and have it say so."""
    kinds, solver = ["mumps", "direct", "iterative"], FEW_STEPS | {"steps_per_ramp": 2, "steps_per_dwell": 1}
    package, sweep = wlcsp(2, 4, symmetry="quarter"), {"solver.linear_solver": kinds}
    file = write_study(tmp_path / "study.toml", package, solver=solver, sweep=sweep)
    options = f"-iterative_pc_gamg_coarse_eq_limit 50 -iterative_ksp_view ascii:{tmp_path / 'solver.txt'}"
    done = command("run", file, "-o", tmp_path / "out", ranks=2, PETSC_OPTIONS=options)
    assert done.returncode == 0, done.stderr
    assert int(re.search(r"levels=(\d+)", (tmp_path / "solver.txt").read_text())[1]) >= 3
    runs = sf.load_result(tmp_path / "out").runs
    assert [run.linear_solver for run in runs] == kinds
    for run in runs[1:]:
        assert works(run) == pytest.approx(works(runs[0]), rel=0.01)


def test_groups_of_ranks_solve_different_runs(tmp_path):
    file = write_study(tmp_path / "study.toml", wlcsp(symmetry="slice"), profiles=[CYCLE, CYCLE | {"min": "0 degC"}])
    assert command("run", file, "-o", tmp_path / "groups", "--groups", "2", ranks=2).returncode == 0
    apart, shared = sf.load_result(tmp_path / "groups").runs, sf.run(file, tmp_path / "shared", ranks=2).runs
    assert [run.ranks for run in apart + shared] == [1, 1, 2, 2]
    for one, other in zip(apart, shared, strict=True):
        assert works(one) == pytest.approx(works(other), rel=0.01)


def test_no_convergence_names_the_place_and_keeps_the_finished_cycles(study, serial, tmp_path):
    done = with_fault("nan", study, tmp_path)
    assert done.returncode == 1
    time, temperature = re.search(r"no convergence at ([\d.]+) s and ([\d.]+) °C.* Joint A1 ", done.stderr).groups()
    assert (float(time), float(temperature)) == pytest.approx(
        (545.45 + 900 + 3600 + 900 * 98.15 / 165, 26.85), rel=0.01
    )
    assert "Traceback" not in done.stderr
    run = sf.load_result(tmp_path).runs[0]
    assert (run.status, run.cycles, run.life) == ("failed", 1, [])
    assert run.critical_interface.work_MPa == pytest.approx(serial.critical_interface.work_MPa[:1], rel=1e-3)


def test_a_launcher_of_another_mpi_is_caught(study, tmp_path):
    done = command("run", study, "-o", tmp_path, OMPI_COMM_WORLD_SIZE="2", OMPI_COMM_WORLD_RANK="0")
    assert done.returncode == 1
    assert "lone copies" in done.stderr
