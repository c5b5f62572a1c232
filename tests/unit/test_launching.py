"""What is made of a launcher's variables and of its last words, and the manual's job script. No launcher is needed."""

import os
import re
import subprocess
import sys

import pytest
from support import ROOT, finish, start

from solder_fem._runtime.startup import launched_size, world
from solder_fem.errors import AnalysisError, InputError
from solder_fem.study.execution import launch

RULE = "-" * 74


@pytest.fixture
def in_step_of_four(monkeypatch):
    world()
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "4")
    monkeypatch.setenv("SLURM_PTY_PORT", "40000")
    monkeypatch.delenv("SLURM_TASK_PID", raising=False)


@pytest.mark.usefixtures("in_step_of_four")
def test_a_lone_copy_is_refused_though_it_inherits_the_port_of_a_shell(monkeypatch):
    monkeypatch.setenv("SLURM_PROCID", "0")
    assert world.__wrapped__().size == 1
    monkeypatch.setenv("SLURM_PROCID", "3")
    with pytest.raises(AnalysisError, match="lone copies"):
        world.__wrapped__()
    monkeypatch.setenv("SLURM_PROCID", "0")
    monkeypatch.delenv("SLURM_PTY_PORT")
    with pytest.raises(AnalysisError, match="lone copies"):
        world.__wrapped__()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.usefixtures("in_step_of_four")
@pytest.mark.parametrize(("has_terminal", "size"), [(True, 1), (False, 4)])
def test_the_first_task_is_a_shell_only_if_it_has_a_terminal(has_terminal, size, monkeypatch):
    script = f"import os; os.login_tty(os.openpty()[1]) if {has_terminal} else os.setsid()"
    script = f"import os, time; ready = os.dup(1); {script}; os.close(ready); os.close(1); time.sleep(60)"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as task:
        try:
            task.stdout.read()
            monkeypatch.setenv("SLURM_PROCID", "0")
            monkeypatch.setenv("SLURM_TASK_PID", str(task.pid))
            assert launched_size() == size
        finally:
            task.kill()


@pytest.fixture
def launch_script(monkeypatch):
    def carry_out(script):
        monkeypatch.setattr(launch, "launcher_command", lambda *_: ["sh", "-c", script])
        launch.launch(2, [], shown=False)

    return carry_out


@pytest.mark.parametrize(
    ("said", "status", "kind", "message"),
    [
        (
            f"{RULE}\nmpirun has detected an attempt to run as root.\n\nMore.\n{RULE}",
            1,
            AnalysisError,
            r"root\. Run as",
        ),
        (f"{RULE}\nThere are not enough slots\navailable\n{RULE}", 1, AnalysisError, "slots available Use no more"),
        ("srun: error: Invalid job id", 2, AnalysisError, "status 2: srun: error: Invalid job id$"),
        ("", 1, AnalysisError, "no cause.*doctor"),
        (f"error: too thin\n{RULE}\nPrimary job terminated\n{RULE}", 2, InputError, "^too thin$"),
        ("\x1b[31merror: too thin\x1b[0m", 2, InputError, "^too thin$"),
        ("  cycle 2   [###error: no room", 1, AnalysisError, "^no room$"),
        (f"Oops\n{RULE}\nPrimary job terminated\n{RULE}", 139, AnalysisError, r"\(Segmentation fault.*\): Oops$"),
        ("", 9, AnalysisError, "want of memory"),
        (f"{RULE}\nrank 1 exited on signal 9 (Killed).\n{RULE}", 137, AnalysisError, "want of memory"),
    ],
)
def test_only_a_kill_is_put_down_to_memory(said, status, kind, message, launch_script):
    with pytest.raises(kind, match=message) as caught:
        launch_script(f"echo '{said}' >&2; exit {status}")
    assert ("memory" in str(caught.value)) == ("memory" in message)


def test_a_crash_that_mpich_reports_on_standard_output_is_given(launch_script):
    with pytest.raises(AnalysisError, match="status 11: Segmentation fault"):
        launch_script("echo 'Segmentation fault (signal 11)'; exit 11")


def test_variables_that_a_library_sets_behind_python_do_not_reach_the_launcher(launch_script):
    os.putenv("SET_BY_MPI", "1")
    try:
        launch_script('test -z "$SET_BY_MPI"')
    finally:
        os.unsetenv("SET_BY_MPI")


def test_the_message_of_the_ranks_keeps_its_signs(launch_script, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "latin-1")
    with pytest.raises(InputError, match=r"^−40 °C$"):
        launch_script(f"{sys.executable} -c \"import sys; print('error: −40 °C', file=sys.stderr)\"; exit 2")


@pytest.mark.parametrize(
    ("srun", "restarts", "requeued", "status"),
    [
        ("exit 0", "", False, 0),
        ("exit 1", "", False, 1),
        ("sleep 1; kill -USR1 $PPID; sleep 1; exit 1", "", True, 1),
        ("sleep 1; kill -USR1 $PPID; sleep 1; exit 0", "20", False, 0),
    ],
)
def test_the_job_script_goes_back_into_the_queue_only_when_time_runs_out(srun, restarts, requeued, status, tmp_path):
    """With stand-ins for Slurm's commands. `make slurm-check` uses the real ones."""
    script = re.search(r"```sh\n(#!.*?)```", (ROOT / "docs" / "clusters.md").read_text("utf-8"), re.DOTALL)[1]
    for name, text in {"job": script, "srun": f"#!/bin/sh\n{srun}", "scontrol": '#!/bin/sh\necho "$@"'}.items():
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    done = finish(start([tmp_path / "job"], PATH=path, SLURM_JOB_ID="7", SLURM_RESTART_COUNT=restarts), 60)
    assert (done.returncode, done.stdout) == (status, "requeue 7\n" * requeued)
    assert "#SBATCH --signal=B:USR1@" in script
