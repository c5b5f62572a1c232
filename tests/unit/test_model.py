"""A model that is put together wrongly is refused, with the cause."""

import numpy as np
import pytest
from support import CYCLE, finish, on_ranks, start, study_keys, wlcsp

import solder_fem as sf

MESH = sf.Mesh.from_lines([0, 1, 2, 3], [0, 1], [-1, 0, 0.1, 1], lambda x, y, z: (abs(z - 0.05) > 0.1) | (x // 1 != 1))
LAYERS = [MESH.cells_where(lambda x, y, z, k=k: np.digitize(z, [0, 0.1]) == k) for k in range(3)]
PARTS = [sf.Part(cells, name) for cells, name in zip(LAYERS, ("FR-4", "SAC305", "silicon"), strict=True)]
LOWER, UPPER = (
    sorted(MESH.facets_between(LAYERS[1], other)[:, None], key=lambda facet: MESH.points[facet, 0].min())
    for other in LAYERS[::2]
)
TOP, BOTTOM = MESH.facets_where(lambda x, y, z: z == 1), MESH.nodes_where(lambda x, y, z: z == -1)
UNNAMED = [
    sf.Part(cells, sf.material(name)) for cells, name in zip(LAYERS, ("FR-4", "63Sn37Pb", "silicon"), strict=True)
]
PUSH = ("0 N", "0 N", "-1 N")


def joint(name, *facets):
    return [sf.Interface(name, each) for each in facets]


def test_one_part_holds_several_joints():
    model = sf.Model(MESH, PARTS, [*joint("right", LOWER[1], UPPER[1]), *joint("left", UPPER[0], LOWER[0])])
    assert [(each.name, each.balls[0].x, each.package.z, each.board.z) for each in model.joints] == [
        ("right", 2.5, 0.1, 0),
        ("left", 0.5, 0.1, 0),
    ]
    assert (model.cell_joint[LAYERS[1]].tolist(), (model.cell_joint >= 0).sum()) == ([1, 0], 2)


def test_facets_may_repeat_and_have_their_nodes_in_any_order():
    model = sf.Model(MESH, PARTS, joint("J", np.sort(UPPER[0], axis=1), np.tile(LOWER[0], (2, 1))))
    assert [face.crack_length for face in (model.joints[0].package, model.joints[0].board)] == pytest.approx(
        2 * [(4 / np.pi) ** 0.5]
    )


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: sf.Mesh(MESH.points[:, :2], MESH.cells), "three finite coordinates"),
        (lambda: sf.Mesh(MESH.points, MESH.cells[:, :4]), "Linear tetrahedra"),
        (lambda: sf.Mesh(MESH.points, MESH.cells + 1), "from 0 to"),
        (lambda: sf.Mesh(np.vstack([MESH.points, [9, 9, 9]]), MESH.cells), "1 nodes belong to no cell"),
        (lambda: sf.Mesh(MESH.points, MESH.cells[:, [0, 1, 3, 2, 4, 5, 7, 6]]), "inverted"),
        (lambda: sf.Mesh(MESH.points, MESH.cells, length_unit="K"), "not a unit of length"),
        (lambda: sf.Mesh.from_lines([0, 1], [0, 1], [0, 1, 2, 3], lambda x, y, z: z // 1 != 1), "not joined"),
        (lambda: sf.Model(MESH.points, PARTS), "give a solder_fem.Mesh"),
        (lambda: sf.Model(MESH, PARTS[0]), "a list of solder_fem.Part"),
        (lambda: sf.Model(MESH, PARTS[:2]), "3 cells are in no part"),
        (lambda: sf.Model(MESH, [*PARTS, sf.Part([0], "copper")]), '"FR-4" and "copper" share cells'),
        (lambda: sf.Model(MESH, [*PARTS, sf.Part([], "copper")]), 'no cells of "copper"'),
        (lambda: sf.Model(MESH, PARTS, symmetry="octant"), "does not end on"),
        (lambda: sf.Model(MESH, PARTS, symmetry="quater"), 'Did you mean "quarter"'),
        (lambda: sf.Part([0], "copper", 183), "stress_free: 183 has no unit"),
        (lambda: sf.Interface("J", UPPER[0], 0.2), "crack_length: 0.2 has no unit"),
        (lambda: sf.Model(MESH, PARTS, joint("J", UPPER[0])), '"J" has 1'),
        (lambda: sf.Model(MESH, PARTS, joint("J", *UPPER)), "in one plane"),
        (lambda: sf.Model(MESH, PARTS, joint("J", UPPER[0], LOWER[1])), "several separate bodies"),
        (lambda: sf.Model(MESH, PARTS, joint("J", UPPER[0], LOWER[0]) + joint("K", UPPER[0], LOWER[0])), "one body"),
        (lambda: sf.Model(MESH, PARTS, joint("J", UPPER[0], MESH.facets_where(lambda x, y, z: x == 0))), "no level"),
        (lambda: sf.Model(MESH, PARTS, joint("J", UPPER[0], BOTTOM[None, [0, 1, 6, 7]])), "no faces of cells"),
        (
            lambda: sf.Model(sf.Mesh(MESH.points, MESH.cells, length_unit="m"), PARTS, joint("J", UPPER[0], LOWER[0])),
            "100 mm high",
        ),
        (lambda: sf.Support(BOTTOM, "up"), "give axes"),
        (lambda: sf.Model(MESH, PARTS, [], [sf.Support(BOTTOM, "xz")]), "still free to move along y"),
        (lambda: sf.Load(TOP, (0, 0, -1)), "force: 0 has no unit"),
        (lambda: sf.Model(MESH, PARTS, [], [], [sf.Load(TOP, PUSH)]), "Add a support"),
        (lambda: sf.Model(MESH, PARTS, [], [sf.Support(BOTTOM)], [sf.Load(UPPER[0], PUSH)]), "outer surface"),
        (lambda: sf.Simulation(sf.Model(MESH, [sf.Part(np.arange(8), "coper")]), CYCLE), 'Did you mean "copper"'),
        (lambda: sf.Simulation(sf.Model(MESH, PARTS), CYCLE | {"max": "230 degC"}), "would melt"),
        (lambda: sf.Simulation(sf.Model(MESH, UNNAMED), CYCLE | {"max": "200 degC"}), "melts at 183"),
        (lambda: sf.Simulation(sf.Model(MESH, [sf.Part(np.arange(8), "SAC305", "400 degC")]), CYCLE), "would melt"),
        (
            lambda: sf.Simulation(sf.Model(MESH, PARTS), CYCLE, solver={"method": "snes"}, terms=[lambda *_: None]),
            "UFL",
        ),
        (lambda: sf.Simulation(sf.Model(MESH, PARTS), CYCLE, layers=[0.025]), "layers: 0.025 has no unit"),
        (
            lambda: sf.Simulation(
                sf.Model(MESH, PARTS, joint("J", UPPER[0], LOWER[0]), materials={"SAC305": sf.material("copper")}),
                CYCLE,
            ),
            'the joint "J" .* no creep law',
        ),
    ],
)
def test_refusals(make, says):
    with pytest.raises(sf.InputError, match=says):
        make()


def test_every_public_name_loads_without_dolfinx_or_mpi():
    code = "import sys; from solder_fem import *; print(Simulation.__name__, {'dolfinx', 'mpi4py'} & set(sys.modules))"
    assert finish(start(on_ranks(1, "-c", code))).stdout == "Simulation set()\n"


def test_a_study_gives_the_model_of_each_run():
    study = sf.Study(**study_keys(wlcsp(1), sweep={"package.die.thickness": ["0.2 mm", "0.5 mm"]}))
    tops = [study.model(run).mesh.points[:, 2].max() for run in (1, 2)]
    assert tops[1] - tops[0] == pytest.approx(0.3)
    assert study.mesh(study.cases[1]).points[:, 2].max() == tops[1]
    with pytest.raises(sf.InputError, match="no run 3"):
        study.model(3)
