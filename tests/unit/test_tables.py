import contextlib
import io
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from solder_fem.errors import InputError
from solder_fem.formats.life_data.correlation import read_correlation
from solder_fem.formats.life_data.lives import read_lives
from solder_fem.formats.logs.history import read_history
from solder_fem.formats.tables.table import read_table
from solder_fem.formats.text import read_text

DATA = Path(__file__).parents[1] / "data"
seeded = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


@pytest.fixture
def write(tmp_path):
    def write(content):
        (tmp_path / "table.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "table.csv"

    return write


def workbook(percent=(), **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in percent:
            sheet[cell].number_format = "0.0%"
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('max = "125 °C"\npad = "220 µm"\n', page)
        for page in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850")
    ]
    + [
        ("Größe, café\n", "cp1252"),
        ("Температура, °C\n", "cp1251"),
        ("温度 (℃)\n", "cp932"),
        ("温度 (℃)\n", "gbk"),
        ("溫度 (℃)\n", "cp950"),
        ("lot,cycles\nпартия 1,1000\nпартия 2,1100\n", "cp1251"),
        ("ПАРТИЯ А;1000\n", "cp1251"),
        ("лот 1,1000\n", "cp1251"),
        ("παρτίδα 1,1000\n", "cp1253"),
        ("próbka złącza,1000\n", "cp1250"),
        ("批次1,1000\n", "gbk"),
        ("ロット1,1000\n", "cp932"),
        ("로트 1,1000\n", "cp949"),
    ],
)
def test_text_in_any_encoding(write, text, encoding):
    assert read_text(write(text.replace("\n", "\r\n").encode(encoding))) == text


def test_unreadable_files_are_named(tmp_path, write):
    for path, cause in ((tmp_path / "gone.csv", "no such file"), (tmp_path, "folder"), (write(b"\x89PNG\0\0"), "text")):
        with pytest.raises(InputError, match=f"{path.name}.*{cause}"):
            read_text(path)


def test_the_reference_history():
    time, temperature, strain = read_history(DATA / "point-history.csv")
    assert (len(time), time[-1], temperature[3], strain[3]) == approx((7, 5040, 233.15, -0.004))


