"""Advice round blocked, unplaced and no-bed cases, closed rooms, and too few teams."""

from dataclasses import replace

import pytest

from ortui._advice.forecast.past_days import PastDays, basis_of, learn_from_days
from ortui._advice.search.closed_rooms import rooms_to_open
from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.block import Block
from ortui._domain.model.day import NO_ROOM
from ortui._domain.model.site import Equipment
from ortui._domain.schedule.view import view_of
from ortui._scoring.score import score
from ortui._sessions.proposals.advice_report import report_advice
from ortui._sessions.proposals.plan_choices import for_emergency
from ortui._simulation.policies import PolicyChoice
from ortui._simulation.simulate_day import simulate
from tests.advice.days import grouped, times
from tests.builders import case, day

NO_CONSENT = (Block(500, "no consent yet"),)


def report(made, now):
    return report_advice(score(view_of(made, now)))


def times_at(made, now):
    return times(view_of(made, now))


def with_unplaced(made, *cases):
    return replace(made, cases=(*made.cases, *(replace(each, room=NO_ROOM) for each in cases)))


LISTS = day(
    case("1", "08:00", 240, actual_start="08:00"),
    case("2", "08:00", 90, "B", actual_start="08:00"),
    case("3", "09:30", 90, "B"),
)


def test_an_unplaced_emergency_is_told_where_and_when():
    made = with_unplaced(LISTS, case("E", arrived="08:05", procedure="Appendix", surgeon="Dr Elm"))
    told = report(made, 485).to_json()
    (placing,) = told["instructions"]
    assert placing["words"] == "Place E (Appendix, Dr Elm, no urgency given) in B, as its next case"
    assert (placing["why"], placing["against"]) == ("it starts at 09:30", "3 waits 70 min more")
    assert told["expected"]["E"] == dict.fromkeys(("room", "start", "end", "earliest", "latest"))
    followed = told["followed"]["E"]
    assert (followed["room"], followed["start"]) == ("B", "09:30")
    assert followed["earliest"] < "09:15" < "09:45" < followed["latest"]
    assert told["unplaced"] == [{"case": "E", "deadline": None}]


def test_an_emergency_that_is_hours_from_ready_is_placed_later_unless_asked():
    made = with_unplaced(LISTS, case("E", arrived="08:05", ready="13:00"))
    early = report(made, 485)
    assert early.instructions == ()
    assert early.hints[0].words.startswith(
        "E is not ready until 13:00: choose its room at about 11:00."
    )
    leave, *places = for_emergency(early, "E").choices
    assert leave.recommended and places
    assert all(place.schedule.times.start("E") >= 780 for place in places)
    assert [each.case for each in report(made, 660).instructions if each.kind == "place"] == ["E"]


def test_no_room_stands_idle_for_an_emergency_that_is_not_ready():
    made = day(case("1", "09:00", 120), case("2", "11:00", 120), case("3", "09:00", 300, "B"))
    made = with_unplaced(made, case("E", arrived="08:05", ready="12:30"))
    seen = report(made, 485)
    (best,) = for_emergency(seen, "E").offers[1].instructions
    assert (best.move.after, best.losers) == ("2", ())
    assert 780 <= best.start <= 810


def test_a_room_is_kept_hours_ahead_if_a_deadline_needs_it():
    urgent = case("E", arrived="08:05", ready="11:00", deadline="11:30")
    seen = report(with_unplaced(day(case("1", "09:00", 360)), urgent), 485)
    assert seen.advice.followed.start("E") == 660


def test_the_advice_and_the_alarm_name_one_room_to_open_for_each_case():
    lists = day(case("1", "08:00", 480), case("2", "08:00", 400, "B"), case("3", "14:00", room="C"))
    night = (case(name, arrived="03:00", deadline="03:30") for name in "EF")
    seen = report(with_unplaced(lists, *night), 180)
    offered = {each.case: each.room for each in rooms_to_open(seen.current.view)}
    assert offered == {"E": "A", "F": "B"} == {each.case: each.room for each in seen.instructions}
    assert offered == {risk.case.id: risk.room_to_open.room for risk in seen.at_risk}


@pytest.mark.parametrize("policy", ["first-free", "advised"])
def test_a_simulation_places_unplaced_cases(policy):
    made = with_unplaced(LISTS, case("E", arrived="08:05", ready="10:00"), case("4", "13:00"))
    run = simulate(DayRecord(made), PolicyChoice(policy))
    assert 600 <= run.score.starts["E"] <= 675 and run.score.starts["4"] is not None
    assert sorted(t.instruction.case for t in run.told if t.instruction.kind == "place") == [
        "4",
        "E",
    ]


