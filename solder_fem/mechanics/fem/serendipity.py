"""The 20-node hexahedron, with its unknowns at the corners and the middles of the edges."""

from functools import cache
from typing import Any

import basix
import basix.ufl
import numpy as np


@cache
def serendipity() -> Any:
    """Basix's own element spans the same polynomials, but its unknowns are moments along the edges."""
    cell = basix.CellType.hexahedron
    variants = basix.LagrangeVariant.legendre, basix.DPCVariant.legendre
    polynomials = basix.create_element(basix.ElementFamily.serendipity, cell, 2, *variants).wcoeffs
    corners, entities = basix.geometry(cell), basix.topology(cell)
    points = [[corners[each].mean(axis=0)[None][: int(dim < 2)] for each in entities[dim]] for dim in range(4)]
    values = [[np.ones((len(each), 1, len(each), 1)) for each in of_dim] for of_dim in points]
    scalar = basix.ufl.custom_element(
        cell, (), polynomials, points, values, 0, basix.MapType.identity, basix.SobolevSpace.H1, False, 1, 2
    )
    return basix.ufl.blocked_element(scalar, (3,))
