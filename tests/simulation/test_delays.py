"""A simulation with delays gives history again, and a decision only what it earns."""

import random
from dataclasses import replace

import pytest

from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.clock import hhmm
from ortui._domain.model.delay_model import Delays
from ortui._simulation.engine import play_out
from ortui._simulation.kept_delays import KeptDelays
from ortui._storage.days.day_file import write_day
from tests.advice.days import always, day_with_gaps
from tests.builders import case, day

USUAL = Delays(turnovers=always(20), first_starts=always(10), later_starts=always(5))


def starts(found, *decisions):
    def policy(moment):
        return [each for each in decisions if each.at == moment.now]

    played = play_out(DayRecord(found), policy, KeptDelays(found, USUAL)).merged()
    return {each.id: hhmm(each.actual_start) for each in played.cases}


@pytest.mark.parametrize("seed", range(30))
def test_a_day_that_ran_in_list_order_is_history_again(seed):
    draw = random.Random(seed)
    apart, early = draw.choice((45, 90, 150)), draw.random() < 0.5
    found = day_with_gaps(seed, gap=draw.choice((5, 40)), booked_apart=apart, go_early=early)
    assert starts(found) == {each.id: hhmm(each.actual_start) for each in found.cases}


TWO_ROOMS = day(
    case("1", "08:00", actual_start="08:07", actual_end="10:00"),
    case("2", "09:00", actual_start="10:35", actual_end="11:00"),
    case("3", "08:00", 30, "B", actual_start="08:00", actual_end="08:50"),
    case("4", "13:00", 30, "B", actual_start="12:30", actual_end="13:00"),
)


def test_a_case_takes_its_gap_to_another_room():
    assert starts(TWO_ROOMS, Reschedule(500, rooms={"2": "B"}))["2"] == "09:25"


def test_a_case_that_went_early_does_so_again_but_never_before_a_decided_time():
    assert starts(TWO_ROOMS)["4"] == "12:30"
    assert starts(TWO_ROOMS, Reschedule(500, {"4": 770}))["4"] == "12:50"


def test_a_case_with_no_record_has_the_usual_delays():
    found = day(case("1", "08:00"), case("2", "09:00"), case("3", "13:00"))
    assert starts(found) == {"1": "08:10", "2": "09:30", "3": "13:05"}


def test_the_other_rules_still_hold():
    cases = [replace(each, surgeon="S") for each in TWO_ROOMS.cases]
    assert starts(replace(TWO_ROOMS, cases=tuple(cases)))["1"] == "08:20"


def test_changing_nothing_beats_history_only_without_delays(cli, tmp_path):
    for number in range(3):
        found = day_with_gaps(number)
        write_day(found, tmp_path / f"{found.date}.toml")
    command = ("simulate", tmp_path, "--against", "recorded")
    assert cli(*command, "--json").json["better_days"] == 3
    assert "too kind" in cli(*command).out

    fair = cli(*command, "--delays", "--json").json["measures"]["total"]
    assert fair["mean"] == fair["baseline"]
    assert "too kind" not in cli(*command, "--delays").out


def test_in_order_gives_the_recorded_starts_of_the_shared_hospital(cli, shared):
    folder = shared / "hospitals" / "gaps"
    played = cli("simulate", folder, "--delays", "--jobs", "1", "--json").json["days"]
    recorded = cli("simulate", folder, "--policy", "recorded", "--jobs", "1", "--json").json["days"]
    same = [
        ours["starts"][name] == start
        for ours, theirs in zip(played, recorded, strict=True)
        for name, start in theirs["starts"].items()
        if start
    ]
    assert sum(same) >= 0.95 * len(same)
