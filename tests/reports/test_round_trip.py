"""Every CSV or workbook export imports back to the same day."""

import csv
import datetime as dt
import time
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ortui._cli.export import export
from ortui._domain.model.block import Block
from ortui._domain.model.day import NO_ROOM, Day, validate
from ortui._domain.model.room import Room
from ortui._domain.model.site import Equipment
from ortui._importing.days.import_log import import_log
from ortui._storage.days.day_file import read_day, write_day
from tests.builders import DATE, SAMPLES, case, day, random_day

ENDINGS = pytest.mark.parametrize("ending", ["csv", "xlsx"])


def there_and_back(original, path):
    write_day(original, source := path.with_suffix(".toml"))
    export(source, path)
    found = import_log(path)
    assert (found.log.warnings, found.log.left_out) == ([], [])
    assert found.log.rows_in == found.kept
    return found.days[0]


@pytest.fixture
def amsterdam(monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Amsterdam")
    time.tzset()


@ENDINGS
@pytest.mark.parametrize("seed", range(6))
def test_days_that_use_the_whole_model(tmp_path, seed, ending):
    original = random_day(seed)
    assert there_and_back(original, tmp_path / f"day.{ending}") == original


@ENDINGS
def test_through_the_commands_into_a_folder_with_other_settings(cli, tmp_path, ending):
    path = next(each for each in SAMPLES if read_day(each).site.equipment)
    (tmp_path / "site.toml").write_text("[timing]\nturnover = 25\n")
    assert cli("export", path, "--out", tmp_path / f"day.{ending}").code == 0
    assert cli("import", tmp_path / f"day.{ending}", "--out", tmp_path).code == 0
    assert read_day(tmp_path / path.name) == read_day(path)


@ENDINGS
def test_the_rarer_keys_and_a_day_in_progress_on_a_future_date(tmp_path, ending):
    original = replace(
        day(),
        date=dt.date.today() + dt.timedelta(days=9),
        note="Synthetic; a note",
        rooms=(Room("A", 480, 960, "A1", group="g"), Room("a", 0, 1500, filled=("close",))),
        cases=(
            case("None", "23:00", actual_start="08:00", closing=500, needs=("a; b",), ward="4"),
            case("1.0", "09:00", cancelled="07:00", cancel_reason="No bed", anaesthetist=""),
            case("-", "25:10", 1500, deadline="03:00", rooms=(), intended="26:00", estimate=5),
            case("E", arrived="06:00", pinned=True, note="'=x", sent_for=400, filled=("arrived",)),
        ),
        site=day().site.with_equipment([Equipment("a; b", ((0, 2), (1020, 1)), 30, True)]),
    )
    assert there_and_back(validate(original), tmp_path / f"day.{ending}") == original


@ENDINGS
@pytest.mark.parametrize("kept", [slice(None), slice(-1, None)])
def test_blocked_unplaced_and_no_bed_cases(tmp_path, ending, kept):
    cases = (
        case("1", "08:00", actual_start="08:00", no_bed=540, no_bed_reason="ICU full"),
        case("2", "10:00", blocks=(Block(480, "bloods", 500, True), Block(520, "consent"))),
        case("E", room=NO_ROOM, arrived="09:10", deadline="12:00"),
    )
    original = validate(replace(day(), cases=cases[kept]))
    assert there_and_back(original, tmp_path / f"day.{ending}") == original


@ENDINGS
def test_a_day_with_no_cases_and_more_rooms_than_one_cell_holds(tmp_path, ending):
    original = Day(DATE, tuple(Room(f"{k} {'x' * 200}", 480, 960) for k in range(200)))
    assert there_and_back(original, tmp_path / f"day.{ending}") == original


@ENDINGS
@pytest.mark.parametrize("date", ["2026-03-28", "2026-03-29", "2026-10-24", "2026-10-25"])
def test_every_hour_round_a_clock_change(amsterdam, tmp_path, date, ending):
    cases = [
        replace(case(f"C{m}", expected=40), planned=m, actual_start=m + 5, actual_end=m + 55)
        for m in range(20, 30 * 60, 60)
    ]
    original = replace(day(*cases), date=dt.date.fromisoformat(date))
    assert there_and_back(original, tmp_path / f"day.{ending}") == original


def test_people_read_wall_clock_times(amsterdam, cli, tmp_path):
    done = case("C1", "07:00", actual_start="07:05", actual_end="24:10")
    write_day(replace(day(done), date=dt.date(2026, 3, 29)), path := tmp_path / "day.toml")
    for ending in ("csv", "txt", "html"):
        cli("export", path, "--out", out := tmp_path / f"out.{ending}")
        text = out.read_text()
        assert "08:05" in text and "01:10 +1 day" in text and "07:05" not in text


def test_an_export_that_was_edited_in_a_spreadsheet(tmp_path):
    original = day(case("C1", "08:00", ward="4 East"), case("C2", "09:00"), anaesthetist="A1")
    there_and_back(original, path := tmp_path / "day.csv")
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    rows = [["17-03-2026", *row[1:7], f"{row[7].lstrip('0')}:00", *row[8:]] for row in rows]
    with path.open("w", encoding="cp1252") as file:
        csv.writer(file, delimiter=";").writerows([header, *reversed(rows)])
    assert import_log(path).days == [replace(original, date=dt.date(2026, 3, 17))]
    path.write_text(path.read_text().replace("rooms", "r{ms"))
    damaged = import_log(path)
    assert damaged.days[0].cases == original.cases and "not read" in damaged.log.warnings[0]


def test_an_export_settles_the_order_of_its_own_date(tmp_path):
    there_and_back(original := day(case("C1", "08:00")), path := tmp_path / "day.csv")
    path.write_text(path.read_text().replace("\n2026-03-02", "\n3/2/2026"))
    assert import_log(path).days == [original]


_TEXT = st.text("aé膝 0.,;'\"=-#[]_x", min_size=1, max_size=8).map(str.strip).filter(bool)


@settings(max_examples=40)
@given(
    _TEXT | st.sampled_from(["N/A", "#REF!", "_x000D_", "TBC"]), st.sampled_from(["csv", "xlsx"])
)
def test_any_text_comes_back(tmp_path_factory, text, ending):
    texts = dict.fromkeys(("procedure", "surgeon", "anaesthetist", "ward", "note"), text)
    original = day(case(text, "08:00", room=text, rooms=(text,), **texts))
    assert there_and_back(original, tmp_path_factory.mktemp("out") / f"day.{ending}") == original
