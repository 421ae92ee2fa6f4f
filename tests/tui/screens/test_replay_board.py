"""The replayed board, driven by key presses."""

import asyncio
import random
import re

import pytest

from ortui._sessions.day_sources import open_days
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.replay.replay_session import ReplaySession
from ortui._storage.days.day_store import DayStore
from ortui._storage.sites.site_file import read_site
from ortui._tui.app.actions import Keymap
from tests.builders import SAMPLES, SMALL_DAY
from tests.tui.driving import drive, replaying

SHARED_SURGEON = SMALL_DAY.replace('surgeon = "S2"', 'surgeon = "S1"')
"""C3 is booked for 08:30 in OR2, while its surgeon is still with C1."""


def test_an_imported_log_from_first_step_to_review(cli, shared, tmp_path):
    cli("import", shared / "logs" / "or_2022q1.csv", "--out", tmp_path / "days")
    sources = open_days([tmp_path / "days"])

    async def script(board):
        await board.keys("d down enter", "Tue 4 Jan 2022  07:00")
        await board.keys(". . n", "starts in")
        await board.keys("g 1 0 3 0 enter enter b", "Option 3")
        await board.keys("3 enter", "Applied")
        await board.keys("o b", "Optimal")
        await board.keys("enter v", "Your day")

    drive(ReplaySession(sources[0]), script, sources)


@pytest.mark.parametrize("size", [(80, 24), (200, 50)])
def test_options_priorities_apply_and_undo(sample_file, size):
    session = replaying(sample_file, 660)

    async def script(board):
        before = session.view.in_force
        await board.keys("down down down enter", "Expected cost")
        await board.keys("b", "Total as booked" if size[1] > 24 else "Option 3")
        for word in ("Option 1", "Option 3", "Overtime, min", "Logistics", ">Current"):
            assert word in board.text
        await board.keys("1", ">Option 1")
        assert "Hold C13" in board.words
        await board.keys("p 9 enter", "Option 1: The same as Current")
        await board.keys("S", "Saved")
        await board.keys("2 enter", "Whom to tell")
        assert session.view.in_force != before
        await board.keys("u", "Undone: hold C1")
        assert session.view.in_force == before

    drive(session, script, size=size)
    assert read_site(sample_file.parent / "site.toml").priorities.patient == 9


def test_optimising_can_be_left_stopped_and_discarded(sample_file):
    session = replaying(sample_file, 420)

    async def script(board):
        await board.keys("o b B", "(o shows it)")
        await board.keys("o s", "enter apply")
        await board.keys("L 0 enter", "at most 0 changes")
        await board.keys("escape", "Advice")
        assert board.app.search is None and "(o shows it)" not in board.words

    drive(session, script)


def test_optimising_moves_a_case_within_its_group_and_says_whom_to_tell(day_file):
    grouped = SMALL_DAY.replace('close = "16:00"', 'close = "16:00"\ngroup = "general"')
    late = 'expected = 400\nactual_start = "08:00"\nactual_end = "15:00"'
    day_file.write_text(grouped.replace("expected = 60", late).replace('"S1"\n\n', '"S3"\n\n', 1))
    session = replaying(day_file, 490)

    async def script(board):
        await board.keys("o b", "Optimal")
        assert re.search(r"Move C2 from OR1 to OR2.*anaesthetist A2", board.words)
        await board.keys("R", "R move rooms")
        await board.keys("", "Optimal")
        assert "Move C2" not in board.words
        await board.keys("R", "R keep rooms")
        await board.keys("", "Move C2")
        await board.keys("", "Optimal")
        await board.keys("escape", "Advice")
        assert not session.decisions()  # there was a move to discard
        await board.keys("o b", "Optimal")
        await board.keys("enter", "Whom to tell")
        assert session.view.slots["C2"].case.room == "OR2"

    drive(session, script)


def test_the_figures_of_the_other_days_leave_this_one_out():
    sources = open_days(SAMPLES[:3])

    async def script(board):
        await board.keys("F", "2026-03-04")
        assert "2026-03-02" not in board.text

    drive(ReplaySession(sources[0]), script, sources)


def test_play_runs_until_paused(day_file):
    session = replaying(day_file)

    async def script(board):
        await board.keys("space", "playing")
        async with asyncio.timeout(40):
            while session.now < 490:
                await asyncio.sleep(0.05)
        await board.keys("space", "space play")
        paused = session.now
        await asyncio.sleep(0.7)
        assert session.now == paused

    drive(session, script)


def test_one_key_shows_the_day_as_booked(day_file):
    day_file.write_text(SHARED_SURGEON)

    async def script(board):
        await board.keys("down right", "C3, OR2: waiting")
        assert "#" not in board.text
        await board.keys("up right", "Waits for surgeon S1, with C3 in OR2")
        await board.keys("b", "AS BOOKED: 1 conflict")
        assert "[C2#" in board.text and "surgeon S1 is needed in" in board.words
        await board.keys("b", "3 waiting")

    drive(replaying(day_file, 470), script)


