"""Loggers' own forms of a log, and rows and columns that do not belong to one."""

import random
import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from solder_fem.errors import InputError
from solder_fem.formats.logs.history import read_history
from solder_fem.formats.logs.temperature_log import read_log
from solder_fem.profiles.profile import Profile

DATA = Path(__file__).parents[1] / "data"
START = datetime(2025, 3, 17, 23, 50)


@pytest.mark.parametrize(
    ("file", "keys", "cycle"),
    [
        ("labview.lvm", {}, "-40 to 125"),
        ("labview-no-x.lvm", {}, "-40 to 125"),
        ("labview-no-x.lvm", {"column": "Temperature", "unit": "degC", "time_column": "X_Value", "time_unit": "s"},
         "-40 to 125"),
        ("hyphen-stamp.csv", {}, "-40 to 125"),
        ("mark-on-every-row.csv", {}, "-40 to 125"),
        ("advice.csv", {}, "-40 to 125"),
        ("same-heading.csv", {"column": "#4"}, "-40 to 125"),
        ("same-heading.csv", {"column": "5"}, "-42 to 123"),
    ],
)  # fmt: skip
def test_loggers_files(file, keys, cycle):
    assert Profile(file=DATA / file, **keys).title == f"{file}, {cycle} °C, 60 min"


@pytest.mark.parametrize(
    ("file", "keys", "message"),
    [
        ("same-heading.csv", {"column": "Chip [°C]"}, '"#4" or "#5"'),
        ("same-heading.csv", {}, 'column = "#4"'),
        ("advice.csv", {"column": "Memory", "time_column": "Memory", "unit": "K"}, "beside the times"),
        ("field.csv", {}, "irregular, as field data.*no cycle that repeats.*cycles_per_year"),
    ],
)
def test_the_message_leads_on(file, keys, message):
    with pytest.raises(InputError, match=message):
        _ = Profile(file=DATA / file, **keys).cycle


def test_the_channel_that_is_suggested_is_a_temperature(write_log):
    with pytest.raises(InputError, match='column = "Chip"'):
        read_log(write_log("Time (s),Load,Chip [°C]\n0,1,20\n1,1,21\n2,1,22"))


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d-%H:%M:%S", "%d/%m/%Y,%H:%M", "%d-%b-%Y/%H:%M:%S", "%Y%m%dT%H%M%SZ", "%Y%m%d%H%M%S", "%Y-%m-%d_%H-%M-%S",
     "%d.%m.%Y %H.%M.%S", "%Y%m%d-%H:%M:%S"],
)  # fmt: skip
def test_other_time_stamps(write_log, form):
    rows = [f"{START + timedelta(minutes=7 * n):{form}};{20 + n}" for n in range(4)]
    assert read_log(write_log("\n".join(["Time;T (°C)", *rows]))).time == approx([0, 420, 840, 1260])


def test_a_time_before_zero_does_not_lose_its_sign(write_log):
    with pytest.raises(InputError, match=r"line 2.*not a time"):
        read_log(write_log("Time,T (°C)\n-00:01:00,1\n00:02:00,2\n00:03:00,3"))


HEAD = "LabVIEW Measurement|\nSeparator|Tab\nDate|2025/03/17\nTime|09:00:00.5\n***End_of_Header***|\n|\n"


def segment(rows, time="09:00:00", names="X_Value|Board|Comment", **tags):
    tags = {"Samples": 2, "Date": "2025/03/17", "Time": time, "Y_Unit_Label": "Deg C", "X0": 0, "Delta_X": 60} | tags
    return "".join(f"{tag}|{value}\n" for tag, value in tags.items()) + f"***End_of_Header***\n{names}\n{rows}\n|\n"


TWO = {"names": "X_Value|Air|Board|Comment", "Y_Unit_Label": "Deg F|Deg C", "X0": "0|0"}


