from dataclasses import replace
from statistics import mean

import pytest

from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.clock import hhmm, parse_time
from ortui._domain.schedule.view import NamedView, view_of
from ortui._scoring.score import score
from ortui._simulation.engine import play_out
from ortui._simulation.paired_statistics import paired, student_95
from ortui._simulation.policies import Coordinator, PolicyChoice
from ortui._simulation.sample_days import sample_day
from ortui._simulation.simulate_day import simulate
from ortui._simulation.studies import calibrate
from ortui._simulation.study_runs import scenario
from ortui._storage.days.day_file import dump_day, read_day
from tests.builders import SAMPLES, case, day, random_day


def starts(found, policy=None):
    cases = play_out(DayRecord(found), policy).merged().cases
    return {each.id: each.actual_start and hhmm(each.actual_start) for each in cases}


def test_a_case_waits_for_the_room_the_turnover_and_the_anaesthetist():
    long = case("1", "08:00", actual_start="09:00", actual_end="10:30")
    found = day(
        long,
        case("2", "09:00"),
        case("3", "08:00", 200, room="B"),
        anaesthetist="X",
        timing={"turnover": 10},
    )
    assert starts(found) == {"1": "08:00", "2": "09:40", "3": "08:15"}


def test_the_earliest_deadline_starts_first():
    found = day(
        case("1", "08:00"), case("2", "08:00", room="B", deadline="12:00"), anaesthetist="X"
    )
    assert starts(found) == {"1": "08:15", "2": "08:00"}


def test_a_cancellation_is_ignored_once_the_case_has_started():
    found = day(case("1", "08:00", cancelled="08:10"), case("2", "09:00", cancelled="09:00"))
    assert starts(found) == {"1": "08:00", "2": None}


def test_a_case_that_can_never_start_is_cancelled():
    found = day(case("1", "08:00", xray=True), radiology={"technicians": ((0, 0),)})
    assert simulate(DayRecord(found), PolicyChoice("in-order")).score.cancelled == 1


def test_a_blocked_case_disturbs_its_room_once_a_step():
    seen = []
    found = day(case("1", "08:00", actual_start="08:00", actual_end="09:12"), case("2", "09:00"))
    starts(found, lambda moment: seen.extend([hhmm(moment.now)] * len(moment.disturbed())) or ())
    assert seen == ["09:00", "09:05", "09:10", "09:12"]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "name", ["in-order", "first-free", "room", "periodic", "whole-day", "advised"]
)
def test_no_policy_can_see_the_future(name, seed):
    found, cut = random_day(seed, cases=9, step=30), 545
    # The start rule itself knows when a surgeon will really be free, so surgeons are left out.
    found = replace(found, cases=tuple(replace(each, surgeon=None) for each in found.cases))

    def policy():
        choice = PolicyChoice(name, times=(500, 540, 580))
        return Coordinator(choice) if choice.acts else None

    first = play_out(DayRecord(found), policy())

    def otherwise(each):
        if (each.arrived or 0) > cut:
            return replace(each, arrived=each.arrived + 9, expected=90, room="R0")
        if (first.merged().case(each.id).actual_end or 0) > cut and each.actual_end:
            return replace(each, actual_end=each.actual_end + 45)
        return replace(each, cancelled=None) if (each.cancelled or 0) > cut else each

    surprise = case("new", arrived=hhmm(cut + 1), room="R1")
    second = play_out(
        DayRecord(replace(found, cases=(*map(otherwise, found.cases), surprise))), policy()
    )
    before, also_before = ([e for e in run.events if e.at <= cut] for run in (first, second))
    assert before and before == also_before
    assert first.events != second.events


def run(found, name, **flags):
    return simulate(DayRecord(found), PolicyChoice(name, **flags)).to_json()


