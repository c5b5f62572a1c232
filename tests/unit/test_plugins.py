"""Registering, checking and carrying plug-ins. docs/extending.md's own examples are tested end to end."""

import functools
import math
import sys

import numpy as np
import pytest
from scipy.optimize import brentq
from support import CYCLE, DATA, NORTON, command, finish, on_ranks, solve, start, study_keys, wlcsp, works, write_study

import solder_fem as sf
from solder_fem.materials.points import VON_MISES, MaterialPoints

pytestmark = pytest.mark.usefixtures("own_plugins")
LAW = """import solder_fem as sf

@sf.creep_law("own")
def rate(stress, temperature, n):
    return 1e-4 * (stress / 25) ** n
"""
OWN = {"SAC305": NORTON | {"creep": {"law": "own", "n": 6}}}
TINY = {"method": "exact", "cycles": 1, "steps_per_ramp": 2, "steps_per_dwell": 1}


def study_with(rate, **options):
    sf.creep_law("own", **options)(rate)
    return sf.Study(**study_keys(wlcsp(1), materials={"SAC305": NORTON | {"creep": {"law": "own"}}}))


@pytest.mark.parametrize(
    "rate",
    [
        lambda s, t: 3e5 * math.sinh(0.9 * s) ** 6.4 * math.exp(-9000 / t),  # it overflows within the table
        lambda s, t: 1e-6 * max(s - 12, 0) ** 3,  # a threshold
        lambda s, t: 1e-7 * s if s < 10 else 1e-6 * (s / 10) ** 8,  # a kink
        lambda s, t: float(np.interp(s, [0, 20, 40, 1e4], [0, 1e-6, 1e-3, 1.0])),  # measured values
    ],
)
@pytest.mark.parametrize("duration", [1e-2, 10, 1e4])
def test_a_tabulated_law_solves_the_functions_own_equation(rate, duration):
    material = study_with(rate).cases[0].materials["SAC305"]
    trials, thrice_shear = np.geomspace(0.01, 300, 40), 3 * material.bulk_and_shear(300)[1]
    points, strain = MaterialPoints.of(material, len(trials)), np.zeros((5, len(trials)))
    strain[0] = trials * VON_MISES / thrice_shear
    points.begin(300.0, duration, restart=True)
    points.evaluate(strain)
    roots = [brentq(lambda s, q=q: s + thrice_shear * duration * rate(s, 300) - q, 0, min(q, 99), xtol=1e-14)
             if q < 99 or 99 + thrice_shear * duration * rate(99, 300) > q else None for q in trials]  # fmt: skip
    known = [root is not None for root in roots]
    assert sum(known) > 30
    assert points.von_mises[known] == pytest.approx(np.array(roots)[known].astype(float), rel=3e-3)


@pytest.mark.parametrize(
    ("rate", "says"),
    [
        (lambda s, t: math.nan, "gives NaN at 0.001 MPa"),
        (lambda s, t: 1e-6 * s if t > 250 else math.nan, "NaN at 0.001 MPa and -40 °C"),
        (lambda s, t: 1e-6 * (s - 5), "a negative rate"),
        (lambda s, t: 1e-6 / s, "falls as the stress rises"),
        (lambda s, t: 1e-6 * s * math.exp(-s / 60), r"falls as the stress rises past (59|60)\.\d MPa"),
        (lambda s, t: math.sqrt(s - 1), "fails at .*ValueError"),
        (lambda s, t: (s - 1) ** 0.5, "fails at .*TypeError"),
        (lambda s, t: None, "fails at"),
        (lambda s, t: 0.0, "no creep"),
        (lambda s, t: math.inf, "already at"),
    ],
)
def test_a_bad_law_is_refused_by_name_before_the_solve(rate, says):
    with pytest.raises(sf.InputError, match=f'materials.SAC305.creep: the creep law "own" .*{says}'):
        study_with(rate)
    material = sf.Material(**NORTON | {"creep": {"law": "own"}})
    with pytest.raises(sf.InputError, match='the creep law "own"'):
        sf.point(material, DATA / "point-history.csv")


