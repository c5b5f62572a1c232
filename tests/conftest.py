import os

from hypothesis import settings

from solder_fem._runtime.startup import one_thread_each

one_thread_each()
os.environ.setdefault("MPIEXEC_TIMEOUT", "600")  # s; also for the ranks that solder-fem starts by itself
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
