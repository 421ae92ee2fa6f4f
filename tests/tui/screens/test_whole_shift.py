"""A made-up shift on the live board at 80x24, and what each of its parts must refuse."""

import datetime as dt

import pytest

from ortui._domain.model.clock import parse_time as t
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.day_store import DayStore
from tests.shift_day import SHIFT_DAY
from tests.tui.driving import drive, replaying


class Shift:
    """A live session whose clock the test sets."""

    def __init__(self, path, time, **options):
        self.path, self.minute = path, t(time)
        self.live = LiveSession(DayStore(path), clock=self.clock, **options)

    def clock(self):
        return dt.datetime(2026, 3, 2).timestamp() + 60 * self.minute

    async def at(self, board, time):
        self.minute = t(time)
        await board.keys("", f"2026 {time} live")

    @property
    def day(self):
        return DayStore(self.path).read().merged


@pytest.fixture
def path(tmp_path):
    (tmp_path / "2026-03-02.toml").write_text(SHIFT_DAY)
    return tmp_path / "2026-03-02.toml"


def morning(path, time, *entries):
    """The shift with each room's first case started, and these entries made at `time`."""
    shift = Shift(path, time, who="earlier")
    for case in ("C1", "C5", "C7"):
        shift.live.record("start", {"case": case, "at": "8:00"})
    for form, typed in entries:
        shift.live.record(form, typed)
    return Shift(path, time)


def unplaced(name, **more):
    return "emergency", {"id": name, "minutes": "45", "unplaced": "yes", **more}


def blocked(name):
    return "not-ready", {"case": name, "reason": "no consent yet"}


def test_a_whole_shift(path):
    shift = Shift(path, "03:00")

    async def night(board):
        await board.type("E45\ti\r", "The rooms are closed until 08:00")
        await board.keys("enter", "Open OR1 from 03:00")
        await board.keys("enter", "Applied: Place E08 in OR1")
        await board.keys("escape s enter", "E08 started at 03:00")
        await shift.at(board, "03:45")
        await board.keys("e enter", "E08 ended")

    async def sending(board):
        await shift.at(board, "07:35")
        assert "Send for" not in board.text
        await board.keys("S enter", "Send for C5: OR2 at 08:00. n when sent (1 more)")
        await board.keys("n n", "C7 sent for at 07:35")
        await shift.at(board, "08:00")
        await board.keys("s enter down s enter down s enter", "3 running")

    async def held_up(board):
        await shift.at(board, "09:20")
        await board.keys("up up right y a", "%C2 blocked OR1, for 0 min: no consent yet")
        await shift.at(board, "10:00")
        await board.keys("B a", "@C1 no bed OR1, for 0 min: no recovery bed")
        assert "@C1" in board.row("OR1") and "Send for C3 from ward 4" in board.words
        await board.keys("n Y enter", "C3 is already sent for, and would be put back")
        assert shift.day.case("C2").block
        await board.keys("enter", "Who goes first in OR1?")
        await board.keys("enter", "Applied")
        assert shift.live.view.queues["OR1"] == ("C3", "C2", "C4")
        await board.keys("escape")
        await shift.at(board, "10:20")
        await board.keys("e enter s enter", "C3 started at 10:20")

    async def queued(board):
        await board.keys("E 4 0 up 1 3 0 0 down down s")
        await board.type("\t\t\tAppendix\r", "waited 0 min, 6 h 00 left, not before 13:00")
        await shift.at(board, "11:00")
        await board.keys("", "waited 40 min, 5 h 20 left, not before 13:00; best OR")
        await board.keys("P enter", "Applied: Place E09")
        await board.keys("escape")
        assert not shift.day.case("E09").unplaced and "no room" not in board.text

    async def evening(board):
        await board.keys("", "Short of staff at 16:00")
        await board.keys("V", "Done by closing")
        await board.keys("x", "less overtime")
        assert "If cancelled: OR1 ends" in board.words and shift.day.case("C4").waiting
        await board.type("no time left\r", "in OR1 is cancelled")
        await board.keys("escape O enter enter", "Carry C4 to Tuesday")
        await board.keys("escape escape")

    async def handover(board):
        await board.type("N\rICU is full [/]\r", "Note from")
        assert "ICU is full [/]" in board.words
        await board.keys("pagedown pagedown", "carried to Tuesday")
        await board.keys("u", "Undone: note for the next shift")

    async def script(board):
        for part in (night, sending, held_up, queued, evening, handover):
            await part(board)

    drive(shift.live, script)
    assert shift.day.case("C1").no_bed == t("10:00")


def test_a_blocked_case_is_not_started_unawares(path):
    shift = morning(path, "09:00", ("end", {"case": "C1"}))

    async def script(board):
        await board.keys("s", "Case started: C2")
        Shift(path, "09:00", who="ward").live.record(*blocked("C2"))
        await board.keys("enter", "C2 is BLOCKED, since 09:00: no consent yet")
        assert shift.day.case("C2").waiting
        await board.keys("enter", "C2 started at 09:00, though blocked")

    drive(shift.live, script)