@pytest.mark.parametrize(
    ("rate", "evolution", "says"),
    [
        (lambda s, t, state: -s / state, lambda state, r, t: 0.0, "a negative rate"),
        (lambda s, t, state: s / state, lambda state, r, t: math.nan, "evolution .* no finite number"),
        (lambda s, t, state: s / state, lambda state, r, t: brentq(math.sin, 3, 4), "numba cannot compile"),
    ],
)
def test_a_bad_law_with_state_is_refused(rate, evolution, says):
    with pytest.raises(sf.InputError, match=says):
        study_with(rate, evolution=evolution, initial_state=1.0)


@pytest.mark.parametrize(
    ("register", "says"),
    [
        (lambda: sf.creep_law("garofalo")(lambda s, t: s), "built-in creep law"),
        (lambda: sf.creep_law(lambda s, t: s), "needs a short name"),
        (lambda: sf.creep_law("own")(lambda s: s), "must take stress, temperature"),
        (lambda: sf.creep_law("own")(lambda temperature, stress: stress), "in this order"),
        (lambda: sf.creep_law("own")(lambda s, t, state: s), "has a state"),
        (lambda: sf.creep_law("own", initial_state=1.0)(lambda s, t, state: s), "needs both"),
        (lambda: sf.creep_law("own")(lambda s, t, law: s), 'constant called "law"'),
        (lambda: sf.creep_law("own")(lambda s, t, **more: s), "a plain name"),
        (lambda: sf.creep_law("own")(lambda s, t, A=None: s), "a default other than None"),
        (
            lambda: sf.creep_law("own", evolution=lambda s, r, t, n=1: n, initial_state=1)(lambda s, t, state, n=6: n),
            '"n" different defaults',
        ),
        (lambda: sf.life_equation("own")(lambda energy: 1), "takes no damage"),
        (lambda: sf.life_equation("exhaustion")(lambda work: 1), "built-in life equation"),
        (lambda: sf.package_kind("own", sf.Bga), "Package of its own"),
    ],
)
def test_bad_registrations(register, says):
    with pytest.raises(sf.InputError, match=says):
        register()


def test_constants_are_plain_numbers_unless_they_have_a_unit_type():
    @sf.creep_law("own")
    def rate(stress, temperature, A, Q: sf.Activation, n=1):
        return A * stress**n * math.exp(-Q / temperature)

    def law(**keys):
        return sf.Material(**NORTON | {"creep": {"law": "own", **keys}}).creep

    assert (law(A=2, Q="1 eV").Q, law(A=2, Q="1 eV").n) == (pytest.approx(11604.5, abs=0.1), 1)
    for keys, says in [
        ({"A": "2 1/s", "Q": "1 eV"}, "creep.A: .*plain number"),
        ({"A": 2, "Q": 6500}, "creep.Q: .*no unit"),
        ({"A": 2}, "creep.Q: this key is missing"),
        ({"A": 2, "Q": "1 eV", "m": 1}, "creep.m: unknown key"),
    ]:
        with pytest.raises(sf.InputError, match=says):
            law(**keys)


@pytest.mark.parametrize(("cycles", "says"), [(lambda work: -work, "-0.5 cycles"), (lambda work: math.nan, "nan")])
def test_a_life_that_is_no_life_is_refused(cycles, says):
    sf.life_equation("own")(cycles)
    model = sf.life.LifeModel(name="own", shape=4, layer="25 um", equation={"kind": "own"})
    with pytest.raises(sf.InputError, match=f'the life equation "own" gives {says}'):
        sf.life_from_damage(model, work="0.5 MPa")


@pytest.mark.parametrize(
    ("build", "says"),
    [
        (lambda package, request: None, "must return a solder_fem.Model"),
        (lambda package, request: 1 / 0, r"fails in line \d+ \(ZeroDivisionError"),
        (lambda package, request: sf.Study(**study_keys(wlcsp(1))).model(), "none of its keys names"),
    ],
)
def test_a_bad_package_kind_is_refused_by_name(build, says):
    class Own(sf.Package):
        material: str = "SAC305"

    sf.package_kind("own", Own)(build)
    with pytest.raises(sf.InputError, match=f'the package kind "own" .*{says}'):
        sf.check(sf.Study(package=Own(), profiles=[CYCLE]))


