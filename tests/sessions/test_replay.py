from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from ortui._advice.explain.instructions import Instruction, InstructionKind
from ortui._advice.search.moves import Move
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._sessions.day_sources import DaySource
from ortui._sessions.proposals.proposal import Proposal
from ortui._sessions.proposals.what_if import WhatIf
from ortui._sessions.replay.replay_session import ReplaySession
from ortui._storage.days.day_store import StoredDay
from tests.builders import case, day
from tests.scoring.wider_days import wider_day

HISTORY = day(
    case("1", "08:00", actual_start="08:10", actual_end="09:40"),
    case("2", "09:00", actual_start="11:00", actual_end="11:30"),
    case("E", arrived="12:00", actual_start="12:30", actual_end="13:00"),
)


def replay(found, now):
    return ReplaySession(DaySource("day", partial(StoredDay, found, ()), Path("site.toml")), now)


def hold(session, name, steps):
    draft = WhatIf(session.score)
    draft.shift(name, steps)
    session.apply(draft.proposal())


def start_by_evening(session, name):
    session.go_to(1200)
    return session.view.in_force[name]


def test_history_holds_until_a_decision_and_returns_with_undo():
    session = replay(HISTORY, 500)
    hold(session, "2", 26)
    assert (start_by_evening(session, "2"), session.simulated) == (680, True)
    session.go_to(495)
    assert (session.view.in_force["2"], session.simulated) == (550, False)
    session.undo()
    assert start_by_evening(session, "2") == 660
    session.redo()
    assert start_by_evening(session, "2") == 680


def test_deciding_in_the_past_drops_the_later_decisions():
    session = replay(HISTORY, 560)
    hold(session, "2", 40)
    session.go_to(500)
    hold(session, "2", 26)
    assert (start_by_evening(session, "2"), len(session.decisions())) == (680, 1)


def test_a_hold_that_history_outlasted_gains_nothing():
    session = replay(HISTORY, 500)
    hold(session, "2", 10)
    review = session.review()
    assert review.as_recorded
    assert list(review.yours.starts.values()) == [490, 660, 750]
    assert review.gain == 0


@pytest.mark.parametrize("seed", range(30))
def test_a_decision_that_changes_nothing_is_history_again_whatever_rules_that_broke(seed):
    found = wider_day(seed, cases=12)
    session = replay(found, 470 + 5 * seed)
    session.apply(Proposal.of_event(session.score, Reschedule(session.now), "Nothing"))
    review = session.review()
    assert review.yours.starts == review.untouched.starts


def test_a_room_that_no_decision_reaches_runs_out_of_order_as_it_did():
    swapped = (
        case("3", "08:30", room="B", actual_start="10:30", actual_end="11:30"),
        case("4", "09:30", room="B", actual_start="09:10", actual_end="10:00"),
    )
    session = replay(day(*HISTORY.cases, *swapped), 500)
    hold(session, "2", 26)
    starts = session.review().yours.starts
    assert (starts["2"], starts["3"], starts["4"]) == (680, 630, 550)


def test_a_decision_about_the_last_case_leaves_the_hours_before_it_as_they_were():
    found = day(
        HISTORY.cases[0],
        case("2", "09:00", actual_start="11:00", actual_end="11:30"),
        case("X", "09:30", cancelled="11:45"),
        case("E", arrived="09:35", actual_start="09:50", actual_end="10:40"),
        case("3", "13:00", actual_start="13:00", actual_end="14:00"),
    )
    session = replay(found, 500)
    hold(session, "3", 2)
    review = session.review()
    assert review.yours.starts == {**review.untouched.starts, "3": 790}


def test_cases_that_nobody_decided_keep_their_recorded_order_after_a_change():
    found = day(
        HISTORY.cases[0],
        case("2", "10:00", actual_start="10:00", actual_end="11:00"),
        case("3", "10:30", actual_start="12:00", actual_end="13:00"),
        case("E", arrived="10:45", actual_start="11:00", actual_end="12:00"),
    )
    session = replay(found, 500)
    hold(session, "2", 2)
    assert session.review().yours.starts == {"1": 490, "2": 610, "E": 670, "3": 730}


def test_a_room_leaves_the_record_when_a_decision_takes_its_surgeon():
    second = replace(HISTORY.cases[1], surgeon="S", actual_end=720)
    other = case("3", "11:50", room="B", surgeon="S", actual_start="11:50", actual_end="12:50")
    session = replay(day(HISTORY.cases[0], second, other), 500)
    hold(session, "2", 30)
    starts = session.review().yours.starts
    assert (starts["2"], starts["3"]) == (700, 730)


def test_the_days_own_later_decisions_still_happen_in_other_rooms():
    moved = case("3", "12:00", room="B", actual_start="12:05", actual_end="13:00")
    found = day(*HISTORY.cases, moved, case("4", "08:00", room="C", cancelled="07:00"))
    session = replay(found, 500)
    session.history = DayRecord(found, (Reschedule(700, rooms={"3": "C"}),))
    hold(session, "2", 26)
    yours = session.review().yours
    assert (yours.view.day.case("3").room, yours.starts["3"]) == ("C", 725)


def test_doing_a_case_that_was_later_cancelled_earns_no_credit():
    found = day(HISTORY.cases[0], case("2", "13:00", cancelled="12:00"))
    session = replay(found, 500)
    hold(session, "2", -36)
    review = session.review()
    assert review.uncancelled == ["2"]
    assert review.gain < 0


@pytest.mark.parametrize("decided", [False, True])
def test_the_future_leaves_no_trace_on_the_present(decided):
    other = replace(
        HISTORY,
        cases=(replace(HISTORY.cases[0], actual_end=900), case("2", "09:00", cancelled="10:00")),
    )
    sessions = [replay(found, 500) for found in (HISTORY, other)]
    for session in sessions:
        if decided:
            hold(session, "2", 2)
        session.go_to(570)
    assert sessions[0].view == sessions[1].view


def test_a_record_that_stops_midway_is_not_passed_off_as_what_happened():
    session = replay(day(case("1", "08:00", actual_start="08:00"), case("2", "09:00")), 500)
    review = session.review()
    assert (review.as_recorded, review.untouched.cancelled) == (False, 0)


def test_a_day_with_no_recorded_times_plays_out_as_expected():
    session = replay(day(case("1", "08:00", 90), case("2", "09:00")), 480)
    assert (session.last_event(), session.next_event(), session.final_event()) == (None, 570, 630)


def test_undo_takes_back_a_dismissal_and_redo_makes_it_again():
    session = replay(HISTORY, 500)
    hold(session, "2", 10)
    held, before = session.view.in_force, session.advice_inputs.history
    session.turn_down(Instruction(Move("2", "A", None, 0), InstructionKind.HOLD, "Hold 2", "", 3.0))
    dismissed = session.advice_inputs.history
    assert dismissed != before
    assert session.undo() == "dismiss advice: Hold 2"
    assert (session.advice_inputs.history, session.view.in_force) == (before, held)
    session.redo()
    assert session.advice_inputs.history == dismissed


def test_a_case_does_not_stay_late_once_the_one_put_ahead_of_it_leaves():
    cases = (case("1", "09:00"), case("2", "11:00"), case("3", "15:00", room="B"))
    draft = WhatIf(replay(day(*cases), 420).score)
    draft.reorder("2", -1)
    draft.shift("2", 12)
    assert draft.score.starts["1"] == 660
    draft.move("2", 1)
    assert draft.score.starts["1"] == 540
