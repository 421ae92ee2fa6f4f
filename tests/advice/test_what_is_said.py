"""An instruction's two lines leave out nothing that would stop a coordinator."""

from ortui._advice.advice import advise
from ortui._advice.forecast.fit_delays import fit_delays
from ortui._advice.search.judge import AdviceInputs
from ortui._domain.schedule.view import view_of
from ortui._reports.wording.missed_deadlines import alarm
from ortui._scoring.score import score
from ortui._sessions.proposals import plan_choices
from tests.advice.days import grouped, times
from tests.builders import case, day

DONE_IN_B = case("0", "08:00", 20, "B", actual_start="08:00", actual_end="08:20")


def running(name, room, until, **more):
    return case(name, "08:00", until - 480, room, actual_start="08:00", **more)


def advised(made, now):
    return advise(view_of(made, now), AdviceInputs()).instructions


def test_the_earliest_deadline_is_first_and_a_missed_one_hides_no_loser():
    made = day(
        running("1", "A", 900),
        DONE_IN_B,
        case("2", "11:20", 60, "B"),
        case("late", expected=90, arrived="11:00", deadline="11:45"),
        case("first", expected=120, arrived="11:00", deadline="11:20"),
    )
    said = advised(made, 660)
    assert [each.case for each in said] == ["first", "late"]
    assert "Misses its deadline by" in said[1].summary
    assert "2 waits" in said[1].summary


def test_a_remedy_names_the_pin_that_is_in_its_way():
    emergency = case("E", expected=90, arrived="11:00", deadline="11:30")
    made = day(
        running("1", "A", 900), DONE_IN_B, case("2", "11:20", 60, "B", pinned=True), emergency
    )
    assert "Put next in B, with 2 unpinned" in alarm(times(view_of(made, 660)))[0]


def test_after_hours_the_advice_and_the_candidates_agree_and_ask_for_a_team():
    made = day(running("1", "A", 1360), DONE_IN_B, case("E", arrived="21:25"))
    (instruction,) = advised(made, 1290)
    assert instruction.room == "B"
    assert "Call in a team for B." in instruction.summary

    page = plan_choices.for_room(score(view_of(made, 1290)), "A", AdviceInputs())
    (starred,) = (choice.offer for choice in page.choices if choice.recommended)
    assert [each.room for each in starred.instructions] == ["B"]


def test_an_elective_waits_for_the_later_place_that_puts_nobody_back():
    waiting = [case(str(k), f"{8 + k}:00", 90) for k in (2, 3, 4)]
    made = grouped(day(running("1", "A", 840), *waiting, DONE_IN_B, case("B2", "11:20", 60, "B")))
    assert [each.losers for each in advised(made, 660) if each.losers] == []


def test_one_very_late_start_among_a_few_is_not_expected_of_others():
    starts = {"A": "08:00", "B": "08:10", "C": "12:00"}
    made = day(*(case(room, "08:00", 60, room, actual_start=at) for room, at in starts.items()))
    delays = fit_delays([made])
    assert delays.emergency_starts.at(95) <= 60
    assert delays.first_starts.at(95) <= 60