@pytest.mark.parametrize(
    ("name", "text", "says"),
    [
        ("law.py", None, "cannot be read"),
        ("law.toml", LAW, "ends in .py"),
        ("law.py", "x = 1\n", "registers nothing"),
        ("law.py", "import solder_fem\ndef (\n", "SyntaxError.*line 2"),
        ("law.py", "import math\nimport nothing_of_this_name\n", "line 2: ModuleNotFoundError"),
    ],
)
def test_bad_files(name, text, says, tmp_path):
    if text:
        (tmp_path / name).write_text(text)
    with pytest.raises(sf.InputError, match=f"{name}: .*{says}"):
        sf.load_plugin(tmp_path / name)


def test_two_files_cannot_define_one_name_but_one_may_be_loaded_twice(tmp_path):
    for name in ("a.py", "b.py"):
        (tmp_path / name).write_text(LAW)
    sf.load_plugin(tmp_path / "a.py")
    sf.load_plugin(tmp_path / "a.py")
    with pytest.raises(sf.InputError, match=r'a\.py and b\.py both define the creep law "own"'):
        sf.load_plugin(tmp_path / "b.py")


def install(folder, name, text):
    (folder / f"{name}.py").write_text(text)
    (info := folder / f"{name}-1.2.dist-info").mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
    (info / "entry_points.txt").write_text(f"[solder_fem.plugins]\n{name} = {name}\n")


def test_an_installed_package_reaches_the_ranks_beside_a_broken_one(tmp_path):
    install(tmp_path, "broken", "raise RuntimeError('out of order')")
    study = write_study(tmp_path / "study.toml", wlcsp(1), materials=OWN, solver=TINY)
    assert "plug-in broken 1.2 cannot be loaded (out of order)" in " ".join(
        command("check", study, PYTHONPATH=f"{tmp_path}:{DATA.parents[1]}").stderr.split()
    )
    install(tmp_path, "mylaws", LAW)
    done = command("run", study, "-o", tmp_path / "out", "-n", "2", PYTHONPATH=f"{tmp_path}:{DATA.parents[1]}")
    assert done.returncode == 0, done.stderr
    (run,) = sf.load_result(tmp_path / "out").runs
    assert (run.ranks, run.plugins[0].source) == (2, "mylaws 1.2")


SCRIPT = f"""{LAW}
class Own(sf.Package):
    material: str = "SAC305"
    base_material: str = "FR-4"
    cap_material: str = "silicon"
    height: sf.Length

@sf.package_kind("own", Own)
def build(package, request):
    top = package.height
    mesh = sf.Mesh.from_lines([0, 0.2, 0.4], [0, 0.2, 0.4], [-0.2, 0, 0.025, top - 0.025, top, top + 0.2])
    cells = [mesh.cells_where(lambda x, y, z: (z > a) & (z < b)) for a, b in ((-1, 0), (0, top), (top, 1))]
    names = package.base_material, package.material, package.cap_material
    ends = [sf.Interface("J", mesh.facets_between(cells[1], other)) for other in cells[::2]]
    return sf.Model(mesh, list(map(sf.Part, cells, names)), ends)

@sf.life_equation("own")
def cycles(work, C):
    return C / work

life = [dict(name="own", shape=4, layer="25 um", equation=dict(kind="own", C=7))]
study = sf.Study(package=Own(height="0.1 mm"), profiles=[{CYCLE}], materials={OWN}, life=life, solver={TINY})
for ranks in (2, 1):
    sf.run(study, f"on-{{ranks}}", ranks=ranks)
"""