@pytest.mark.parametrize("marks", [("\t", "."), ("\t", ","), (",", ".")])
@pytest.mark.parametrize(
    "body",
    [
        segment("0|20.5|door shut\n60|21\n120|22\n180|23"),
        segment("|20.5\n|21") + segment("|22\n|23", time="09:02:00.0"),
        segment("0|20.5\n60|21") + segment("120|22\n180|23", time="09:02:00.4", X0=120),
        segment("0|20.5\n60|21") + HEAD + segment("0|22\n60|23", time="09:02:00"),
        "***Start_Special***\nPacket_Notes\n7|7\n***End_Special***\n" + segment("|20.5\n|21\n|22\n|23", Samples=4),
        segment("0|20.5\n1|21\n2|22\n3|23", X_Unit_Label="min"),
        segment("0|9|0|20.5\n1|9|60|21\n2|9|120|22\n3|9|180|23", names="X_Value|Air|X_Value|Board|Comment",
                Y_Unit_Label="Volts||Deg C"),
        segment("0|9|20.5\n1|9|21\n2|9|22\n3|9|23\n4|9|", Samples="5|4", Delta_X="1|60", **TWO),
    ],
    ids=["one", "no x", "x runs on", "appended", "special", "minutes", "own x", "own rate"],
)  # fmt: skip
def test_forms_of_a_labview_file(write_log, body, marks):
    log = read_log(write_log((HEAD + body).replace(".", marks[1]).replace("|", marks[0])), column="Board")
    assert (log.time, log.temperature - 273.15) == (approx([0, 60, 120, 180]), approx([20.5, 21, 22, 23]))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (segment("|20\n|21\n|22", Samples=1, Delta_X=1), "single readings at any rate"),
        (segment("0|20\n1|21\n2|22", X_Dimension="Frequency"), "X_Dimension"),
        (segment("0|20\n60|21") + segment("120|22\n180|23", time="15:00:00"), "21600 s.*120 s"),
        (segment("0|20\n60|21") + segment("120|70\n180|71", Y_Unit_Label="Deg F"), "other channels or units"),
        (segment("0|20\nPaused\n60|21\n120|22"), "line 16.*no reading"),
        (segment("0|20\n60|21|x|5\n120|22"), "line 16.*more cells"),
        (segment("0|1|20\n60|1|21\n120|1|22", **TWO), "several channels"),
        (segment(""), "no readings"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_doubtful_labview_file_is_refused(write_log, body, message):
    with pytest.raises(InputError, match=rf"log\.csv.*{message}"):
        read_log(write_log((HEAD + body).replace("|", "\t")))


def test_labview_readings_with_no_times_are_counted(write_log):
    log = read_log(write_log((HEAD + segment("|20\n|21\n|22")).replace("|", "\t")))
    assert re.search("counts 2 readings, but 3", log.warnings[0])


def log_of(path):
    log = read_log(path)
    return [log.time.tolist(), log.temperature.tolist()], log.warnings


def history_of(path):
    return np.array(read_history(path)).tolist(), ()


ROWS = [["Total", "99"], ["Door opened"], ["Max", "125", "0"], ["7", "7", "7"], ["Time (min)", "Temp (°F)", "strain %"]]
COLUMNS = {
    "Uptime": lambda n: f"00:{n:02}:00",
    "Air (°F)": lambda n: f"{70 + n}",
    "Time (min)": str,
    "Unit": lambda n: "°F",
    "Date": lambda n: f"2025-03-{1 + n // 9:02}",
    "Load": lambda n: f"{n % 3}.125",
    "Strain rate": lambda n: "0.001",
    "": str,
}


@pytest.mark.parametrize(("reader", "width"), [(log_of, 2), (history_of, 3)])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_foreign_row_or_column_never_changes_a_history_silently(write_log, reader, width, separator):
    rows = [["Time (s)", "Temp (°C)", "strain"]] + [[f"{90 * n}", f"{20 + n}.5", "0.002"] for n in range(24)]
    rows = [row[:width] for row in rows]
    good, _ = reader(write_log("\n".join(map(separator.join, rows))))
    for seed in range(100):
        pick, altered = random.Random(seed), rows.copy()
        if seed % 2:
            # Among the first readings, a row of numbers is one.
            altered.insert(pick.choice([0, *range(3, 26)]), pick.choice(ROWS))
        else:
            at, (heading, cell) = pick.randint(0, width), pick.choice(list(COLUMNS.items()))
            altered = [[*row[:at], cell(n) if n else heading, *row[at:]] for n, row in enumerate(rows)]
        try:
            found, warnings = reader(write_log("\n".join(map(separator.join, altered))))
        except InputError:
            continue
        assert found == good or warnings, seed
