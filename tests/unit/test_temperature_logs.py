import contextlib
import io
import re
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from solder_fem.errors import InputError
from solder_fem.formats.logs.temperature_log import read_log
from solder_fem.profiles.profile import Profile
from solder_fem.results.plots.profile_plot import profile_figure

seeded = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
TIME = np.arange(0, 4 * 3600, 60)
CELSIUS = np.interp(TIME % 3600, [0, 900, 1800, 2700, 3600], [-40, 125, 125, -40, -40])
START = datetime(2024, 3, 4, 22, 30)


def log(heading, row, start=START):
    rows = (
        row.format(s=s, min=s / 60, at=start + timedelta(seconds=int(s)), c=c, f=c * 1.8 + 32, k=c + 273.15)
        for s, c in zip(TIME, CELSIUS, strict=True)
    )
    return "\n".join([heading, *rows]) + "\n"


def assert_read(found, warnings=0):
    assert found.time == approx(TIME)
    assert found.temperature == approx(CELSIUS + 273.15, abs=0.01)
    assert len(found.warnings) == warnings


@pytest.mark.parametrize(
    ("heading", "row", "options"),
    [
        ("time_s,temperature_C", "{s},{c}", {}),
        ("Minutes\tChannel 10 [K]", "{min}\t{k:.2f}", {}),
        ("t,T", "{min},{f:.2f}", {"time_unit": "min", "unit": "degF"}),
        ("", "{s} {c}", {"time_unit": "s", "unit": "°C"}),
        ("Time,Board\ns,°F", "{s},{f:.2f}", {}),
        ("Time (s),Board", "{s},{c} °C", {}),
        ("Time,Air (°C),Board T (°C),Board T max (°C)", "{at},0,{c},200", {"column": "board t"}),
        ("Scan,Time,101 (C)", "1,{at:%m/%d/%Y %H:%M:%S}:250,{c:+.8E}", {}),
        ('"Plot Title: 1"\n"#","Date Time, GMT-08:00","Temp, °F (S/N: 7)","RH, %"',
         "1,{at:%m/%d/%y %I:%M:%S %p},{f:.2f},50", {}),
        ("Datum;Uhrzeit;Temperatur °C", "{at:%d.%m.%Y};{at:%H:%M};{c:.0f},0", {}),
        ("Time, s;Temp, °C;RH, %", "{s},0;{c:.0f},0;40,5", {}),
        ("Timestamp,Elapsed (s),Temp (degC)", "{at:%Y-%m-%dT%H:%M:%S}.000+01:00,{s},{c}", {}),
        ("Time,Temp (°C)", "{at:%a %d %b %Y %H:%M:%S},{c}", {}),
        ("Time,Temp (°C)", "{at:%H:%M:%S},{c}", {}),
        ("Time,Temp (°C)", "{at:%M:%S}.4,{c}", {}),
        ("Time;Temp (°C)", "{min:.0f}:00,000;{c:.0f}", {}),
        ("Time,Temp (°C)", "{at:%M:%S},{c}", {"time_unit": "s"}),
        ("Date,Time,AM/PM,Temp (°C)", "{at:%m/%d/%Y,%I:%M:%S,%p},{c}", {}),
        ("Time (s),Temp (°C)\nMax,125\nMin,-40", "{s},{c}", {}),
        ("Temp (°C),Time (s)\n125,Max\n-40,Min", "{c},{s}", {}),
        ("State,Time (s),Temp (°C)", "Max,{s},{c}", {}),
        ("Time (hh:mm),Temp (°C)", "{at:%H:%M},{c}", {}),
        ("Time,Temp (°C)", "{at:%a %b %d %H:%M:%S %Y},{c}", {}),
        ("Time,Temp (°C)", "{at:%I:%M %p %d.%m.%Y},{c}", {}),
        ("Date,Time,Temp (°C)", "{at:%Y-%m-%d} 00:00:00,{at:%H:%M:%S},{c}", {}),
        ("Timestamp,Air (°C),Board T (°C),Status", "{at:%d %b %Y %H:%M},0,{c},Running", {"column": "Board T"}),
        ("Time (s);Temp (K)", "{s};{k:.3f}", {}),
        ("Time (s),CH1 (°C)", "{s},{c:=+8.2f}", {}),
        ("Time (s),Value,Unit", "{s},{f:.2f},F", {}),
        ("Date/Time,Unit,Value", "{at},F,{f:.2f}", {}),
        ("Time (s),Air,Unit,Board (°C)", "{s},70,F,{c}", {"column": "Board"}),
        ("Temperature log,Oven 3\nTime (s),Board (°C),Limit,130", "{s},{c}", {"column": "Board"}),
        ("Timestamp, Temp (°F), State", "{at}, {f:.2f}, Run", {}),
        ("Time,Temp (°C)", "{at:%a %b %d %H:%M:%S} CEST 2024,{c}", {}),
        ("Temps (min);Température (°C)", "{min};{c}", {}),
        ("Date,Time,Board,Humidity\nyyyy-mm-dd,hh:mm:ss,°C,%RH", "{at:%Y-%m-%d},{at:%H:%M:%S},{c},40", {}),
        ("TIMESTAMP,RECORD,Board\nTS,RN,Deg F\n,,Avg", "{at},7,{f:.2f}", {}),
        ("Channel,Temperature\nMax,125.0\nMin,-40.0\nTime,Temp (°C)", "{at},{c}", {}),
        ("Channel,Name,Function\n101,Board,Type K\n102,Air,Type K\nScan,Time,101 <Board> (C),102 <Air> (C)",
         "1,{at:%m/%d/%Y %H:%M:%S}:031,{c},0", {"column": "Board"}),
        ("CH1,Board,TEMP,TC_K,200.0,degC\nData\nNumber,Date&Time,ms,CH1,CH2,Alarm1-10\nNO.,Time,ms,degC,degC,A12",
         "1,{at:%Y/%m/%d %H:%M:%S},0,{c:=+7.1f},0,LL", {"column": "CH1"}),
    ],
)  # fmt: skip
def test_forms_of_a_log(write_log, heading, row, options):
    assert_read(read_log(write_log(log(heading, row)), **options))


