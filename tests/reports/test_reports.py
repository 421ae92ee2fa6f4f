import csv
import zipfile
from html.parser import HTMLParser

import fastexcel
import pytest

from ortui._domain.schedule.view import NamedView, view_of
from ortui._reports.pages.manager_figures import pooled, tally
from ortui._scoring.score import score
from tests.builders import SMALL_DAY, case, day

HOSTILE = "=1+1<script>[/]"


@pytest.fixture
def exported(cli, day_file):
    day_file.write_text(SMALL_DAY.replace("Knee [left]", HOSTILE + "\\u001b[2J"))

    def run(ending):
        out = day_file.with_name(f"out.{ending}")
        assert cli("export", day_file, "--out", out).code == 0
        return out

    return run


def test_text_stays_text_in_csv_and_plain_text(exported):
    rows = list(csv.DictReader(exported("csv").read_text("utf-8-sig").splitlines()))
    assert (len(rows), rows[0]["Procedure"]) == (3, f"'{HOSTILE} [2J")
    text = exported("txt").read_text()
    assert HOSTILE in text and "\x1b" not in text


def test_text_stays_text_in_a_workbook(exported):
    path = exported("xlsx")
    assert fastexcel.read_excel(path).load_sheet(0).to_polars()["Procedure"][0].startswith(HOSTILE)
    with zipfile.ZipFile(path) as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_text_stays_text_in_a_page_that_fetches_nothing(exported):
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.extend([tag, *dict(attributes)])
    parser.handle_data = texts.append
    parser.feed(exported("html").read_text())
    assert {"script", "src", "href"}.isdisjoint(tags) and any(HOSTILE in text for text in texts)


def test_the_figures_by_hand():
    found = day(
        case("1", "08:00", actual_start="08:05", actual_end="12:00"),
        case("E", arrived="11:00", actual_start="12:20", actual_end="16:30"),
        case("2", "08:00", room="B", actual_start="08:06", actual_end="08:31"),
        case("3", "09:00", room="B", cancelled="08:40"),
    )
    counted = tally(score(view_of(found, NamedView.REALISED)))
    expected = {"first_case_on_time": 50, "turnover": 20, "utilisation": 50, "overtime": 30}
    expected |= {"cancellations": 1, "emergency_wait": 80, "peak_recovery": 1}
    assert counted.figures() == expected
    assert pooled([counted] * 2).figures() == expected | {"overtime": 60, "cancellations": 2}