@pytest.mark.parametrize(
    "content",
    [
        "time (min),Temperature [K],strain %\n0,298.15,0\n1.5,233.15,-0.4",
        "STRAIN;TEMPERATURE_F;TIME_S\n0;77;0\n−0,004;−40;90",
        "Time history of strain, run 2\n\n;;\ntime/h;Temp, °C;Strain (mm/mm)\n0;25;0\n;;\n0,025;-40;-4e-3\n",
        "time,temperature,strain\ns,°C,%\n0,25,0\n90,-40,-0.4",
        "# made by a script\n# time_s temperature_C strain\n0 25 0\n# cold end\n90 -40 -0,004",
        "time (s) temperature (°C) strain %\n0 25 0\n90 -40 -0.4",
        "Elapsed time in s   Temperature in C   Strain\n-----   -----   -----\n 0   25   0\n90  -40  -0.004",
        "| time_ms | temp_c | strain |\n|---|---|---|\n| 0 | 25 | 0% |\n| 90 000 | -40 | -0.4% |",
        'sep=,\n"time_s","temperature_C","strain",note\n"0","25","0","two\nlines"\n"90","-40","-0,004",',
        "time,temperature,strain\n0 min,25 °C,0\n1.5 min,-40 °C,-0.004",
        'time_ms,temperature_C,strain\n0,25,0\n"90,000",-40,-0.004',
        "time_ms;temperature_C;strain\n0;25;0\n90.000;-40;-0,004",
        pytest.param(
            workbook(["C4"], Run=[["Run 2"], ["time_s", "temp_C", "strain %"], [0, 25, "0%"], [90, -40, -0.004]]),
            id="xlsx",
        ),
    ],
)
def test_forms_of_one_history(write, content):
    assert np.ravel(read_history(write(content))) == approx([0, 90, 298.15, 233.15, 0, -0.004])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time_s,temperature_C,strain\n", "no rows"),
        ("0,25,0\n90,-40,0", "no row of headings"),
        ("Zeit,Wärme,Dehnung\n0,25,0", 'is missing. There are "Zeit", "Wärme", "Dehnung"'),
        ("Lauf 2\nZeit;Wärme;Dehnung\n0;25;0\n1;25;0", 'is missing. There are "Zeit", "Wärme", "Dehnung"'),
        ("time,temperature_C,strain\n0,25,0", 'column "time": no unit'),
        ("time_s,temperature,strain\n0,25,0", 'column "temperature": no unit'),
        ("time_s (min),temperature_C,strain\n0,25,0", "two different units"),
        ("time x1000 s,temperature_C,strain\n0,25,0", "multiplier"),
        ("time_s,temperature_C,strain (1e-3)\n0,25,0", "unit is not understood"),
        ("time_s,temperature_C,strain\n0,25,1.5", "per cent"),
        ("time_s,temperature_K,strain\n0,-40,0", "line 2.*absolute zero"),
        ("time_s,temperature_C,strain\n9,25,0\n\n8,25,0", "line 4.*must not decrease"),
        ("time_s,temperature_C,strain\n0,25,0\n1,nan,0", "line 3.*not a finite number"),
        ("time_s,temperature_C,strain\n0,25,0\n1,,0", "line 3.*empty"),
        ("time_s,temperature_C,strain\n0,25,0\n1,25,0\n2,25,0,004", "line 4.*4 cells"),
        ("time_s temperature_C strain\n0 25 0\n1 25 0\n2 0.004", "line 4.*2 cells"),
        ("time_s;temperature_C;strain\n0,5;25;0\n1.5;25;0", "line 3.*decimal mark"),
        ("time_s;temperature_C;strain\n0;25;0\n1.440;25;0", "line 3.*--decimal"),
        ("time_s\ttemperature_C\tstrain\n0\t25\t0\n1,440\t25\t0", "line 3.*--decimal"),
        ("time_s,temp_C,temperature_K,strain\n0,25,298,0", "may each be"),
        ('time_s,temp_C,strain,note\n0,25,0,"start\n1,25,0,\n2,25,0,', "line 2.*quotation mark"),
        ("0,25,0\n1,25,0\ntime_s,temperature_C,strain\n2,25,0", "line 1.*above the table"),
        (b"PK\x03\x04 cut short", "not a workbook"),
    ],
)
def test_doubtful_histories_are_refused_with_the_cause(write, content, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_history(write(content))


def test_the_user_settles_the_decimal_mark(write):
    path = write("time_s;temperature_C;strain\n1.440;25;0")
    assert (read_history(path, decimal="point")[0], read_history(path, decimal="comma")[0]) == (1.44, 1440)


def test_the_user_chooses_among_sheets(write):
    path = write(workbook(A=[["kcycles"], [1.234], [2.345]], B=[["cycles"], [500], [600]], Notes=[["Life test"]]))
    with pytest.raises(InputError, match=r"A, B each hold a table.*--sheet"):
        read_lives(path)
    assert read_lives(path, sheet="A")[0].failures == approx((1234, 2345))


def test_tables_of_text_and_bad_readings(write):
    table = read_table(write("Pin list, rev B\npin\tfunction\tvolts\nA1\tIO 3\t3.3\nB2\tGND\tOPEN"), "pin", "pin")
    assert table.named("PIN").cells == ["A1", "B2"]
    assert table.named("volts").numbers(gaps=True) == approx([3.3, np.nan], nan_ok=True)


@seeded
@given(
    rows=st.lists(st.tuples(st.floats(0, 1e7), st.floats(-200, 400), st.floats(-0.9, 0.9)), min_size=1, max_size=6),
    delimiter=st.sampled_from([",", ";", "\t", " ", "   "]),
    decimal=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Strain over time", "Operator; Kim, 3 May", '5" board']),
    case=st.sampled_from([str.lower, str.upper, str.title]),
)
def test_histories_round_trip(write, rows, delimiter, decimal, encoding, newline, title, case):
    rows.sort()
    quote = '"' * (delimiter == decimal)
    lines = [delimiter.join(f"{quote}{value:.17e}{quote}".replace(".", decimal) for value in row) for row in rows]
    text = newline.join([title, case(delimiter.join(["time_s", "temperature (°C)", "strain"])), *lines])
    found = np.transpose(read_history(write(text.encode(encoding))))
    assert found == approx(np.add(rows, [0, 273.15, 0]), abs=1e-6)


@settings(seeded, max_examples=25)
@given(st.sampled_from(["xl/worksheets/sheet2.xml", "xl/workbook.xml"]), st.integers(0, 999), st.binary(max_size=8))
def test_a_damaged_workbook_gives_lives_or_our_own_error(write, part, at, junk):
    file = io.BytesIO()
    with ZipFile(io.BytesIO(workbook(A=[["cycles"], [500], [600]]))) as good, ZipFile(file, "w") as damaged:
        for name in good.namelist():
            content = good.read(name)
            damaged.writestr(name, content[:at] + junk + content[at + 1 :] if name == part else content)
    with contextlib.suppress(InputError):
        assert read_lives(write(file.getvalue()))[0].failures


PIECES = [
    *',;\t "\n\n\n#%+-.()|',
    "cycles",
    "status",
    "count",
    "lot",
    "failed",
    "s",
    "time_s",
    "temp_C",
    "strain",
    "0",
    "1",
    "54",
    "1e999",
    "1,234",
]
HEADS = ["", "cycles,status\n", "lot;kcycles;count\n", "time_s temp_C strain\n", "work_MPa,cycles\n", "PK\x03\x04"]
near_tables = st.builds(
    lambda head, body: (head + "".join(body)).encode(), st.sampled_from(HEADS), st.lists(st.sampled_from(PIECES))
)


@settings(seeded, max_examples=400)
@given(st.binary() | near_tables | near_tables.map(lambda text: text + b"\n54,1\n"))
def test_any_bytes_give_a_result_or_our_own_error(write, content):
    path = write(content)
    for reader in (read_text, read_history, read_lives, read_correlation):
        with contextlib.suppress(InputError):
            reader(path)