@pytest.mark.parametrize("form", [r"(\1)", r"\1-"])
def test_negatives_as_accountants_write_them(write_log, form):
    assert_read(read_log(write_log(re.sub(r"-([\d.]+)", form, log("time_s,temp_C", "{s},{c}")))))


@pytest.mark.parametrize(
    ("headings", "times"),
    [
        (["Time"], lambda at: [at]),
        (["Date", "Time"], lambda at: [at.date(), at.time()]),
        (["Elapsed"], lambda at: [at - START + timedelta(hours=23)]),
    ],
)
def test_a_workbook(write_log, headings, times):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append([*headings, "Board (°C)"])
    for time, celsius in zip(TIME.tolist(), CELSIUS.tolist(), strict=True):
        book.active.append([*times(START + timedelta(seconds=time)), celsius])
    book.save(file)
    assert_read(read_log(write_log(file.getvalue())))


@pytest.mark.parametrize(
    "times",
    [
        ("23:00:00", "1.00:30:00", "3.00:00:00"),
        ("0 days 23:00:00", "1 days 00:30:00", "3d 0:00:00"),
        ("2024-03-30 23:00+01:00", "2024-03-31T01:30+0200", "2024-04-01 18:00:00.0-05"),
        ("2024-02-28 23:00", "2024-02-29  0:30", "2024-03-02"),
    ],
)
def test_times_over_several_days(write_log, times):
    rows = [f"{time},{20 + row}" for row, time in enumerate(times)]
    assert read_log(write_log("\n".join(["Time,Temp (°C)", *rows]))).time == approx([0, 1.5 * 3600, 49 * 3600])


@settings(seeded, max_examples=20)
@given(
    st.datetimes(datetime(2001, 1, 1), datetime(2040, 1, 1)),
    st.sampled_from(["%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%d.%m.%y %H:%M", "%y-%m-%d %H:%M:%S.%f"]),
    st.sampled_from([("°C", "c"), ("°F", "f"), ("K", "k")]),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.booleans(),
)
def test_round_trip(write_log, start, stamp, scale, separator, encoding, newest_first):
    text = log(
        f"Time{separator}Board ({scale[0]})", f"{{at:{stamp}}}{separator}{{{scale[1]}:.2f}}", start.replace(hour=22)
    )
    heading, *rows = text.splitlines()
    assert_read(read_log(write_log("\r\n".join([heading, *rows[:: -1 if newest_first else 1]]).encode(encoding))))