def test_a_key_meant_for_one_prompt_does_not_answer_the_next(path):
    shift = Shift(path, "07:40")
    shift.live.record("sent-for", {"case": "C1"})

    async def script(board):
        await board.keys("", "Send for C5")
        Shift(path, "07:40", who="desk").live.record("sent-for", {"case": "C5"})
        await board.keys("", "desk: C5 sent for")
        await board.keys("n", "The prompt is now about C7")
        assert shift.day.case("C7").sent_for is None
        await board.keys("n", "C7 sent for")

    drive(shift.live, script)


def test_a_prompt_says_so_if_the_advice_would_put_its_patient_back(path):
    urgent = unplaced("E1", urgency="immediate", rooms="OR1")
    shift = morning(path, "09:50", ("sent-for", {"case": "C6"}), ("end", {"case": "C1"}), urgent)

    async def script(board):
        await board.keys("", "But the advice puts it back.")
        assert "Send for C2: OR1 at 10:00" in board.words

    drive(shift.live, script)


def test_a_case_with_no_bar_is_reached_and_no_key_falls_on_another(path):
    shift = morning(path, "09:00", blocked("C2"), unplaced("E1", urgency="soon"))

    async def script(board):
        await board.keys("down down down", "E1: unplaced, emergency")
        await board.keys("e", "E1 is unplaced")
        await board.keys("s", "E1 has no room yet")
        await board.keys("r e tab tab 5 0 enter", "Edit E1")
        await board.keys("x enter", "E1 cancelled")
        await board.keys("escape escape")
        await board.type("/E1\rx\r", "E1 reinstated")
        await board.type("\x1b/knee\ri", "Blocked since 09:00: no consent yet")
        await board.keys("escape w", "C2 is blocked")
        await board.keys("C", "unplaced")
        await board.keys("enter enter enter", "C2 ready at 09:00")
        await board.keys("u", "%C2 blocked")

    drive(shift.live, script)
    assert (shift.day.case("E1").expected, shift.day.case("E1").unplaced) == (50, True)


def test_many_at_once_leave_every_room_in_view_and_each_can_be_reached(path):
    queue = [unplaced(f"E{n}", deadline=f"{23 - n}:00") for n in range(1, 5)]
    shift = morning(path, "09:00", *queue, blocked("C2"), blocked("C6"))

    async def script(board):
        await board.advised()
        assert [line[2:4] for line in board.lines if line[1:3] == "!E"] == ["E4", "E3", "E2"]
        assert "Also 1 with no room, 2 blocked (Q)" in board.words
        assert all(board.row(room) for room in ("OR1", "OR2", "OR3"))
        await board.keys("Q Q Q Q Q Q", ">%C6 blocked")

    drive(shift.live, script)


def test_a_decision_that_puts_back_a_patient_on_the_way_asks_first(path):
    shift = morning(path, "09:40", ("sent-for", {"case": "C2"}))

    async def script(board):
        await board.keys("right w > enter", "C2 is already sent for, and would be put back")
        await board.keys("enter", "Nothing was changed")
        assert shift.day.case("C2").intended is None
        await board.keys("w > enter y", "Applied")

    drive(shift.live, script)
    assert shift.day.case("C2").intended > t("10:00")


def test_a_read_only_board_shows_it_all_and_changes_nothing(path):
    morning(path, "09:45", ("sent-for", {"case": "C4"}), blocked("C2"), unplaced("E1"))
    shift = Shift(path, "09:45", read_only=True)
    before = DayStore(path).read().entries

    async def script(board):
        await board.keys("", "%C2 blocked")
        for keys in ("y", "Y", "B", "n", "P enter", "escape N enter", "escape V"):
            await board.keys(keys, "Done by closing" if "V" in keys else "read-only.")
        await board.keys("x", "read-only.")

    drive(shift.live, script)
    assert DayStore(path).read().entries == before


def test_the_replay_shows_who_was_blocked_and_unplaced(path):
    morning(path, "09:00", blocked("C2"), unplaced("E1", urgency="urgent"))
    Shift(path, "10:00").live.record("end", {"case": "C1"})

    async def script(board):
        assert "blocked" not in board.text
        await board.keys(". . .", "%C2 blocked OR1, for 10 min")
        assert "!E1 no room waited 10 min, 1 h 50 left" in board.words
        await board.keys("P enter", "Applied: Place E1")

    drive(replaying(path, t("08:55")), script)


@pytest.mark.parametrize("more", [{}, {"unplaced": "", "room": "OR3", "not-before": "23:00"}])
def test_an_afternoon_emergency_that_still_waits_is_not_lost_at_midnight(path, more):
    morning(path, "15:00", unplaced("E1", **more))
    night, dawn = (
        LiveSession.following(path.parent, clock=dt.datetime(2026, 3, 3, hour).timestamp)
        for hour in (1, 7)
    )
    assert night.view.day.case("E1").waiting and dawn.view.day.case("E1").waiting


def test_a_team_that_stays_on_ends_the_shortage(path):
    shift = morning(path, "09:00")

    async def script(board):
        await board.keys("V", "keep 1 more on")
        await board.type("K2100\r", "Team: 1 more from 16:00 until 21:00")
        await board.keys("", "2 teams left, which is enough")
        times = shift.live.drawn_schedule.times
        assert "C4" not in times.waits
        assert times.start_range("C4").earliest == t("14:30")
        await board.keys("u", "keep 1 more on")

    drive(shift.live, script)
