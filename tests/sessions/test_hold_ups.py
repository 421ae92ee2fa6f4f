"""Blocked patients, patients with no bed, and emergencies with no room yet."""

import shlex

import pytest

from ortui._domain.model.block import Block
from ortui._domain.model.clock import parse_time as t
from ortui._domain.schedule.case_usage import uses
from ortui._simulation.engine import play_out
from ortui._storage.days.day_file import read_day
from ortui._storage.days.day_store import DayStore


@pytest.fixture
def record(cli, day_file):
    def run(line, code=0):
        outcome = cli("record", day_file, *shlex.split(line))
        assert outcome.code == code, outcome.err
        return outcome.out + outcome.err

    return run


def view_at(path, time):
    return DayStore(path).read().record.view(t(time))


def test_the_list_goes_on_round_a_blocked_case(record, day_file):
    assert "C1 blocked from 07:50: no consent yet" in record(
        "not-ready C1 --reason 'No Consent Yet' --at 7:50"
    )
    record("ready C1 --at 9:40")
    blocked, ready = view_at(day_file, "09:00"), view_at(day_file, "09:40")
    assert [case.block for case in blocked.blocked] == [Block(470, "no consent yet")]
    assert blocked.in_force == {"C2": 540, "C3": 540}
    assert ready.blocked == [] and ready.in_force["C1"] == t("09:40")
    assert "C1" in view_at(day_file, "07:49").slots
    record("undo")
    assert "C1" not in view_at(day_file, "09:40").slots


def test_a_time_replaces_a_block_and_only_a_blocked_case_becomes_ready(record, day_file):
    assert "C1 is not blocked" in record("ready C1 --at 8:00", code=2)
    record("not-ready C1 --at 8:00")
    record("not-ready C1 --until 9:30 --reason 'not fasted' --at 8:20")
    view = view_at(day_file, "08:30")
    assert view.in_force["C1"] == t("09:30")
    assert view.day.case("C1").blocks == (
        Block(480, "no reason given", 500),
        Block(500, "not fasted", 570, timed=True),
    )


def test_no_bed_keeps_the_room_and_anaesthetist_and_frees_the_surgeon(record, day_file):
    assert "has not started" in record("no-bed C1 --at 8:40", code=2)
    record("start C1 --at 8:00")
    record("no-bed C1 --at 8:40")
    view = view_at(day_file, "08:50")
    ends = {use.resource.rule: 480 + use.end for use in uses(view.slots["C1"], view.site)}
    assert (ends["surgeon"], ends["anaesthetist"], ends["room"]) == (520, 531, 531)
    assert view_at(day_file, "08:39").day.case("C1").no_bed is None


def test_an_unplaced_emergency_delays_nobody_until_it_is_placed(record, day_file):
    record("emergency E1 --minutes 60 --unplaced --not-before 8:45 --urgency urgent --at 8:10")
    assert "no room yet" in record("start E1 --at 8:50", code=2)
    record("place E1 --room OR2 --at 8:20")
    before, placed = view_at(day_file, "08:15"), view_at(day_file, "08:20")
    assert [case.id for case in before.unplaced] == ["E1"] and before.in_force["C3"] == 510
    assert placed.unplaced == [] and placed.queues["OR2"] == ("E1", "C3")
    assert (placed.in_force["E1"], placed.in_force["C3"]) == (525, 585)


@pytest.fixture
def held_up_day(record, day_file):
    for line in (
        "not-ready C3 --reason 'not fasted' --at 8:00",
        "start C1 --at 8:00",
        "emergency E1 --minutes 30 --unplaced --at 8:10",
        "emergency E2 --minutes 30 --unplaced --at 8:10",
        "no-bed C1 --reason 'no ward bed' --at 8:55",
        "end C1 --at 9:30",
        "place E1 --room OR2 --at 9:00",
        "start C3 --at 11:00",
    ):
        record(line)
    return day_file


def test_a_day_file_holds_them_as_format_2(cli, held_up_day, tmp_path):
    out = tmp_path / "out.toml"
    assert cli("export", held_up_day, "--out", out).code == 0
    assert out.read_text().startswith("format = 2")
    assert read_day(out) == DayStore(held_up_day).read().merged
    assert view_at(out, "09:10").in_force.keys() == {"C1", "C2", "E1"}


def test_a_simulation_releases_them_when_the_real_day_did(held_up_day):
    played = play_out(DayStore(held_up_day).read().record).merged()
    assert played.case("E1").actual_start == t("09:00")
    assert played.case("C3").actual_start == t("11:00")
    assert played.case("E2").actual_start is None