def test_users_text_is_shown_as_it_is_on_every_page(day_file):
    hostile = "[/] Knee [left] 膝\\u001b[31m"
    day_file.write_text(SMALL_DAY.replace("Knee [left]", hostile).replace("OR2", "[/b]"))

    async def script(board):
        shown = "[/] Knee [left] 膝 [31m"
        for keys, page, text in (
            ("", "3 waiting", f"C1 {shown}"),
            ("i", "up/down scroll", shown),
            ("escape C", "3 cases, by start", shown),
            ("escape / [ /", "[/b]: 1 waiting case", f"waiting {shown}, S1"),
            ("escape R", "to which room?", "[/b] ends"),
            ("enter", "Whom to tell", "to [/b]"),
        ):
            await board.keys(keys, page)
            assert text in board.words
            assert set(board.text) - set(map(chr, range(32, 127))) <= set("\n膝ôé")

    drive(replaying(day_file, 470), script, ascii_only=True)


def test_the_mouse_picks_a_room(day_file):
    async def script(board):
        await board.keys("", "OR2")
        await board.pilot.click(offset=(2, board.lines.index(board.row("OR2"))))
        await board.keys("", ">OR2")

    drive(replaying(day_file), script)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [("c2", "─ C2 "), ("CÔTÉ hernie", "─ C2 "), ("s2", "─ C3,"), ("or2", ">OR2"), ("3", "─ C3,")],
)
def test_find_goes_to_a_case_a_procedure_a_surgeon_or_a_room(day_file, typed, shown):
    async def script(board):
        await board.type(f"/{typed}\r", shown)

    drive(replaying(day_file), script)


def test_the_palette_reaches_actions_by_name_within_a_burst(day_file):
    async def script(board):
        await board.type(":go to\r930\r", "09:30")
        await board.type(":light\r", "Theme: light")
        await board.type(":no such thing\r\x1b.", "09:35")

    drive(replaying(day_file), script)


def test_the_cases_can_be_sorted_and_picked(day_file):
    def order(board):
        return re.findall(r"^ (C\d)", board.text, re.MULTILINE)

    async def script(board):
        await board.keys("C", "3 cases, by start")
        assert order(board) == ["C1", "C3", "C2"]
        await board.keys("left", "by room")
        assert order(board) == ["C1", "C2", "C3"]
        await board.keys("r up up enter", ">OR2")

    drive(replaying(day_file), script)


def test_three_keys_move_a_case_to_a_named_room(sample_file):
    session = replaying(sample_file, 660)

    async def script(board):
        await board.keys("R 1 0", "C03 starts at")
        assert not session.decisions()
        await board.keys("enter", "Whom to tell")
        assert session.view.slots["C03"].case.room == "OR10"
        await board.keys("space", "[x] ")
        await board.keys("u", "Undone: move C03 to OR10")

    drive(session, script)


def test_a_what_if_says_what_it_undid_and_changes_nothing_until_applied(day_file):
    session = replaying(day_file, 470)

    async def script(board):
        await board.keys("w R 2 enter", "Move C1 to OR2")
        await board.keys("u", "Undone: move C1 to OR2")
        await board.keys("p escape", "replay" if session.recorded else "simulated")
        assert not session.decisions()

    drive(session, script)


def test_an_export_does_not_overwrite_unless_asked(day_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.txt").write_text("kept")

    async def script(board):
        await board.type("Xa.txt\r", "already exists")
        assert (tmp_path / "a.txt").read_text() == "kept"
        await board.keys("tab space enter", "Wrote")

    drive(replaying(day_file), script)
    assert "OR2" in (tmp_path / "a.txt").read_text()


def test_help_starts_with_one_screen(day_file):
    async def script(board):
        await board.keys("?", "Ten keys")
        assert "anything else, by name" in board.text and "beds or items in use" in board.text

    drive(replaying(day_file), script)


def test_a_large_terminal_names_surgeons_and_procedures_in_the_bars(day_file):
    async def script(board):
        await board.keys("", "Costs")
        top = board.lines.index(board.row("OR1"))
        assert "Hernie" in board.lines[top + 1] and "S1" in board.lines[top + 2]

    drive(replaying(day_file), script, size=(180, 50))


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(k, marks=pytest.mark.slow) for k in range(2, 12))]
)
def test_no_run_of_keys_breaks_the_board(sample_file, tmp_path, monkeypatch, seed):
    monkeypatch.chdir(tmp_path)
    draw = random.Random(seed)
    session = (
        LiveSession(DayStore(sample_file), starts_at=700)
        if seed % 2
        else replaying(sample_file, 700)
    )
    keys = [k for name, each in Keymap({}).keys.items() for k in each if name != "quit"]
    keys += ["enter", "escape"] * 12 + list("0123456789")

    async def script(board):
        await board.keys(" ".join(draw.choices(keys, k=80)))
        await board.keys("escape " * 5, "? help")

    drive(session, script, size=[(80, 24), (40, 12), (200, 50)][seed % 3])
