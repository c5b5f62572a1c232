"""Why the ranks failed, from what they and their launcher printed."""

import re
import signal

from solder_fem.errors import AnalysisError, InputError

# Ours starts a line, or breaks into a progress bar. "srun: error: " is not ours.
_OURS = re.compile(r"(?:^|[\[#])error: ", re.MULTILINE)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_RULE = re.compile(r"-{40,}\n?")  # Open MPI frames each of its messages
_KILLED = (signal.SIGKILL, -signal.SIGKILL, 128 + signal.SIGKILL)  # as MPICH, Python and Open MPI count it
_NO_CAUSE = "Primary job"  # how Open MPI begins to say that some rank has failed
# Open MPI's own advice is to give it options, which a caller of `run` cannot.
_FIXES = {
    "run as root": "Run as another user, or set OMPI_ALLOW_RUN_AS_ROOT=1 and OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1.",
    "not enough slots": "Use no more ranks than the machine has cores, or than the job has tasks.",
}


def launch_error(launcher: str, status: int, said: str, printed: str) -> InputError | AnalysisError:
    """`said` is the launcher's standard error, and `printed` its standard output."""
    said = _COLOUR.sub("", said)
    if ours := _OURS.search(said):
        message = _RULE.split(said[ours.end() :])[0].strip()
        return InputError(message) if status == 2 else AnalysisError(message)
    words = f"{said}\n{printed}".strip()
    if status in _KILLED or re.search(r"\bsignal 9\b", words):
        return AnalysisError(
            f"the ranks were killed (status {status}), perhaps for want of memory. Go on with resume=True."
            f"\n{words[-2000:]}"
        )
    own_words = unframed(words)[-2000:]  # a rank's traceback, or another launcher's
    cause = f"{launcher_complaint(said)}\n{own_words}".strip() or "It gave no cause. Run `solder-fem doctor`."
    crash = f" ({signal.strsignal(status - 128)})" if status - 128 in signal.valid_signals() else ""
    return AnalysisError(f"{launcher} ended with status {status}{crash}: {cause}")


def launcher_complaint(said: str) -> str:
    """The first paragraph of each message of Open MPI's, with the fix if we know one. Empty if there is none."""
    framed = [text.strip().partition("\n\n")[0] for text in _RULE.split(said)[1::2]]
    complaint = " ".join(" ".join(text for text in framed if not text.startswith(_NO_CAUSE)).split())
    return " ".join([complaint, *(fix for words, fix in _FIXES.items() if words in complaint)])


def unframed(said: str) -> str:
    """All but Open MPI's messages."""
    return "".join(_RULE.split(said)[::2]).strip()
