from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from ortui._advice.explain.instructions import Instruction, InstructionKind
from ortui._advice.search.moves import Move
from ortui._sessions.day_sources import DaySource
from ortui._sessions.proposals.what_if import WhatIf
from ortui._sessions.replay.replay_session import ReplaySession
from ortui._storage.days.day_store import StoredDay
from tests.builders import case, day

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
    hold(session, "2", 10)
    assert (start_by_evening(session, "2"), session.simulated) == (600, True)
    session.go_to(495)
    assert (session.view.in_force["2"], session.simulated) == (550, False)
    session.undo()
    assert start_by_evening(session, "2") == 660
    session.redo()
    assert start_by_evening(session, "2") == 600


def test_deciding_in_the_past_drops_the_later_decisions():
    session = replay(HISTORY, 560)
    hold(session, "2", 20)
    session.go_to(500)
    hold(session, "2", 10)
    assert (start_by_evening(session, "2"), len(session.decisions())) == (600, 1)


def test_the_review_forks_the_list_at_the_first_decision():
    session = replay(HISTORY, 500)
    hold(session, "2", 10)
    starts = {name: list(found.starts.values()) for name, found in session.review().items()}
    assert starts == {
        "Your day": [490, 600, 720],
        "The list": [490, 580, 720],
        "What happened": [490, 660, 750],
    }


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
    assert {name: found.cancelled for name, found in session.review().items()} == {"The list": 0}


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
