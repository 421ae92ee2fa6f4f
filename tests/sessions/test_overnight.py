"""A case that began at 22:00 and is still in its room the next morning."""

import pytest

import ortui
from ortui._domain.model.clock import DAY, parse_time
from ortui._sessions.day_sources import open_days
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.day_file import read_day
from ortui._storage.days.day_store import DayStore
from tests.builders import SMALL_DAY

LAST_NIGHT = """date = 2026-03-01
[[rooms]]
id = "OR1"
open = "08:00"
close = "16:00"
[[cases]]
id = "C1"
room = "OR1"
arrived = "21:30"
expected = 720
actual_start = "22:00"
procedure = "Liver transplant"
"""


@pytest.fixture
def yesterday(day_file):
    path = day_file.with_name("2026-03-01.toml")
    path.write_text(LAST_NIGHT)
    return path


def test_it_blocks_a_start_until_it_is_ended(cli, day_file, yesterday):
    refused = cli("record", day_file, "start", "C1", "--at", "08:00")
    assert refused.code == 2 and "C1', from 2026-03-01, and C1 would both be" in refused.err
    assert cli("record", day_file, "start", "C3", "--at", "08:30").code == 0
    assert "of 2026-03-01" in cli("record", day_file, "end", "C1'", "--at", "9:30").out
    assert DayStore(yesterday).read().merged.case("C1").actual_end == 33 * 60 + 30
    assert cli("record", day_file, "start", "C1", "--at", "09:29").code == 2
    assert cli("record", day_file, "start", "C1", "--at", "09:30").code == 0
    assert cli("record", day_file, "correct", 2, "--at", "09:00").code == 2


def test_every_view_at_a_time_counts_it(cli, day_file, yesterday, tmp_path):
    starts = cli("check", day_file, "--at", "08:00", "--json").json["starts"]
    assert starts == {"C1'": "00:00", "C1": "10:00", "C2": "11:00", "C3": "08:30"}
    assert ortui.check(ortui.load_day(day_file), "08:00")["starts"] == starts
    options = cli("options", day_file, "--room", "OR1", "--at", "08:00", "--json").json
    assert options["current"]["starts"] == starts
    assert LiveSession(DayStore(day_file), starts_at=480).view.in_force["C1"] == 600
    assert cli("advise", day_file, "--at", "08:00").code == 0
    cli("export", day_file, "--at", "08:00", "--out", tmp_path / "day.html")
    assert "Liver transplant" in (tmp_path / "day.html").read_text()


def test_midnight_changes_neither_how_far_over_it_is_nor_when_it_will_end(cli, day_file, yesterday):
    yesterday.write_text(LAST_NIGHT.replace("720", "60"))
    page = " ".join(cli("handover", day_file, "--at", "00:30").out.split())
    assert "Sun 22:00-" in page and "90 min longer than booked" in page

    def end(path, name, at):
        return ortui.advise(ortui.load_day(path), at)["expected"][name]["end"]

    assert parse_time(end(day_file, "C1'", "00:30")) > 40
    assert parse_time(end(yesterday, "C1", "24:30")) > DAY + 40


def test_it_stays_out_of_the_plan_the_finished_day_and_every_file(cli, day_file, yesterday):
    yesterday.write_text(LAST_NIGHT.replace("OR1", "OR9"))
    assert "OR9" in open_days([day_file])[0].record().view(480).by_room
    out = day_file.parent / "out" / "day.toml"
    cli("export", day_file, "--at", "08:00", "--out", out)
    assert read_day(out) == read_day(day_file)
    day_file.write_text(SMALL_DAY + 'actual_start = "08:30"\nactual_end = "10:00"\n')
    for view in ("plan", "realised"):
        assert "C1'" not in cli("check", day_file, "--at", view, "--json").json["starts"]


def test_a_broken_yesterday_is_said_and_stops_nothing(cli, day_file, yesterday):
    yesterday.write_text("nonsense")
    code, _, err = cli("check", day_file, "--at", "08:00")
    assert code == 0 and "its open work is not counted" in err
    assert "Sun 1 Mar cannot be read" in cli("handover", day_file, "--at", "8").out
