import datetime as dt

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from ortui._domain.errors import InputError
from ortui._importing.cells import dates_and_times
from ortui._importing.days.import_log import import_log
from ortui._importing.import_options import ImportOptions
from ortui._importing.tables import limits
from ortui._storage.days.day_file import read_day
from tests.builders import case

HEADER = "Case ID,Date,Room,Scheduled start,Booked minutes,Wheels in,Wheels out,Procedure"
ROWS = "007,2026-03-13,OR1,08:30,90,08:35,10:00,Hernie côté\n"
ROWS += "008,2026-03-13,OR1,23:30,60,00:10,01:05,Knee"
CLEAN = f"{HEADER}\n{ROWS}\n"
CASES = (
    case(
        "007", "08:30", 90, "OR1", actual_start="08:35", actual_end="10:00", procedure="Hernie côté"
    ),
    case("008", "23:30", 60, "OR1", actual_start="24:10", actual_end="25:05", procedure="Knee"),
)


@pytest.fixture
def import_text(tmp_path):
    def run(text, encoding="utf-8", **options):
        (path := tmp_path / "log.csv").write_bytes(text.encode(encoding))
        imported = import_log(path, ImportOptions(**options))
        assert imported.log.rows_in == imported.kept + len(imported.log.left_out)
        return imported

    return run


