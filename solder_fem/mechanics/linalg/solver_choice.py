"""Which linear solver suits a model, given the size that its factor would have."""

from platform import node
from typing import NamedTuple

from mpi4py import MPI

from solder_fem._runtime.memory import MACHINES, memory_here
from solder_fem._runtime.startup import ranks_here, world
from solder_fem.errors import InputError
from solder_fem.mechanics.size import memory_needed, model_bytes
from solder_fem.model.model import Model

# Entries between the shared nodes, over those of the ranks' factors. PETSc needs far more memory for each than they do.
_WORTH_CONDENSING = 0.5
_ADVICE = "Use a coarser mesh, a symmetry, or more machines"


class Fill(NamedTuple):
    """Each is summed over the ranks."""

    unknowns: float
    inner: float  # entries in the factor of the inner nodes
    front: float  # in its largest front
    shared: float  # in the dense matrix that is left between the shared nodes

    def bytes_needed(self, kind: str) -> float:
        """Beside the model itself. The weights of PETSc's solvers are rounded from their peaks on a WLCSP."""
        return {
            "direct": 4 * self.inner + 24 * self.front + 80 * self.shared,
            "mumps": 2000 * self.unknowns + 12 * (self.inner + self.shared),
            "iterative": 3500 * self.unknowns,
        }[kind]


def spare_memory(comm: MPI.Intracomm, model: Model) -> float:
    """What the model leaves for the linear solver, in the memory of these ranks. It refuses before any long work."""
    # Ranks outside a user's own communicator cannot be asked where they are, unless all have met before.
    sharing = ranks_here() if MACHINES or comm.size == world().size else comm.allgather(node()).count(node())
    available = float(comm.allreduce(memory_here() / sharing))
    if (needed := memory_needed(model, comm.size)) > available:
        raise InputError(
            f"{model.mesh.unknowns:,} unknowns need about {needed / 1e9:.3g} GB, and there are"
            f" {available / 1e9:.3g} GB. {_ADVICE}."
        )
    return available - model_bytes(model, comm.size)


def choose_linear_solver(asked: str, fill: Fill, spare_bytes: float) -> str:
    """The fastest that fits, of those that `asked` allows."""
    factors = ["direct", "mumps"] if fill.shared <= _WORTH_CONDENSING * fill.inner else ["mumps", "direct"]
    kinds = {"auto": [*factors, "iterative"], "direct": factors}.get(asked, [asked])
    for kind in kinds:
        if fill.bytes_needed(kind) <= spare_bytes:
            return kind
    raise InputError(
        f"the linear solver needs about {min(map(fill.bytes_needed, kinds)) / 1e9:.3g} GB, and the model leaves"
        f" {spare_bytes / 1e9:.3g} GB. {_ADVICE}" + ("." if asked == "auto" else ', or solver.linear_solver = "auto".')
    )
