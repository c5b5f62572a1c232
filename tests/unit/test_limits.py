import copy
import math
import os
import re

import pytest
import tomli_w
from support import CYCLE, NORTON, ROOT, study_keys, tiny_study, wlcsp, write_study

import solder_fem as sf
from solder_fem import limits, units
from solder_fem._runtime.memory import group_limits
from solder_fem.meshing import generator
from solder_fem.study.execution.launch import launcher_command


def test_the_manual_states_every_limit():
    rows = re.findall(
        r"^\|.*\| ([\d,]+) ?(MB|GB|) \| `(\w+)` \|$", (ROOT / "docs/troubleshooting.md").read_text(), re.M
    )
    stated = {name: int(size.replace(",", "")) * {"": 1, "MB": 1e6, "GB": 1e9}[unit] for size, unit, name in rows}
    assert stated == {k: v for k, v in vars(limits).items() if k.startswith(("MOST", "LARGEST", "LONGEST", "DEEPEST"))}


@pytest.mark.parametrize(
    ("key", "value", "says"),
    [
        ("package.balls.rows", limits.MOST_ROWS + 1, "200"),
        ("solver.steps_per_ramp", limits.MOST_STEPS + 1, "2000"),
        ("solver.cycles", limits.MOST_CYCLES + 1, "100"),
        ("sweep", {f"key{n}": [1] * 10 for n in range(30)}, "the limit is 1000"),
        ("packages", ["missing.toml"] * 1001, "the limit is 1000"),
        ("format", 2, "has format 2"),
    ],
)
def test_too_much_is_refused(key, value, says, tmp_path):
    with pytest.raises(sf.InputError, match=says):
        sf.load_study(tiny_study(tmp_path / "study.toml"), {key: value})


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("a = " + "[" * 900_000, "nested more than 12"),
        ("a = " + "{a = " * 20 + "1" + "}" * 20, "nested more than 12"),
        ("a." * 900_000 + "a = 1", "nested more than 12"),
        ("x = {" + '"a" . ' * 300_000 + "a = 1}", "nested more than 12"),
        ("#" * 2_000_001, "over 2 MB"),
        ("format = 0x" + "f" * 100_000, "format: this is not a finite"),
        ("format = " + "9" * 100_000, "not valid TOML"),
        ("k" * 1_000_000 + " = 1", "unknown key"),
        ('package = "~nobody-of-this-name/part.toml"', "no such file"),
        ("format =\u00a01", "no-break"),
        ("```toml", "Remove the lines"),
    ],
    ids=range(11),
)
def test_a_hostile_file_is_refused(text, says, tmp_path):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(sf.InputError, match=says):
        sf.load_study(tmp_path / "study.toml")


def test_a_pipe_or_a_huge_file_is_not_read(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.LARGEST_TABLE + 1)  # a hole, which takes no room
    for keys in ({"package": "pipe"}, {"profiles": [{"file": "pipe"}]}, {"profiles": [{"file": "huge.csv"}]}):
        (tmp_path / "study.toml").write_text(tomli_w.dumps(study_keys(wlcsp()) | keys))
        with pytest.raises(sf.InputError, match=r"a device or a pipe|over 1,000 MB"):
            sf.load_study(tmp_path / "study.toml")


def test_chains_and_circles_of_package_files(tmp_path):
    (tmp_path / "1.toml").write_text(tomli_w.dumps(wlcsp()))
    for number in range(2, 10):
        (tmp_path / f"{number}.toml").write_text(f'base = "{number - 1}.toml"')
    assert sf.load_study(write_study(tmp_path / "study.toml", "8.toml")).packages[0].balls.rows == 2
    with pytest.raises(sf.InputError, match="more than 8 package files"):
        sf.load_study(write_study(tmp_path / "study.toml", "9.toml"))
    (tmp_path / "1.toml").write_text('base = "2.toml"')
    with pytest.raises(sf.InputError, match="circle"):
        sf.load_study(write_study(tmp_path / "study.toml", "2.toml"))


@pytest.mark.parametrize(
    "given",
    ["9**9**9 mm", "1 mm**9**9**9", "1 mm^999999999", "1 " + "m*" * 10**5 + "m", "1 " + "(" * 90, "nan mm", "inf mm",
     "1e999 mm", "1e308 km", "1 mm/0", "1 __import__('os')", math.nan, -math.inf, 16**5000],
    ids=range(14),
)  # fmt: skip
def test_a_hostile_quantity_is_refused(given):
    with pytest.raises(sf.InputError):
        units.parse(given, units.LENGTH)


def leaves(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield from leaves(value) if isinstance(value, dict | list) else [(node, key)]


@pytest.mark.parametrize("number", [math.nan, math.inf])
def test_no_key_takes_a_number_that_is_not_finite(number):
    keys = copy.deepcopy(study_keys(wlcsp(balls={"material": "mine"}), materials={"mine": NORTON}))
    for table, key in leaves(keys):
        good, table[key] = table[key], number
        with pytest.raises(sf.InputError, match=f"{key}: this is not a finite"):
            sf.Study(**keys)
        table[key] = good
    with pytest.raises(sf.InputError, match="poisson"):
        sf.Material(**NORTON | {"poisson": number})


@pytest.mark.parametrize(("rows", "memory", "says"), [(200, "1e6", "limit is 60,000,000"), (60, "4", "there are 4 GB")])
def test_a_model_that_is_too_large_is_refused_before_it_is_meshed(rows, memory, says, monkeypatch):
    monkeypatch.setenv("SOLDER_FEM_MEMORY_GB", memory)
    monkeypatch.setattr(generator, "joint_block", None)
    with pytest.raises(sf.InputError, match=says):
        sf.check(sf.Study(**study_keys(wlcsp(rows, mesh="fine", symmetry="full", detail="all"))))


def test_a_later_run_that_does_not_fit_is_recorded_and_the_rest_go_on(tmp_path, monkeypatch):
    monkeypatch.setenv("SOLDER_FEM_MEMORY_GB", "1")
    packages = [wlcsp(1), wlcsp(40, symmetry="full"), wlcsp(1)]
    solver = {"cycles": 1, "steps_per_ramp": 2, "steps_per_dwell": 1}
    with pytest.raises(sf.AnalysisError, match="there are 1 GB"):
        sf.run(sf.Study(packages=packages, profiles=[CYCLE], solver=solver), tmp_path)
    assert [run.status for run in sf.load_result(tmp_path).runs] == ["done", "failed", "done"]


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("0::/slurm/job/step", {"slurm/job/step/memory.max": "max", "slurm/job/memory.max": "5000"}),
        ("0::/not/mounted", {"memory.max": "5000"}),
        ("4:memory:/job", {"memory/job/memory.limit_in_bytes": "5000", "memory/memory.limit_in_bytes": "9000"}),
    ],
)
def test_a_jobs_memory_limit_is_found(line, files, tmp_path):
    for name, text in {"proc/self/cgroup": line, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert min(group_limits(tmp_path)) == 5000


def test_more_ranks_than_fit_are_not_started(monkeypatch):
    monkeypatch.setenv("SOLDER_FEM_MEMORY_GB", "8")
    monkeypatch.delenv("SLURM_JOB_ID", raising=False)
    with pytest.raises(sf.InputError, match="400 ranks would not fit"):
        launcher_command(400, [])
    monkeypatch.setenv("SLURM_JOB_ID", "1")
    assert "400" in launcher_command(400, [])
