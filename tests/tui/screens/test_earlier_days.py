"""Earlier days' open work, the call list and previews, on the live board."""

import datetime as dt
import re

from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days import open_days
from ortui._storage.days.day_store import DayStore
from tests.builders import SMALL_DAY
from tests.feed.senders import Clock
from tests.tui.driving import drive


def board_on(folder, day, hour, **more):
    return LiveSession.following(folder, clock=dt.datetime(2026, 3, day, hour).timestamp, **more)


def test_what_was_left_is_settled_from_todays_board_and_a_colleague_hears_of_it(tmp_path):
    (monday := tmp_path / "2026-03-02.toml").write_text(SMALL_DAY)
    board_on(tmp_path, 2, 9).record("not-ready", {"case": "C3", "reason": "no consent"})

    async def script(board):
        await board.keys("", "Left from Mon 2 Mar: C1 and C2 still waiting")
        await board.keys("L b x", "from Mon 2 Mar")
        await board.keys("enter", "C2 cancelled at 07:00")
        await board.keys("escape", "Left from Mon 2 Mar: C1 still waiting")
        board_on(tmp_path, 4, 7, who="Ward").record("ready", {"case": "C3"})
        await board.keys("", "Ward: C3 ready at 07:00")

    drive(board_on(tmp_path, 4, 7), script)
    assert DayStore(monday).read().merged.case("C2").cancelled == (48 + 7) * 60


def test_what_was_left_is_set_aside_all_at_once_and_older_days_come_into_view(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(open_days, "MOST_LOOSE_DAYS", 1)
    for day in (2, 3):
        (tmp_path / f"2026-03-0{day}.toml").write_text(SMALL_DAY.replace("03-02", f"03-0{day}"))
        board_on(tmp_path, day, 7).record("edit-case", {"case": "C1", "note": "latex"})

    async def script(board):
        await board.keys("", "still open on 1 older day")
        await board.keys("L A enter", "Left from Tue 3 Mar")
        await board.keys("L A y", "Left from Mon 2 Mar")
        assert "older day" not in board.words
        await board.keys("u", "C3@2Mar and C3@3Mar still waiting")

    drive(board_on(tmp_path, 6, 7), script)


def test_a_case_that_was_done_on_its_own_day_is_asked_for_its_start_and_then_its_end(tmp_path):
    (monday := tmp_path / "2026-03-02.toml").write_text(SMALL_DAY)
    board_on(tmp_path, 2, 7).record("edit-case", {"case": "C1", "note": "latex"})

    async def script(board):
        await board.keys("L a s 1 0 0 0 enter", "C1 started at Mon 10:00")
        await board.keys("1 1 0 0 enter", "C1 ended at Mon 11:00")

    drive(board_on(tmp_path, 4, 7), script)
    assert DayStore(monday).read().merged.case("C1").actual == 60


def test_setting_all_aside_spares_one_that_a_colleague_took_up_meanwhile(tmp_path):
    (monday := tmp_path / "2026-03-02.toml").write_text(SMALL_DAY)
    board_on(tmp_path, 2, 7).record("edit-case", {"case": "C1", "note": "latex"})

    async def script(board):
        await board.keys("L A", "Stop asking about")
        board_on(tmp_path, 4, 7, who="Ward").record("place", {"case": "C2", "room": "OR2"})
        await board.keys("y", "Set C1 and C3 aside")

    drive(board_on(tmp_path, 4, 7), script)
    assert set(DayStore(monday).read().as_other_day.set_aside) == {"C1", "C3"}


def test_the_calls_keep_their_rows_as_they_are_ticked_off(tmp_path):
    (tmp_path / "2026-03-02.toml").write_text(SMALL_DAY)
    live = board_on(tmp_path, 2, 7)
    for name in ("C1", "C2", "C3"):
        live.record("cancel", {"case": name})

    async def script(board):
        await board.keys("T space", "1 of 3 done")
        await board.keys("space", "2 of 3 done")
        rows = [line[:8] for line in board.text.splitlines() if "] C" in line]
        assert [row.strip() for row in rows] == ["[x] C1", "[x] C3", "[ ] C2"]
        await board.keys("A y", "3 of 3 done")

    drive(live, script)


def test_a_form_outlasts_midnight_and_keeps_to_its_patient(tmp_path):
    (monday := tmp_path / "2026-03-02.toml").write_text(SMALL_DAY)
    board_on(tmp_path, 2, 9).record("cancel", {"case": "C3"})
    (tuesday := tmp_path / "2026-03-03.toml").write_text(SMALL_DAY.replace("03-02", "03-03"))
    clock = Clock("23:59")

    async def script(board):
        await board.keys("s 2 3 5 5", "Case started: C1")
        clock.time = "24:01"
        await board.keys("", "Tue 3 Mar")
        await board.keys("enter", "C1' started at Mon 23:55")

    drive(LiveSession.following(tmp_path, clock=clock), script)
    assert DayStore(monday).read().merged.case("C1").actual_start == 23 * 60 + 55
    assert not DayStore(tuesday).read().entries


def test_a_move_names_whom_it_puts_back(tmp_path):
    (tmp_path / "2026-03-02.toml").write_text(SMALL_DAY.replace('surgeon = "S2"', ""))

    async def script(board):
        await board.keys("down R", "C3 starts at")
        assert re.search(r"C[12] waits \d+ min more", board.words)

    drive(board_on(tmp_path, 2, 7), script)
