import os

import pytest
from hypothesis import settings

from solder_fem._runtime.startup import one_thread_each

one_thread_each()
os.environ.setdefault("MPIEXEC_TIMEOUT", "600")  # s; also for the ranks that solder-fem starts by itself
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def own_plugins():
    """What a test registers is forgotten after it."""
    from solder_fem.life.registration import EQUATIONS
    from solder_fem.materials.laws.law import LAWS
    from solder_fem.meshing.kinds import KINDS
    from solder_fem.plugins import registry

    yield
    for register in (LAWS, EQUATIONS, KINDS):
        for name in [name for name in register if register.plugin(name)]:
            del register._entries[name]
    registry.PLUGINS.clear()
    registry.load_installed.cache_clear()


@pytest.fixture
def write_log(tmp_path):
    def write(content):
        (file := tmp_path / "log.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    return write
