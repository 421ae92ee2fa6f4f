"""One recommendation on every page, deadlines first, and advice that never holds up a key."""

import re
import threading

import pytest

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


def test_the_line_the_star_and_the_cursor_agree(sample_file):
    session = replaying(sample_file, 660)

    async def script(board):
        await board.advised()
        advised = board.app.adviser.current
        await board.keys("", f"(a): {advised.instructions[0].words}")
        await board.keys("a", ">Advice *")
        await board.keys("enter", "Whom to tell")
        assert session.view.in_force == advised.proposal.promised.starts

    drive(session, script)


def test_each_placement_draws_its_own_room(day_file):
    day_file.write_text(LATE_EMERGENCY.replace('60\nsurgeon = "S1"', "60"))

    async def script(board):
        await board.keys("P", ">In OR2 *")
        await board.keys("0", ">Current")
        assert re.search(r"In OR2 \* +OR2 .*!E9", board.text)

    drive(replaying(day_file, 495), script, size=(120, 50))


def test_a_dismissed_instruction_stays_away_and_the_level_can_be_set(sample_file):
    session = replaying(sample_file, 660)

    async def script(board):
        await board.advised()
        first = board.app.adviser.instructions[0]
        await board.keys("D 1", f"Dismissed: {first.words}")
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
        ("enter", "Options for"),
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