VARIANTS = {
    "clean": CLEAN,
    "semicolons": "sep=;\r\n"
    + CLEAN.replace(",", ";").replace(";90;", ";90,0;").replace("\n", "\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "title": f"Theatre list, March\n\n,,\n{CLEAN}\n,,,,,,,\n",
    "unnamed": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "12-hour": CLEAN.replace("08:30", "8:30 AM")
    .replace("23:30", "11:30 p.m.")
    .replace("00:10", "12:10am"),
    "digits": CLEAN.replace("08:30", "0830").replace("08:35", "835").replace("10:00", "10.00"),
    "durations": CLEAN.replace(",90,", ",1:30,").replace(",60,", ",60 min,"),
    "dates": CLEAN.replace("2026-03-13", "13/03/26", 1).replace("2026-03-13", "vr 13 mrt 2026"),
    "stamps": CLEAN.replace("00:10", "3/14/2026 12:10:00 AM").replace(
        "01:05", "2026-03-14T01:05:00"
    ),
    "exponent": CLEAN.replace(",90,", ",9.0E+01,"),
    "orders": CLEAN.replace("2026-03-13", "13/03/2026").replace("08:35", "03/13/2026 08:35"),
    "unsorted": f"{HEADER}\n" + "\n".join(reversed(ROWS.splitlines())),
    "end": CLEAN.replace("Booked minutes", "Scheduled end")
    .replace(",90,", ",10:00,")
    .replace(",60,", ",00:30,"),
    "dutch": f"Operatienummer,Datum,OK,Geplande start,Geplande duur,"
    f"Aankomst OK,Vertrek OK,Ingreep\n{ROWS}",
    "german": f"OP-Nr,Datum,Saal,Geplanter Beginn,Geplante Dauer (min),"
    f"Saal ein,Saal aus,Eingriff\n{ROWS}",
    "french": f"ID,Date,Salle,Début prévu,Durée prévue,"
    f"Entrée salle,Sortie salle,Intervention\n{ROWS}",
    "spanish": f"Caso,Fecha,Quirófano,Inicio previsto,Duración prevista,"
    f"Inicio real,Fin real,Procedimiento\n{ROWS}",
}


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_however_it_was_saved(import_text, name, encoding):
    (day,) = import_text(VARIANTS[name], encoding).days
    assert (day.date, day.cases) == (dt.date(2026, 3, 13), CASES)


def test_a_workbook_with_native_dates_on_its_second_sheet(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Read me")
        sheet = book.add_worksheet("Log")
        date, time = (book.add_format({"num_format": each}) for each in ("dd/mm/yyyy", "h:mm"))
        sheet.write_row(2, 1, HEADER.split(","))
        for row, line in enumerate([*ROWS.splitlines(), "009,2026-03-13,,09:00,5,09:00,09:05,"], 3):
            for column, text in enumerate(line.split(","), 1):
                if ":" in text:
                    sheet.write_datetime(row, column, dt.time.fromisoformat(text), time)
                elif "-" in text:
                    sheet.write_datetime(row, column, dt.date.fromisoformat(text), date)
                else:
                    sheet.write(row, column, int(text) if column == 5 else text)
    imported = import_log(tmp_path / "log.xlsx")
    assert (imported.days[0].cases, imported.log.left_out) == (CASES, [(6, "it has no room")])


def test_doubt_about_the_order_of_a_date_stops_the_import(import_text):
    doubtful = CLEAN.replace("2026-03-13", "03/04/2026")
    with pytest.raises(InputError, match="--day-first or --month-first"):
        import_text(doubtful)
    assert [str(import_text(doubtful, day_first=each).days[0].date) for each in (True, False)] == [
        "2026-04-03",
        "2026-03-04",
    ]
    assert (
        str(import_text(doubtful.replace("08:35", "2026-04-03 08:35")).days[0].date) == "2026-04-03"
    )


def test_an_untidy_log_is_accounted_for_row_by_row(import_text):
    imported = import_text(
        "Id,Date,Theatre,Planned start,Booked,In room,Out of room,Status,Urgency\n"
        "1,2026-03-02,T1,08:00,60,08:00,09:30,Done,Elective\n"
        "1,2026-03-02,T1,08:00,60,08:00,09:30,Done,Elective\n"
        "1,2026-03-02,t1,09:00,60,09:20,10:00,Done,NULL\n"
        "2,2026-03-02,T1,NULL,,,,Cancelled,\n"
        ",2026-03-03,T1,,,,,No cases,\n"
        "3,2026-03-02,T1,,45,11:00,11:40,Done,Spoed\n"
        "4,2026-03-02,T1,soon,45,,,,\n"
        "5,2026-03-02,T1,12:00,45,12:30,12:10,,\n"
    )
    assert [line for line, _ in imported.log.left_out] == [3, 6, 8, 9]
    day = imported.days[0]
    assert sorted(each.id for each in day.cases) == ["1", "1-2", "2", "3"]
    assert (day.case("2").cancelled, day.case("3").arrived, len(day.rooms)) == (480, 660, 1)
    assert "Overlaps another case" in " ".join(imported.log.assumptions())


def test_with_only_incision_times_it_says_so(import_text):
    imported = import_text("Date,Room,Incision,Closure\n2026-03-02,1,08:20,09:00")
    assert (imported.days[0].cases[0].planned, imported.days[0].cases[0].expected) == (500, 40)
    assert "incision and closure" in imported.log.remarks[0]


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    (path := tmp_path / "log.csv").write_bytes(CLEAN.encode().replace(b"Knee", b"Knee\xff"))
    assert import_log(path).days[0].cases[0] == CASES[0]


def test_full_width_digits_are_digits(import_text):
    assert (
        import_text(CLEAN.replace("OR1", "OR\uff11", 1).replace(",90,", ",\uff19\uff10,"))
        .days[0]
        .cases
        == CASES
    )


def test_a_stray_quote_does_not_swallow_rows_silently(import_text):
    with pytest.raises(InputError, match="line 2"):
        import_text(CLEAN.replace("Hernie", '"Hernie'))


def test_too_many_rows_are_refused(import_text, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    with pytest.raises(InputError, match="limit of 100 rows"):
        import_text(CLEAN + f"{ROWS}\n" * 100)


def test_patients_are_never_copied_and_nothing_is_overwritten(cli, tmp_path):
    log, out = tmp_path / "log.csv", tmp_path / "days"
    log.write_text(
        "Patient name,Patient ID,Day,Where,Start,Minutes\nPRIVATE,987654,2026-03-02,1,8:00,60"
    )
    assert "--map room=COLUMN" in cli("import", log, "--out", out).err
    first = cli(
        "import", log, "--out", out, "--map", "room=Where", "--save-map", tmp_path / "map.toml"
    )
    written = first.out + "".join(path.read_text() for path in out.iterdir())
    assert "GUESS" in written and "PRIVATE" not in written and "987654" not in written
    again = ("import", log, "--out", out, "--map", tmp_path / "map.toml")
    assert (cli(*again).code, cli(*again, "--force").code) == (2, 0)
    assert cli("check", log, "--map", "room=Where", "--date", "2026-03-02").code == 0


@given(
    st.datetimes(dt.datetime(1975, 1, 1), dt.datetime(2060, 1, 1)),
    st.sampled_from(
        [
            "%Y-%m-%dT%H:%M:%S",
            "%d/%m/%y %I:%M %p",
            "%d.%m.%Y %H.%M",
            "%a %d %b %Y, %H:%M",
            "%B %d, %Y %I:%M%p",
            "%d-%m-%Y %H%M",
        ]
    ),
)
def test_any_moment_reads_back(moment, form):
    stamp = dates_and_times.split_stamp(moment.strftime(form))
    assert (dates_and_times.parse_date(stamp.date, True), stamp.minute) == (
        moment.date(),
        moment.hour * 60 + moment.minute,
    )


@given(
    st.integers(0, 7),
    st.text(max_size=12) | st.from_regex(r"[0-9:./, APMh-]{1,19}", fullmatch=True),
)
def test_any_cell_is_read_listed_or_clearly_refused(tmp_path_factory, column, text):
    row = ROWS.splitlines()[0].split(",")
    row[column] = '"{}"'.format(text.replace('"', '""'))
    path = tmp_path_factory.mktemp("log") / "log.csv"
    path.write_bytes(f"{CLEAN}{','.join(row)}\n".encode(errors="replace"))
    try:
        imported = import_log(path)
    except InputError as error:
        assert str(path) in error.message
    else:
        assert imported.kept >= 2 and imported.kept + len(imported.log.left_out) == 3


def test_the_public_log_gives_the_same_days_however_it_was_saved(cli, shared, tmp_path):
    results = []
    for number, log in enumerate(sorted((shared / "logs").glob("or_2022q1*"))):
        assert cli("import", log, "--out", tmp_path / str(number)).code == 0
        results.append(
            [read_day(path) for path in sorted((tmp_path / str(number)).glob("2*.toml"))]
        )
    assert (len(results), len(results[0]), sum(len(day.cases) for day in results[0])) == (
        4,
        62,
        2172,
    )
    assert all(days == results[0] for days in results)
