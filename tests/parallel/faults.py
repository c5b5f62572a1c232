"""solder-fem with one thing changed, named by the first argument. The rest are the command's own."""

import itertools
import os
import resource
import signal
import sys
import time
from pathlib import Path

import numpy as np

from solder_fem._runtime.startup import world
from solder_fem.cli.app import main
from solder_fem.mechanics import simulation, stepping
from solder_fem.mechanics.equilibrium import Equilibrium
from solder_fem.mechanics.fem import partition

(fault, _, amount), comm = sys.argv.pop(1).partition("="), world()
is_last = comm.rank == comm.size - 1
real_force, real_cycle, cycles_begun = Equilibrium.solder_force, simulation.Simulation.cycle, []


def before_cycle(number, action):
    """On the last rank alone."""

    def cycle(self, watcher):
        cycles_begun.append(None)
        if len(cycles_begun) == number and is_last:
            action()
        return real_cycle(self, watcher)

    simulation.Simulation.cycle = cycle


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


if fault == "no-solder":
    shared = partition.cells_of_rank

    def board_apart(model, rank, ranks):
        board = np.flatnonzero(model.mesh.points[model.mesh.cells, 2].max(axis=1) < -0.05)
        return board if rank == 0 else np.setdiff1d(shared(model, rank - 1, ranks - 1), board)

    partition.cells_of_rank = board_apart
elif fault == "nan":

    def solder_force(self, displacement):
        return real_force(self, displacement * np.nan if self.temperature < 300 else displacement)

    stepping._SHORTEST = 1e-3
    before_cycle(2, lambda: setattr(Equilibrium, "solder_force", solder_force))
elif fault == "crash":
    before_cycle(2, lambda: 1 / 0)
elif fault == "kill-after":  # so many steps of the cycles
    steps = itertools.count(1)

    def counted(self, watcher):
        return real_cycle(self, lambda step: kill() if next(steps) == int(amount) and is_last else watcher(step))

    simulation.Simulation.cycle = counted
elif fault == "kill-in-checkpoint":  # the second, with this rank's part half written
    before_cycle(2, lambda: setattr(np, "savez", lambda file, **_: (file.write(b"PK"), file.flush(), kill())))
elif fault == "full-disk":
    before_cycle(2, lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
elif fault == "endless":  # a second cycle that steps for ever, for a signal to arrive in

    def endless(self, watcher):
        Path(f"stepping.{os.getpid()}").touch()
        while True:
            time.sleep(0.05)
            watcher(simulation.Step(2, 0.5, 0.0, 25.0))

    def first(self, watcher):
        simulation.Simulation.cycle = endless
        return real_cycle(self, watcher)

    simulation.Simulation.cycle = first
main()
