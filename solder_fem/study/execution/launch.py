"""Starting solder-fem on several ranks."""

import codecs
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import tomli_w

from solder_fem._runtime.memory import memory_here
from solder_fem._runtime.startup import end_with_parent, launched_size, own_python, require_dolfinx
from solder_fem.errors import AnalysisError, InputError
from solder_fem.formats.writing import save_text, writing
from solder_fem.study.execution.launch_errors import launch_error

if TYPE_CHECKING:
    from solder_fem.results.result import Result
    from solder_fem.study.definition.study import Study

_LEAST_PER_RANK = 0.2e9  # bytes; assumed, for Python and its libraries alone
_OTHER_MACHINES = ("SLURM_JOB_ID", "PBS_NODEFILE", "LSB_JOBID", "PE_HOSTFILE", "HYDRA_HOST_FILE")


def own_mpiexec() -> str:
    """The environment's own comes first: it need not be on the PATH, and another may belong to another MPI."""
    beside = [Path(sys.executable).parent, Path(sys.prefix) / "bin", Path(sys.argv[0]).resolve().parent]
    if (spec := importlib.util.find_spec("mpi4py")) and spec.origin:
        beside.append(Path(spec.origin).parents[min(4, len(Path(spec.origin).parents) - 1)] / "bin")
    search = os.pathsep.join([*map(str, beside), os.environ.get("PATH", "")])
    if not (mpiexec := shutil.which("mpiexec", path=search) or shutil.which("mpirun", path=search)):
        raise AnalysisError(
            "there is no mpiexec to start the ranks. Install the MPI that DOLFINx uses, or leave out -n."
        )
    return mpiexec


def launcher_command(ranks: int, arguments: Sequence[str]) -> list[str]:
    require_dolfinx()
    if launched_size() > 1:
        raise InputError("mpirun has already started the ranks. Leave out either mpirun or -n.", "-n")
    if ranks * _LEAST_PER_RANK > memory_here() and not any(name in os.environ for name in _OTHER_MACHINES):
        raise InputError(
            f"{ranks} ranks would not fit in this machine's {memory_here() / 1e9:.3g} GB. Use one for each core.", "-n"
        )
    return [own_mpiexec(), "-n", str(ranks), *own_python(), "-m", "solder_fem", *arguments]


def run_on_ranks(study: "Study", folder: Path, ranks: int, flags: Sequence[str], shown: bool) -> "Result":
    """The ranks get the study in a file that lies with the results, as other machines do not see our /tmp."""
    from solder_fem.plugins.files import carried
    from solder_fem.results.store import load_result

    shared = folder if folder.is_dir() else folder.parent
    with writing(folder):
        shared.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix=".study-", dir=shared)
    with scratch:
        save_text(path := Path(scratch.name) / "study.toml", tomli_w.dumps(study.as_given()))
        if plugins := carried({each for case in study.cases for each in case.plugins}):
            save_text(carrier := path.with_name("plugins.py"), plugins)
            flags = [*flags, f"--plugin={carrier}"]
        launch(ranks, ["run", str(path), "-o", str(folder), *flags], shown)
    return load_result(folder)


def launch(ranks: int, arguments: Sequence[str], shown: bool) -> None:
    """Run the command on several ranks, and raise its error. The ranks never outlive this call, or this process."""
    command, said = launcher_command(ranks, arguments), ""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    with (
        tempfile.TemporaryFile() as printed,  # MPICH's launcher reports a dead rank there
        subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=subprocess.PIPE,
            # Not inherited: once started here, Open MPI adds variables behind os.environ that stop its own launcher.
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            start_new_session=True,  # Ctrl-C comes to us alone
            preexec_fn=end_with_parent,
        ) as child,
    ):
        assert child.stderr
        try:
            while chunk := os.read(child.stderr.fileno(), 65536):
                said += (text := decoder.decode(chunk))
                if shown:
                    print(text, end="", file=sys.stderr, flush=True)
            child.wait()
        except BaseException:
            child.terminate()
            child.communicate()  # until they have stopped; a second Ctrl-C kills them
            raise
        finally:
            child.kill()
        if child.returncode:
            printed.seek(0)
            raise launch_error(command[0], child.returncode, said, printed.read().decode(errors="replace"))
