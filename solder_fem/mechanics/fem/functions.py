"""The solution as DOLFINx functions, for users' own forms and files."""

from collections.abc import Callable
from typing import Any

import dolfinx
import numpy as np

from solder_fem.arrays import Floats, Ints
from solder_fem.mechanics.fem.domain import Domain


class Functions:
    """Each is made when it is first asked for, and from then on is filled by every `update`."""

    def __init__(self, domain: Domain) -> None:
        self._domain, self._made = domain, dict[str, tuple[Any, Ints | slice, Callable[[], Floats]]]()
        self.temperature = dolfinx.fem.Constant(domain.mesh, 0.0)

    def cell_tags(self) -> dolfinx.mesh.MeshTags:
        parts = self._domain.model.cell_part[self._domain.cell_ids].astype(np.int32)
        return dolfinx.mesh.meshtags(self._domain.mesh, 3, np.arange(len(parts), dtype=np.int32), parts)

    def at_nodes(self, name: str, values: Callable[[], Floats]) -> dolfinx.fem.Function:
        """`values` gives this rank's own unknowns."""
        if name not in self._made:
            self._add(name, self._domain.space, slice(None), lambda: self._domain.scatter_forward(values()))
        return self._made[name][0]

    def in_cells(self, name: str, cells: Ints, values: Callable[[], Floats]) -> dolfinx.fem.Function:
        if name not in self._made:
            space = dolfinx.fem.functionspace(self._domain.mesh, ("DG", 0))
            self._add(name, space, space.dofmap.list[cells, 0], values)
        return self._made[name][0]

    def update(self) -> None:
        for function, where, values in self._made.values():
            function.x.array[where] = values()

    def _add(self, name: str, space: Any, where: Ints | slice, values: Callable[[], Floats]) -> None:
        self._made[name] = dolfinx.fem.Function(space, name=name), where, values
        self.update()