def test_a_blocked_case_is_never_sent_for_and_another_could_go_instead():
    made = day(case("1", "09:00", 120, blocks=NO_CONSENT), case("2", "11:00", procedure="Hip"))
    seen = report(made, 520)
    assert all(each.case == "2" for each in seen.instructions)
    assert seen.hints[0].words.startswith("1 is blocked (no consent yet): 2 (Hip) c")
    assert seen.to_json()["blocked"] == [
        {"case": "1", "reason": "no consent yet", "since": "08:20", "instead": "2"}
    ]


def test_the_deadline_of_a_blocked_case_raises_an_alarm_as_it_nears():
    made = day(case("E", arrived="08:10", deadline="11:00", blocks=NO_CONSENT))
    assert report(made, 540).at_risk == []
    near, past = report(made, 620), report(made, 670)
    assert near.at_risk[0].sentence.startswith(
        "E has 40 min left to its 11:00 deadline: it is blocked (no consent yet)."
    )
    assert past.at_risk[0].minutes_late == 10 and past.attention[0].kind == "deadline"
    assert near.instructions == past.instructions == ()


def test_a_likely_miss_leads_the_instruction_with_what_would_meet_it():
    made = day(
        case("1", "08:00", 120, actual_start="08:00"), case("E", arrived="09:30", deadline="10:00")
    )
    seen = report(made, 570)
    start = seen.expected.start("E")
    assert start > 600 and seen.at_risk[0].start == start
    (instruction,) = for_emergency(seen, "E").offers[1].instructions
    assert instruction.sentence.startswith(
        f"E will miss its 10:00 deadline by {start - 600} min. "
        "To meet it, open another room, or 1 must end by 10:00. Keep E in A"
    )
    assert "\n  E will miss its 10:00 deadline" in instruction.summary


@pytest.mark.parametrize("placed", [True, False])
def test_out_of_hours_it_offers_to_open_a_room(placed):
    immediate = case("E", arrived="03:00", deadline="03:30")
    seen = report(day(immediate) if placed else with_unplaced(day(), immediate), 180)
    assert seen.at_risk[0].sentence.endswith("rooms are closed until 08:00. Open A now for E.")
    assert seen.to_json()["rooms_to_open"] == [{"case": "E", "room": "A", "from": "03:00"}]
    assert report(day(case("E", arrived="07:40")), 460).rooms_to_open == []


def test_a_case_with_no_bed_keeps_its_room_and_anaesthetist_and_frees_its_surgeon():
    stuck = case("1", "08:00", 240, actual_start="08:00", surgeon="S", no_bed=540)
    cases = (stuck, case("2", "09:00"), case("3", "09:00", room="B", surgeon="S"))
    apart, sharing = times_at(day(*cases), 545), times_at(day(*cases, anaesthetist="X"), 545)
    assert 560 < apart.end("1") < 600
    assert apart.start("2") - apart.end("1") in range(3)
    assert apart.start("3") == 545
    assert sharing.start("3") >= sharing.end("1")


def test_a_wait_for_a_bed_is_not_learnt_as_surgery():
    made = day(case("1", "08:00", 60, actual_start="08:00", actual_end="12:00", no_bed=540))
    assert learn_from_days([made]).bias == 1
    assert basis_of(view_of(made, 730), PastDays()).pace == pytest.approx(1)


def test_a_closing_case_has_its_reversal_left_and_not_its_induction():
    closing = case("1", "08:00", 60, actual_start="08:00", closing=600)
    assert times_at(day(closing, timing={"induction": 40, "reversal": 5}), 600).end("1") == 615


def test_putting_back_a_patient_who_was_sent_for_is_said_from_five_minutes():
    made = day(
        case("1", "09:00", sent_for=520), case("E", expected=10, arrived="08:55", deadline="09:00")
    )
    made = with_unplaced(replace(made, cases=made.cases[:1]), made.cases[1])
    assert report(made, 535).instructions[0].against == "1 (already sent for) waits 10 min more"


def short_of_teams(**started):
    made = grouped(day(*(case(room * 2, "14:00", 240, room, **started) for room in "ABC")))
    teams = Equipment("team", ((0, 3), (1020, 1)), all_cases=True)
    return replace(made, site=made.site.with_equipment([teams]))


def test_a_shortage_of_teams_comes_first_and_while_cases_can_still_wait():
    ahead, late = report(short_of_teams(), 660), report(short_of_teams(actual_start="14:00"), 990)
    assert ahead.sentence.startswith("3 rooms would be running at 17:00, with 1 team: keep 2 more")
    assert late.sentence.startswith("3 rooms will be running at 17:00, with 1 team: 2 more must")
    assert ahead.attention[0].kind == late.attention[0].kind == "teams"


def test_the_range_of_a_room_holds_its_expected_end():
    seen = report(short_of_teams(), 660)
    assert len(seen.expected.room_forecasts) == 3
    for room, forecast in seen.expected.room_forecasts.items():
        assert forecast.range.earliest <= seen.expected.room_end(room) <= forecast.range.latest
