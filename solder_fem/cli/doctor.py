"""`solder-fem doctor`: whether this installation can solve a study."""

from dataclasses import asdict

from solder_fem._runtime.startup import launched_rank
from solder_fem.cli.output import JsonFlag, print_json, stdout
from solder_fem.errors import AnalysisError

_STYLES = {"ok": None, "note": "yellow", "failed": "red"}


def doctor(as_json: JsonFlag = False) -> None:
    """Check the compiler, DOLFINx, PETSc, MUMPS, MPI, rendering and the cache, and say how to mend what fails."""
    from solder_fem.doctor.diagnosis import findings

    found, is_first = [], launched_rank() == 0
    for finding in findings():
        found.append(finding)
        if is_first and not as_json:
            stdout.print(f"{finding.status:<8}{finding.name:<11}{finding.detail}", style=_STYLES[finding.status])
            if finding.fix:
                stdout.print(f"{'':<19}{finding.fix}")
    failed = [finding.name for finding in found if finding.status == "failed"]
    if is_first and as_json:
        print_json({"ok": not failed, "checks": [asdict(finding) for finding in found]})
    if failed:
        raise AnalysisError(f"these checks failed: {', '.join(failed)}.")