def test_what_a_script_defines_reaches_the_ranks_that_it_starts(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = finish(start(on_ranks(1, "script.py"), tmp_path))
    assert done.returncode == 0, done.stderr
    one, two = (sf.load_result(tmp_path / f"on-{ranks}").runs[0] for ranks in (1, 2))
    assert (two.ranks, works(two)) == (2, pytest.approx(works(one), rel=2e-3))
    assert two.life[0].cycles == pytest.approx(7 / two.critical_interface.work_MPa[-1])
    assert two.plugins == one.plugins
    assert [each.source for each in two.plugins] == ["script.py"] * 3


def test_a_changed_plugin_is_not_resumed(tmp_path):
    (file := tmp_path / "law.py").write_text(LAW)
    study = write_study(tmp_path / "study.toml", wlcsp(1), materials=OWN, solver=TINY)
    sf.load_plugin(file)
    sf.run(study, tmp_path / "out")
    sf.load_plugin(file)
    sf.run(study, tmp_path / "out", resume=True)
    file.write_text(LAW.replace("25", "26"))
    sf.load_plugin(file)
    with pytest.raises(sf.InputError, match="has changed since these results were begun: plug-ins"):
        sf.run(study, tmp_path / "out", resume=True)


def test_a_value_that_a_law_takes_from_around_it_is_in_its_digest():
    def digest(exponent):
        return study_with(lambda s, t: 1e-9 * s**exponent).cases[0].plugins[0].digest

    assert digest(3) == digest(3) != digest(4)


def test_a_script_that_changes_after_the_decorator_changes_the_digest():
    script = {"__name__": "__main__"}
    exec("import math, solder_fem as sf\n@sf.creep_law('own')\ndef rate(s, t):\n    return 1e-9 * shape(s)", script)
    digests = set()
    for shape in ("s, n=3: s**n", "s, n=4: s**n", "s: math.sinh(s / 9)", "s: math.tanh(s / 9)"):
        exec(f"shape = lambda {shape}", script)
        study = sf.Study(**study_keys(wlcsp(1), materials={"SAC305": NORTON | {"creep": {"law": "own"}}}))
        digests.add(study.cases[0].plugins[0].digest)
    assert len(digests) == 4


def test_a_law_with_state_follows_a_global_that_has_changed():
    script, history = {"__name__": "__main__", "RATE": 1e-4}, DATA / "point-history.csv"
    exec("def rate(s, t, state):\n    return RATE * (s / 25) ** 6", script)
    own = study_with(script["rate"], evolution=lambda state, r, t: 0.0, initial_state=1.0).cases[0].materials["SAC305"]
    for script["RATE"] in (1e-4, 1e-2):
        norton = sf.Material(**NORTON | {"creep": NORTON["creep"] | {"rate": f"{script['RATE']} 1/s"}})
        assert sf.point(own, history)[-1].work_MPa == pytest.approx(sf.point(norton, history)[-1].work_MPa, rel=1e-4)


@pytest.mark.parametrize("method", ["exact", "snes"])
@pytest.mark.parametrize("state", [False, True])
def test_a_steep_law_leaves_unstressed_solder_stiff(state, method, tmp_path):
    """Its rate underflows at the start of the run."""
    if state:
        sf.creep_law("own", evolution=lambda state, r, t: 0.0, initial_state=1.0)(lambda s, t, _: 1e-4 * (s / 25) ** 12)
    else:
        sf.creep_law("own")(functools.cache(lambda s, t: 1e-4 * (s / 25) ** 12))
    ours, built_in = (
        solve(
            tmp_path / law["law"],
            wlcsp(1),
            materials={"SAC305": NORTON | {"creep": law}},
            solver=TINY | {"method": method},
        )
        for law in ({"law": "own"}, NORTON["creep"] | {"n": 12})
    )
    assert works(ours) == pytest.approx(works(built_in), rel=3e-3)


def test_a_law_that_fails_at_a_later_state_is_named(tmp_path):
    study = study_with(
        lambda s, t, state: 1e-6 * s * math.sqrt(1.001 - state), evolution=lambda state, r, t: 1e3, initial_state=1
    )
    with pytest.raises(sf.AnalysisError, match='The plug-in law "own" may be at fault'):
        sf.run(study, tmp_path)


def test_a_threshold_is_not_exported_as_a_norton_law(tmp_path):
    with pytest.raises(sf.InputError, match=r'no Norton law.* comes near "own"'):
        sf.export_calculix(study_with(lambda s, t: 1e-3 * max(s - 12, 0)), tmp_path / "deck.inp")


def test_a_plugin_file_imports_the_modules_beside_it(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", [*sys.path])
    (tmp_path / "laws_of_mine.py").write_text(LAW)
    (tmp_path / "all.py").write_text("import laws_of_mine")
    sf.load_plugin(tmp_path / "all.py")
    assert sf.Material(**OWN["SAC305"]).creep.n == 6
