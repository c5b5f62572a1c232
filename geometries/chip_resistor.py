"""A generator of your own: a chip resistor on two flat joints, meshed by gmsh. Every dimension is assumed, in mm.

Run it to solve one: python chip_resistor.py
"""

from itertools import pairwise, product
from pathlib import Path

import gmsh
import numpy as np

import solder_fem as sf


def chip_resistor(file: Path, length: float = 3.2, width: float = 1.6, standoff: float = 0.06) -> sf.MeshPackage:
    """Write a quarter of the part to `file`, as blocks of hexahedra that share their faces."""
    end, side, pad = length / 2, width / 2, 0.45
    xs = [0, end - pad, end - pad / 2, end, end + 2]
    ys = [0, side, side + 2]
    zs = [-1.6, -0.3, 0, standoff / 2, standoff, standoff + 0.55]

    def part_at(x: float, y: float, z: float) -> str | None:
        if z < 0:
            return "board"
        if x > end or y > side:
            return None
        return "body" if z > standoff else "joint" if x > end - pad else None

    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        occ, parts = gmsh.model.occ, dict[str, list[int]]()
        for block in product(pairwise(xs), pairwise(ys), pairwise(zs)):
            low, high = np.transpose(block)
            if name := part_at(*(low + high) / 2):
                parts.setdefault(name, []).append(occ.addBox(*low, *(high - low)))
        occ.removeAllDuplicates()
        occ.synchronize()
        for name, blocks in parts.items():
            gmsh.model.addPhysicalGroup(3, blocks, name=name)
        for _, curve in gmsh.model.getEntities(1):
            gmsh.model.mesh.setTransfiniteCurve(curve, 4)
        for _, face in gmsh.model.getEntities(2):
            gmsh.model.mesh.setTransfiniteSurface(face)
            gmsh.model.mesh.setRecombine(2, face)
        for _, volume in gmsh.model.getEntities(3):
            gmsh.model.mesh.setTransfiniteVolume(volume)
        gmsh.model.mesh.generate(3)
        gmsh.write(str(file))
    finally:
        gmsh.finalize()
    regions = {"board": "FR-4", "body": "alumina", "joint": "SAC305"}
    return sf.MeshPackage(
        file=file, length_unit="mm", symmetry="quarter", joints="joint", regions=regions, crack_length=f"{pad} mm"
    )


if __name__ == "__main__":
    cycle = sf.Profile(min="-40 degC", max="125 degC", ramp="15 min", dwell="15 min")
    study = sf.Study(package=chip_resistor(Path("chip-resistor.msh")), profiles=[cycle])
    print(f"{sf.run(study, 'chip-resistor').runs[0].life[0].characteristic:.0f} cycles")
