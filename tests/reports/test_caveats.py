"""No figure from data that was not there."""

import re

import fastexcel
import pytest

from ortui._domain.schedule.view import NamedView, view_of
from ortui._reports.pages.manager_figures import tally
from ortui._scoring.score import score
from ortui._storage.days.day_file import read_day
from tests.builders import SAMPLES, case, day
from tests.importing.synthetic import truth, written

NO_PLAN = "Date=date, Room=room, In room=actual_start, Out of room=actual_end, Urgency=urgency"
WHOLE = f"{NO_PLAN}, Planned=planned, Booked=expected, Arrived=holding"


@pytest.fixture
def folder(cli, tmp_path):
    def make(spec, rows=None):
        (tmp_path / "log.csv").write_text(written(spec, rows))
        assert cli("import", tmp_path / "log.csv", "--out", tmp_path / "days").code == 0
        return tmp_path / "days"

    return make


def test_without_a_plan_nothing_is_on_time_late_or_over(cli, folder, tmp_path):
    days = folder(NO_PLAN)
    found = cli("figures", days, "--json", "--out", tmp_path / "figures.csv").json
    missing = {name for name, value in found["all"].items() if value is None}
    assert missing == {"first_case_on_time", "overtime", "emergency_wait"}
    assert found["caveats"][0].startswith("17 of 18 cases had no planned start")
    assert "no planned start" in cli("figures", days).out
    assert "no planned start" in (tmp_path / "figures.csv").read_text()


def test_only_the_cases_with_a_plan_count(cli, folder):
    rows = truth(days=1, rooms=2)
    rows[0]["planned"], rows[3]["planned"] = "", rows[3]["actual_start"].replace(hour=7)
    found = cli("figures", folder(WHOLE, rows), "--json").json
    assert found["all"]["first_case_on_time"] == 0 and found["caveats"][0].startswith("1 of 6")


def test_guessed_hours_are_said_and_real_ones_are_not(cli, folder, tmp_path):
    guessed = cli("figures", folder(WHOLE), "--json").json
    assert guessed["all"]["overtime"] is not None and "guessed" in guessed["caveats"][0]
    (tmp_path / "log.csv").write_text(written(f"{WHOLE}, Opens=room_open, Closes=room_close"))
    assert "caveats" not in cli("figures", tmp_path / "log.csv", "--json").json


def test_a_plan_alone_is_not_on_time():
    listed = day(case("1", "08:00"), case("2", "09:00", room="B"))
    shares = [
        tally(score(view_of(listed, at))).figures()["first_case_on_time"]
        for at in (NamedView.PLAN, 480, 500)
    ]
    assert shares == [None, None, 0]


def test_reports_leave_out_the_penalties_that_rest_on_nothing(cli, folder, tmp_path):
    path = folder(NO_PLAN) / "2025-04-15.toml"
    for ending in ("html", "xlsx"):
        cli("export", path, "--out", tmp_path / f"out.{ending}")
    page = (tmp_path / "out.html").read_text()
    assert "no planned start" in page and 'class="planned"' not in page
    assert "<td>Patients</td><td>0.25</td><td>-</td>" in page
    costs = fastexcel.read_excel(tmp_path / "out.xlsx").load_sheet("Penalties").to_polars()
    blank = costs.head(8).filter(costs.head(8)["Penalty"].is_null())["Stakeholder"].to_list()
    assert blank == ["patient", "ward", "assistants", "logistics"]


def test_learn_leaves_out_bookings_that_were_filled_in(cli, folder, tmp_path):
    rows = truth()
    for row in rows[:7]:
        row["expected"] = ""
    days = folder(WHOLE, rows)
    found = cli("learn", days, "--json")
    assert found.json["fitted_on"] == 11 and "7 cases with no real booking" in found.err
    cli("export", days / "2025-04-14.toml", "--out", tmp_path / "out.csv")
    assert "Only 2 cases" in cli("learn", tmp_path / "out.csv").err


@pytest.mark.parametrize(("cases", "code"), [(9, 2), (10, 0), (11, 0), (12, 0)])
def test_learn_takes_as_few_cases_as_it_says(cli, tmp_path, cases, code):
    spec = "Date=date, Booked=expected, Actual=actual"
    (tmp_path / "log.csv").write_text(written(spec, truth()[:cases], date="%m/03/%Y"))
    assert cli("learn", tmp_path / "log.csv").code == code


def test_equipment_and_sterile_supply_show_only_on_days_that_have_them(cli, tmp_path):
    by_kind = {bool(read_day(path).site.equipment): path for path in SAMPLES}
    for equipped, path in by_kind.items():
        assert ("peak_sterile" in cli("figures", path, "--json").json["all"]) == equipped
        for ending in ("html", "txt"):
            cli("export", path, "--out", out := tmp_path / f"out.{ending}", "--force")
            assert ("Sterile" in out.read_text(), "Most in use" in out.read_text()) == (
                equipped,
            ) * 2
    assert len(by_kind) == 2


def test_check_says_which_penalties_rest_on_nothing(cli, folder):
    path = folder(NO_PLAN) / "2025-04-15.toml"
    found = cli("check", path, "--at", "realised", "--json").json
    assert found["unfounded"] == ["patient", "ward", "logistics", "assistants"]
    text = cli("check", path, "--at", "realised").out
    assert re.search(r"Patients .* not known", text) and "no planned start" in text
    assert "no planned start" in cli("check", path.parent).out
    assert "caveats" not in cli("check", SAMPLES[0], "--json").json