def test_first_free_goes_behind_emergencies_and_ahead_of_electives():
    found = day(
        case("1", "08:00", 120),
        case("2", "08:00", 60, "B"),
        case("3", "09:00", 60, "B"),
        case("E", arrived="08:10", expected=30),
        case("F", arrived="08:10", expected=45),
        case("G", arrived="08:20"),
    )
    played = run(found, "first-free")
    assert [(played["rooms"][n], played["starts"][n]) for n in "EFG3"] == [
        ("B", "09:00"),
        ("B", "09:30"),
        ("A", "10:00"),
        ("B", "10:15"),
    ]
    assert [(i["at"], i["case"], i["kind"]) for i in played["instructions"]] == [
        ("08:10", "E", "place"),
        ("08:10", "F", "place"),
        ("08:20", "G", "place"),
    ]


def test_first_free_breaks_a_tie_by_waiting_work_and_keeps_to_the_allowed_rooms():
    later = [case("1", "12:00", 90), case("2", "12:00", 30, "B"), case("3", "12:00", 30, "C")]
    assert run(day(*later, case("E", arrived="09:00")), "first-free")["rooms"]["E"] == "B"
    tied = case("E", arrived="09:00", rooms=("A", "C"))
    assert run(day(*later, tied), "first-free")["rooms"]["E"] == "C"


def test_a_policy_that_only_shifts_says_what_it_told_people():
    found = day(case("1", "08:00", actual_start="08:00", actual_end="08:20"), case("2", "10:00"))
    crowded = found.with_site(pathology={"closes": 620})
    crowded = replace(crowded, cases=(found.cases[0], replace(found.cases[1], tissue=True)))
    assert run(found, "in-order")["instructions"] == []
    assert [(i["case"], i["kind"]) for i in run(crowded, "room")["instructions"]] == [
        ("2", "early")
    ]


def test_advice_places_each_emergency_once_and_about_as_soon_as_first_free():
    found = read_day(SAMPLES[1])
    unaided, advised = run(found, "first-free"), run(found, "advised", keep_electives=True)
    placed = [each["case"] for each in advised["instructions"] if each["kind"] == "place"]
    emergencies = [each.id for each in found.cases if each.emergency]
    ours, theirs = (
        sum(parse_time(r["starts"][e]) for e in emergencies) for r in (advised, unaided)
    )
    assert ours <= theirs + 15 * len(emergencies)  # one day tells no more than the allowance
    assert sorted(placed) == emergencies
    assert all(advised["rooms"][c.id] == c.room for c in found.cases if not c.emergency)


def test_only_a_study_knows_how_long_a_running_case_will_take():
    record = DayRecord(day(case("1", "08:00", actual_start="08:00", actual_end="11:00")))
    assert (record.view(500).slots["1"].duration, scenario(record, 500).slots["1"].duration) == (
        60,
        180,
    )


def test_paired_intervals_by_hand():
    assert [round(student_95(n), 3) for n in (1, 2, 26)] == [12.706, 4.303, 2.056]
    found = paired([{"x": 3}, {"x": 6}, {"x": 9}], [{"x": 2}, {"x": 4}, {"x": 6}])["x"]
    assert found == pytest.approx((6, 4, 4.303 / 3**0.5), abs=1e-3)


def test_calibration_evens_out_the_means_and_leaves_a_zero_at_one():
    assert calibrate([8, 0, 2]) == [0.25, 1, 1]


def test_the_sample_days_are_what_the_generator_makes():
    assert SAMPLES[4].read_text() == dump_day(sample_day(4))


def test_the_sample_days_are_close_to_the_papers():
    days = [read_day(path) for path in SAMPLES]
    cases = [each for found in days for each in found.cases]
    counts = [sum(getattr(c, name) for c in cases) for name in ("emergency", "xray", "tissue")]
    minutes = [mean(c.expected for c in cases), mean(c.actual for c in cases if c.actual)]
    assert [len(days), len(cases), *counts, *minutes] == pytest.approx(
        [27, 1168, 354, 193, 79, 103, 91], rel=0.08
    )
    assert {bool(score(view_of(found, NamedView.PLAN)).violations) for found in days} == {
        True,
        False,
    }
    assert any(c.cancelled for c in cases) and all("Synthetic" in found.note for found in days)