def test_bad_readings_are_counted_and_left_out(write_log):
    rows = log("Time (s),Temp (°C)", "{s},{c}").splitlines()
    bad = {20: "-9.9e37", 21: "", 50: "OVER", 81: "0", 110: "9999", 111: "NaN"}
    for row, reading in bad.items():
        rows[row + 1] = f"{TIME[row]},{reading}"
    found = read_log(write_log("\n".join(rows)))
    assert found.time == approx(np.delete(TIME, list(bad)))
    assert "6 of 240" in found.warnings[0] and "line 22" in found.warnings[0]


@pytest.mark.parametrize(
    "footer", ["Max,,125\nMin,,-40\nAverage,,42.5", "\nStatistics\n,Max.,125,at,23:00:00\n,Samples,240"]
)
def test_statistics_under_a_log_are_no_readings(write_log, footer):
    assert_read(read_log(write_log(log("No.,Time,Temp (°C)", "1,{at},{c}") + footer)))


def test_labelled_corners_are_no_statistics(write_log):
    found = read_log(write_log("Note,Time (s),T (°C)\nStart,0,25\nMax,600,125\n,900,125\nMin,1800,-40\nEnd,2400,25"))
    assert found.time == approx([0, 600, 900, 1800, 2400])


@pytest.mark.parametrize("heading", ["Step time (min)", "Duration (min)", "Ramp time (min)"])
def test_the_lengths_of_a_program_s_steps_are_no_elapsed_times(write_log, heading):
    file = write_log(f"{heading},Temp (°C)\n5,-40\n10,-40\n15,125\n20,125\n")
    with pytest.raises(InputError, match=r"step's own length.*time_column"):
        read_log(file)
    assert read_log(file, time_column=heading).time == approx([0, 300, 600, 900])


@pytest.mark.parametrize(("title", "warnings"), [("Readings in °F", 1), ("Readings in deg C", 0), ("Oven 3", 0)])
def test_a_title_in_another_scale_is_pointed_out(write_log, title, warnings):
    assert_read(read_log(write_log(log(f"{title}\nTime (s),Temp", "{s},{c}")), unit="degC"), warnings)


def test_tenths_of_a_second(write_log):
    assert read_log(write_log("Time,T (°C)\n59:58.5,1\n59:59.7,2\n00:01.0,3")).time == approx([0, 1.2, 2.5])


@pytest.mark.parametrize(("lost", "ends"), [(CELSIUS > 110, ["hot"]), (CELSIUS < -30, ["cold"]), (TIME % 240 > 0, [])])
def test_a_channel_over_its_range_is_pointed_out(write_log, lost, ends):
    rows = [f"{s},{'OVER' if bad else c}" for s, c, bad in zip(TIME, CELSIUS, lost, strict=True)]
    found = read_log(write_log("\n".join(["Time (s),Temp (°C)", *rows])))
    assert re.findall(r"at the (\w+) end", " ".join(found.warnings)) == ends


def test_the_end_of_summer_time(write_log):
    rows = log("Time,Temp (°C)", "{at},{c}").splitlines()
    later = log("", "{at},{c}", START - timedelta(hours=1)).splitlines()
    assert_read(read_log(write_log("\n".join(rows[:200] + later[200:]))), warnings=1)


