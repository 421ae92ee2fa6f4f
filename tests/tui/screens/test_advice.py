"""One recommendation on every page, deadlines first, and advice that never holds up a key."""

import re
import threading

import pytest

from ortui._sessions.day_sources import open_days
from ortui._sessions.replay.opening import OPENING, opening_session
from ortui._storage.bundled_files import bundled
from ortui._tui.app import adviser
from tests.builders import SMALL_DAY
from tests.tui.driving import drive, replaying

LATE_EMERGENCY = (
    SMALL_DAY.replace("expected = 60", 'expected = 240\nactual_start = "08:00"')
    + """
[[cases]]
id = "E9"
room = "OR1"
arrived = "08:10"
deadline = "08:40"
expected = 60
surgeon = "S1"
"""
)
"""Its surgeon operates until nearly noon."""


def rooms_in(view):
    return {each.id: each.room for each in view.day.cases}


def test_the_line_the_star_and_the_cursor_agree(sample_file):
    session = replaying(sample_file, 660)

    async def script(board):
        await board.advised()
        advised = board.app.adviser.current
        await board.keys("", f"(a): {advised.instructions[0].summary}")
        await board.keys("a", ">*1 Advice")
        await board.keys("enter", "Whom to tell")
        assert rooms_in(session.view) == rooms_in(advised.advice.followed.view)

    drive(session, script)


def test_a_newcomer_who_presses_enter_twice_has_seen_three_choices_and_improved_the_day():
    sources = open_days([bundled("sample_days")])
    session = opening_session(sources)

    async def script(board):
        await board.keys("enter", "Expected cost")
        assert re.search(r"Now +>\*1 .* 2 .* 3 ", board.text)
        assert "Expected cost" in board.text
        assert len(session.past_days().emergencies) > 50
        await board.keys("enter", "Whom to tell")

    drive(session, script, sources, room=OPENING.room)
    assert session.review().gain > 1


def test_the_papers_results_are_one_key_from_the_real_days(sample_file):
    async def script(board):
        await board.keys("enter", "Expected cost")
        assert "as booked" not in board.text.removesuffix(board.lines[-1])
        await board.keys("b", "Total as booked")
        assert "Expected cost" not in board.text
        await board.keys("b", "Expected cost")
        await board.keys("i", "The forecast rests on")

    drive(replaying(sample_file, 660), script, size=(120, 50))


def test_the_replan_keeps_keys_live_takes_a_cap_and_applies_what_it_shows(sample_file):
    session = replaying(sample_file, 660)

    async def script(board):
        await board.keys("o escape down", ">OR2")
        await board.keys("o L", "Most instructions")
        await board.keys("backspace 1 enter", "up to 1 besides placings")
        await board.keys("", "* recommended")
        await board.keys("", "on 8 such days in 10")
        shown = board.app.screen.offered.offers[1]
        assert sum(each.kind != "place" for each in shown.instructions) <= 1
        await board.keys("enter", "Whom to tell")
        assert rooms_in(session.view) == rooms_in(shown.plan.times.view)

    drive(session, script)


def test_each_placement_draws_its_own_room(day_file):
    day_file.write_text(LATE_EMERGENCY.replace('60\nsurgeon = "S1"', "60"))

    async def script(board):
        await board.keys("P", ">*1 In OR2")
        await board.keys("0", ">Now")
        assert re.search(r"OR2 .*!E9", board.text)

    drive(replaying(day_file, 495), script, size=(120, 50))


def test_a_dismissed_instruction_stays_away_and_the_level_can_be_set(sample_file):
    session = replaying(sample_file, 660)

    async def script(board):
        await board.advised()
        first = board.app.adviser.instructions[0]
        await board.keys("D", f"Dismissed: {first.words}")
        await board.advised()
        assert first.words not in [each.words for each in board.app.adviser.instructions]
        assert "Dismissed" in board.text  # the new advice has not replaced it
        await board.keys("A 1", "The advice is quiet")
        assert session.view.site.advice.level == "quiet"

    drive(session, script)


@pytest.mark.parametrize(
    ("keys", "page"),
    [
        ("", "replay"),
        ("w", "What-if"),
        ("o", "The whole day"),
        ("enter", "Candidates for"),
        ("enter b", "Options for"),
        ("o b", "The optimum as booked"),
        ("P", "Where to put"),
        ("a", "Advice at"),
    ],
)
def test_a_missed_deadline_is_the_first_line_of_every_plan(day_file, keys, page):
    day_file.write_text(LATE_EMERGENCY)

    async def script(board):
        await board.keys(keys, page)
        assert "E9 will miss its 08:40 deadline" in board.lines[0]
        assert "another surgeon" in board.words

    drive(replaying(day_file, 495), script)


def test_an_emergency_with_no_urgency_says_so(day_file):
    day_file.write_text(LATE_EMERGENCY.replace('deadline = "08:40"\n', ""))

    async def script(board):
        await board.type("/E9\r", "after arriving at 08:10 No urgency given")

    drive(replaying(day_file, 495), script)


def test_keys_work_while_the_advice_is_being_worked_out(day_file, monkeypatch):
    day_file.write_text(LATE_EMERGENCY)
    go_on, outlook = threading.Event(), adviser.report_advice

    def slow_outlook(*arguments):
        go_on.wait(60)
        return outlook(*arguments)

    monkeypatch.setattr(adviser, "report_advice", slow_outlook)

    async def script(board):
        await board.keys("P", "Where to put E9")
        assert "looking ahead" in board.words
        await board.keys("escape a escape . down", ">OR2")
        assert "?" in board.row("OR1")
        go_on.set()
        await board.advised()

    drive(replaying(day_file, 495), script)
