"""What the pages must say, and must not: losers, safeguards, twins, and times not yet known."""

import asyncio
import re
import threading

from ortui._advice.search.judge import AdviceInputs
from ortui._domain.schedule.view import view_of
from ortui._reports.styled_text import plain
from ortui._scoring.score import score
from ortui._sessions.proposals import choices, plan_choices
from ortui._sessions.proposals.comparison_layout import comparison
from ortui._storage.days.day_file import write_day
from ortui._tui.launch import make_app
from tests.builders import case, day
from tests.tui.driving import Driver, drive, replaying


def test_no_expected_time_is_shown_until_the_earlier_days_are_read(day_file):
    started = 'planned = "08:00"\nactual_start = "08:00"'
    day_file.write_text(day_file.read_text().replace('planned = "08:00"', started))
    session, read = replaying(day_file, 490), threading.Event()
    session._earlier_days = lambda: [] if read.wait(30) else None

    async def run():
        app = make_app(session)
        async with app.run_test(size=(80, 24)) as pilot:
            board = Driver(app, pilot)
            await board.keys("", "Reading the earlier days")
            assert set(re.findall(r"\d\d:\d\d", board.text)) <= {"08:00", "08:10"}
            read.set()
            await board.keys("down", "C3, OR2: waiting")

    asyncio.run(run())


def test_a_placing_that_changes_nothing_is_one_line_to_confirm(tmp_path):
    write_day(day(case("E", arrived="10:00", ready="10:30")), path := tmp_path / "day.toml")
    session = replaying(path, 600)

    async def script(board):
        await board.keys("P", "Nothing moves. enter confirms it")
        assert "Expected cost" not in board.text
        await board.keys("enter", "Applied")

    drive(session, script)
    assert session.view.day.case("E").intended is not None


def test_an_option_that_is_the_current_schedule_is_not_drawn_again():
    page = choices.for_room(score(view_of(day(case("1", "09:00")), 480)), "A")
    text = plain(comparison(page, ["A"], 120))
    assert "Option 1: The same as Current" in text
    assert (text.count("Option 1"), text.count("Option 2")) == (1, 3)


def test_an_option_that_breaks_a_safeguard_says_so_and_has_no_star():
    current = score(view_of(day(case("E", arrived="09:00", ready="09:30", deadline="10:20")), 540))
    page = choices.for_room(current, "A")
    breaking = [choice for choice in page.choices if choice.breaches]
    assert breaking and not any(choice.recommended for choice in breaking)
    assert "Breaks a safeguard: Emergency E would be put back" in plain(comparison(page, [], 120))


def test_an_earlier_cancellation_is_no_part_of_the_figure_that_ranks():
    current = score(view_of(day(case("1", "09:00"), case("2", "11:00", cancelled="07:00")), 480))
    page = plan_choices.for_room(current, "A", AdviceInputs())
    text = plain(comparison(page, ["A"], 120))
    assert 0 <= float(re.search(r"Expected cost +(\S+)", text)[1]) < 50


def test_finding_a_ward_and_an_everyday_word(tmp_path):
    wards = {"K1": "Ward 5", "K2": "15", "K3": "Ward 3", "K4": "5 East"}
    cases = (case(n, f"1{k}:05", ward=ward) for k, (n, ward) in enumerate(wards.items()))
    write_day(day(*cases), path := tmp_path / "day.toml")

    async def script(board):
        await board.type("/ward 5")
        await board.keys("down", "K1 A 10:05 waiting Ward 5")
        assert not re.search("K[234] A", board.words)
        await board.keys("escape")
        await board.type(":postpone", "what-if: shift")
        await board.type("zzz", "Nothing here matches")

    drive(replaying(path, 480), script)
