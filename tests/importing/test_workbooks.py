import datetime as dt
import zipfile

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from ortui._domain.errors import InputError
from ortui._importing.days.import_log import import_log
from ortui._importing.import_options import ImportOptions
from ortui._importing.tables import limits

HEADER = ["Date", "Room", "In room", "Out of room", "Booked"]
DATE = dt.date(2025, 4, 15)
ROW = [DATE, 7, dt.time(8, 15), dt.time(9, 30), dt.timedelta(minutes=90)]
FORMATS = {dt.date: "dd/mm/yyyy", dt.time: "h:mm AM/PM", dt.timedelta: "[h]:mm", float: "hh:mm"}


@pytest.fixture
def book(tmp_path):
    def make(sheets, finish=lambda book: None, **options):
        with xlsxwriter.Workbook(path := tmp_path / "log.xlsx", options) as made:
            looks = {kind: made.add_format({"num_format": code}) for kind, code in FORMATS.items()}
            for name, rows in sheets.items():
                sheet = made.add_worksheet(name)
                for r, row in enumerate(rows):
                    for c, cell in enumerate(row):
                        sheet.write(r, c, cell, looks.get(type(cell)))
            finish(made)
        return path

    return make


def summary(path, **options):
    days = import_log(path, ImportOptions(**options)).days
    return [
        (d.date, c.room, c.actual_start, c.actual_end, c.expected) for d in days for c in d.cases
    ]


EXPECTED = [(DATE, "7", 495, 570, 90)]


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_both_date_systems_and_inline_text(book, options):
    assert summary(book({"Log": [HEADER, ROW]}, **options)) == EXPECTED


def test_a_date_with_no_format_counts_from_the_workbook_s_own_epoch(book):
    serial = (DATE - dt.date(1904, 1, 1)).days
    assert summary(book({"Log": [HEADER, [serial, *ROW[1:]]]}, date_1904=True)) == EXPECTED


def test_times_are_rounded_to_the_second_and_no_further(book):
    row = [DATE, 7, 495 / 1440 - 1e-9, (570 + 59 / 60) / 1440, 90]
    assert summary(book({"Log": [HEADER, row]})) == EXPECTED


def test_the_sheet_that_holds_the_cases_is_chosen(book):
    sheets = {
        "Empty": [],
        "Template": [[*HEADER, "Surgeon", "Procedure"], [1], [2]],
        "Rooms": [["Room", "Opens", "Closes"], [7, dt.time(8), dt.time(16)]],
        "Cases": [HEADER, ROW],
        "Old": [HEADER, [DATE, 9, *ROW[2:]]],
    }
    assert summary(book(sheets, lambda made: made.get_worksheet_by_name("Old").hide())) == EXPECTED
    with pytest.raises(InputError, match="'Cases', 'Old' all hold cases"):
        summary(book(sheets))
    assert summary(book(sheets), sheet="Old")[0][1] == "9"


def test_an_example_sheet_loses_to_the_log_and_is_mentioned(book):
    rows = [[DATE, room, *ROW[2:]] for room in range(1, 30)]
    imported = import_log(
        book({"Example": [[*HEADER, "Ward"], [*ROW, "W"]], "Log": [HEADER, *rows]})
    )
    assert imported.kept == 29 and "'Example'" in imported.log.warnings[0]


def test_a_refusal_names_the_sheet_and_the_others(book):
    with pytest.raises(
        InputError, match=r"sheet read is 'B'.*'Date', 'Zorp'.*\('A'\), use --sheet"
    ):
        summary(book({"A": [["Read me"]], "B": [["Date", "Zorp"], [DATE, 7]]}))


def test_a_cell_merged_down_holds_for_each_row(book):
    def merge(made):
        made.worksheets()[0].merge_range("B2:B3", "T1")

    rows = [HEADER, [DATE, None, *ROW[2:]], [DATE, None, dt.time(10), dt.time(11), 60]]
    assert [case[1] for case in summary(book({"Log": rows}, merge))] == ["T1", "T1"]


@pytest.mark.parametrize("place", ["XFD1048576", "XFD3001", "A1048576", "XFD1", "SF2"])
def test_a_stray_cell_costs_nothing(book, place):
    path = book({"Log": [HEADER, ROW]}, lambda made: made.worksheets()[0].write(place, "stray"))
    assert summary(path) == EXPECTED


def test_past_the_limits_is_refused(book, monkeypatch):
    with pytest.raises(InputError, match="limit of 500 columns"):
        summary(book({"Log": [[*HEADER, *(f"x{n}" for n in range(600))], ROW]}))
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="limit of 10 rows"):
        summary(book({"Log": [HEADER, *[ROW] * 70]}))


def test_a_spreadsheet_error_is_not_a_value(book):
    def error(made):
        made.worksheets()[0].write_formula("F2", "=1/0", None, "#DIV/0!")

    imported = import_log(book({"Log": [[*HEADER, "Surgeon"], ROW]}, error))
    assert imported.days[0].cases[0].surgeon is None and "'Surgeon'" in imported.log.warnings[0]


def open_document(path, stray=""):
    def cell(kind, attribute, value):
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'

    head = "".join(cell("string", "string-value", name) for name in HEADER)
    row = cell("date", "date-value", DATE) + cell("float", "value", 7)
    row += "".join(
        cell("time", "time-value", f"PT{t}S") for t in ("08H14M59.9999", "09H30M0", "1H30M0")
    )
    rows = "".join(f"<table:table-row>{cells}</table:table-row>" for cells in (head, row))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="Log">{rows}{stray}</table:table>'
        archive.writestr("content.xml", f'<r xmlns:office="o" xmlns:table="t">{table}</r>')
    return path


def test_an_open_document_workbook(tmp_path):
    assert summary(open_document(tmp_path / "log.ods")) == EXPECTED
    stray = (
        '<table:table-row table:number-rows-repeated="1000000"/>'
        '<table:table-row><table:table-cell table:number-columns-repeated="16000"/>'
        '<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    assert summary(open_document(tmp_path / "far.ods", stray)) == EXPECTED


@given(st.sampled_from(["workbook", "worksheets/sheet1", "sharedStrings", "styles"]), st.data())
def test_a_damaged_workbook_is_read_or_clearly_refused(tmp_path_factory, part, data):
    path = tmp_path_factory.mktemp("book") / "log.xlsx"
    with xlsxwriter.Workbook(whole := path.with_name("whole.xlsx"), {"in_memory": True}) as made:
        sheet = made.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, [str(DATE), 7, "8:15", "9:30", 90])
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(path, "w") as copy:
        for name in source.namelist():
            content = source.read(name)
            if name == f"xl/{part}.xml":
                at = data.draw(st.integers(0, len(content) - 1))
                content = (
                    content[:at]
                    + data.draw(st.sampled_from([b"", b"9", b"-", b"Z"]))
                    + content[at + 1 :]
                )
            copy.writestr(name, content)
    try:
        assert import_log(path).kept == 1
    except InputError as error:
        assert str(path) in error.message


def test_a_binary_workbook_that_cannot_be_read_says_so(tmp_path):
    (path := tmp_path / "log.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    with pytest.raises(InputError, match="Remove any password"):
        import_log(path)