def test_rows_that_share_a_minute_are_spread(write_log):
    rows = [f"2024-03-04 10:0{n // 4},{20 + n}" for n in range(12)]
    assert read_log(write_log("\n".join(["Time,Temp (°C)", *rows]))).time == approx(15 * np.arange(12))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (log("Time (s),Air (°C),Board", "{s},{c},{c}"), {}, 'several channels.*column = "Air"'),
        (log("Time (s),TC 1 (°C),TC 2 (°C)", "{s},{c},{c}"), {"column": "TC"}, "may be any of"),
        (log("Time (s),Board (°C)", "{s},{c}"), {"column": "Bord"}, "no column.*Board"),
        (log("Time (s),Temp", "{s},{c}"), {}, 'unit = "degC"'),
        (log("Time (s),Probe F", "{s},{c}"), {}, 'unit = "degC"'),
        (log("Time (s),Temp (°F)", "{s},{f}"), {"unit": "degC"}, "both C and F"),
        (log("Time (s),Temp (K)", "{s},{c}"), {}, "Check the unit"),
        (log("Time (s),Temp (°C x10)", "{s},{c}"), {}, "multiplier"),
        (log("Time,Temp (°C)", "{s},{c}"), {}, "time_unit"),
        (log("Time,Temp (°C)", "{at:%H:%M},{c}"), {}, 'time_unit = "min"'),
        (log("Time (s),Step time (s),Temp (°C)", "{s},{s},{c}"), {}, "time_column"),
        (log("Time (s),Value,Unit", "{s},{f},°F"), {"unit": "degC"}, "both C and F"),
        (log("Time,Unit,Value", "{at},F,{f}"), {"unit": "degC"}, "both C and F"),
        (log("0,20\n60,21\nTime (s),T (°C)", "{s},{c}"), {}, "line 1.*above the table"),
        (log("Time (s),Sensor,T (°C)", "{s},1,{c}\n{s}.5,2,20"), {}, "take turns between 2 channels"),
        (log("Time (s),Where,T (°C)", "{s},board,{c}\n{s},air,20"), {}, "take turns between 2 channels"),
        (log("Time,T (°C)", "{at:%Y-%m-%d %H}:00,{c}"), {}, "share a time"),
        ("Time,T (°C)\n10:00:00,1\n10:61:00,2\n11:30:00,3", {}, "line 3.*not a time"),
        ("Time (s),T (°C)\n0,1\n9,2\n5,3\n20,4", {}, "line 4.*earlier"),
        ("Time,T (°C)\n10:00:00,1\n10:00:10,2\nMean,1.5\n10:00:20,3", {}, "line 4.*not a time"),
        (log("Time,T (°C)", "{at:%M:%S}.00,{c}"), {}, 'time_unit = "s"'),
        ("Time,T (°C)\n00:01.0,1\n00:02.0,2\n00:03.0,3\nlate,4", {}, "line 5.*not a time"),
        (log("Date,Time,T (°C)", "{at:%Y-%m-%d},{at:%M:%S}.0,{c}"), {}, "not a time"),
        ("Time,T (°C)\n" + "".join(f"{n % 40}:00.0,{n}\n" for n in range(99)), {}, "line 42.*earlier"),
        (log("Time (s),Setpoint (°C),Actual", "{s},{c},{c}"), {}, 'column = "Actual"'),
        ("Time,T (°C)\n01/02/2024 9:00,1\n02/02/2024 9:00,2\n03/02/2024 9:00,3", {}, "line 3.*day_first"),
        (log("Time,T (°C)", "{at:%m/%d/%Y %H:%M},{c}", datetime(2024, 3, 20)), {"day_first": True}, "day_first"),
        ("Time (s);T (°C)\n1.000;1\n2.000;2\n3.000;3", {}, 'decimal = "point"'),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_ambiguous_is_refused(write_log, text, options, message):
    with pytest.raises(InputError, match=rf"log\.csv.*{message}"):
        read_log(write_log(text), **options)


def test_a_profile_from_a_file(write_log):
    profile = Profile(file=write_log(log("Time (s),Air,Board T", "{s},0,{c}")), column="Board T", unit="degC")
    assert profile.title == "log.csv, -40 to 125 °C, 60 min"
    assert "4 segments" in profile.assumptions[-1] and profile.warnings == []
    assert Profile(**profile.as_toml()) == profile
    assert [len(profile_figure(each).axes) for each in (profile, Profile(standard="IPC-9701 TC1"))] == [2, 1]


@settings(seeded, max_examples=50)
@given(
    st.sampled_from([b"", log("Time,T (C)", "{at:%d/%m/%y %H:%M},{c}").encode(), log("t_s,T_C", "{s},{c}").encode()]),
    st.integers(0, 2000),
    st.integers(0, 5000),
    st.binary(max_size=30) | st.text('0123456789:,./-e \n"', max_size=30).map(str.encode),
)
def test_any_bytes_give_a_cycle_or_our_error(write_log, good, at, cut, junk):
    with contextlib.suppress(InputError):
        assert Profile(file=write_log(good[:at] + junk + good[at + cut :])).cycle.period > 0
