"""Run the manual's job script under a real Slurm of one node: up to a time limit, back into the queue, and to the end.

It needs root and Debian's slurmctld, slurmd, slurm-client and munge. The daemons get namespaces of their own, so they
see no network but loopback, and none outlives this script.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import solder_fem as sf

ROOT = Path(__file__).resolve().parents[1]
CYCLES = 100  # in each of two runs; enough to outlast the 30 s between Slurm's looks at the clock
STUDY = f"""
profiles = [
    {{ min = "-40 degC", max = "125 degC", ramp = "15 min", dwell = "15 min" }},
    {{ min = "0 degC", max = "100 degC", ramp = "15 min", dwell = "15 min" }},
]
solver = {{ method = "exact", cycles = {CYCLES}, steps_per_ramp = 10, steps_per_dwell = 4 }}

[package]
kind = "wlcsp"
mesh = "coarse"
balls = {{ rows = 2, columns = 2, pitch = "0.4 mm", diameter = "0.25 mm" }}
die = {{ size = ["1 mm", "1 mm"], thickness = "0.3 mm" }}
package_pad = {{ diameter = "0.26 mm", opening = "0.22 mm" }}
board = {{ thickness = "0.4 mm" }}
board_pad = {{ diameter = "0.22 mm", opening = "0.3 mm" }}
"""
CONFIGURATION = """
ClusterName=check
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""


def call(*command: str) -> str:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300, check=False)
    return done.stdout + done.stderr


def expect(holds: object, claim: str) -> None:
    print("ok    " if holds else "FAILED", claim, flush=True)
    if not holds:
        sys.exit("".join(f"\n{log}:\n{log.read_text()[-1500:]}" for log in sorted(Path().glob("*.out"))))


def comes_true(condition: Callable[[], object], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(1)
    return True


def start_slurm(folder: Path) -> None:
    def start(*command: str) -> None:
        with Path(f"{command[0]}.out").open("w") as log:
            subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)

    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    Path("slurm.conf").write_text(CONFIGURATION.format(host=socket.gethostname().partition(".")[0], folder=folder))
    call("ip", "link", "set", "lo", "up")
    call("ip", "address", "add", "127.0.0.2/8", "dev", "lo")  # with 127.0.0.1 alone, getaddrinfo sees no IPv4
    folder.chmod(0o755)  # munge insists
    call("mungekey", "--keyfile", "munge.key")
    files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
    start("munged", "--foreground", *(f"--{option}={folder}/munge.{ending}" for option, ending in files.items()))
    expect(comes_true(Path("munge.socket").exists, 30), "munge is up")
    start("slurmctld", "-D")
    start("slurmd", "-D")
    expect(comes_true(lambda: "idle" in call("sinfo"), 60), f"{call('sinfo', '--version').strip()} is up")


def check_lone_copies() -> None:
    """`script` gives srun the terminal that --pty needs."""
    lone = "srun --overlap --mpi=none -n 2 solder-fem run study.toml -o lone"
    expect("lone copies" in call(*lone.split()), "lone copies are refused")
    Path("typed.sh").write_text(f"{lone}\nsetsid -w solder-fem run study.toml -o shell --set solver.cycles=1\n")
    said = call("script", "-qc", "srun -n 2 --pty sh -c '[ $SLURM_PROCID != 0 ] || sh typed.sh'", "pty.out")
    expect("lone copies" in said and not Path("lone").exists(), "so are those started from a shell of srun --pty")
    expect("Results are in shell" in said, "that shell itself solves a study")


def check_time_limit() -> None:
    manual = (ROOT / "docs" / "clusters.md").read_text("utf-8")
    Path("job.sh").write_text(re.findall(r"```sh\n(#!.*?)```", manual, re.DOTALL)[0])
    job = call("sbatch", "--parsable", "--ntasks=2", "--output=job.out", "job.sh").strip()

    def shown(key: str) -> str:
        return re.findall(rf"\b{key}=(\S+)", call("scontrol", "show", "job", job))[0]

    expect(comes_true(lambda: list(Path().glob("results/*/checkpoint-*.npz")), 600), "the job finishes a cycle")
    call("scontrol", "update", f"JobId={job}", "TimeLimit=2")  # the manual's two hours, cut short
    comes_true(lambda: shown("JobState") != "RUNNING", 180)
    expect(shown("Restarts") == "1", "near its time limit it goes back into the queue")
    call("scontrol", "update", f"JobId={job}", "TimeLimit=120")
    comes_true(lambda: shown("JobState") in ("COMPLETED", "FAILED", "TIMEOUT"), 1200)
    expect(shown("JobState") == "COMPLETED", "it starts again and completes")
    said = Path("job.out").read_text("utf-8")
    expect(resumed := re.findall(r"resumed after cycle \d+", said), f"the runs {' and '.join(resumed)}")
    call("srun", "--mpi=pmi2", "-n", "2", "solder-fem", "run", "study.toml", "-o", "whole", "--groups", "2")
    found, wanted = (
        np.array([run.critical_interface.work_MPa for run in sf.load_result(name).runs])
        for name in ("results", "whole")
    )
    error = np.abs(found / wanted - 1).max()
    expect(found.shape == (2, CYCLES) and error < 1e-3, f"each cycle's work is an unbroken job's, within {error:.0e}")


def main() -> None:
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/sbin"])
    if os.geteuid() or not all(map(shutil.which, ("slurmctld", "slurmd", "sbatch", "munged", "ip"))):
        sys.exit("Run this as root, after: apt-get install slurmctld slurmd slurm-client munge iproute2")
    if os.getpid() != 1:
        apart = ["unshare", "--net", "--pid", "--mount-proc", "--kill-child"]
        os.execvp("unshare", [*apart, sys.executable, __file__])
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.chdir(folder)
        Path("study.toml").write_text(STUDY)
        start_slurm(Path(folder))
        check_lone_copies()
        check_time_limit()


if __name__ == "__main__":
    main()
