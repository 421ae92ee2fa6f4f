"""The live board: forms, the call list, the record system, and one day after another."""

import datetime as dt

from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.day_store import DayStore
from tests.builders import SMALL_DAY
from tests.tui.driving import drive


def live(path, at=540, who=""):
    return LiveSession(DayStore(path), starts_at=at, who=who)


def test_a_live_day_is_built_recorded_and_corrected(cli, tmp_path):
    cli("init", tmp_path, "--rooms", 0, "--date", "2026-03-02")
    path = tmp_path / "2026-03-02.toml"

    async def script(board):
        await board.keys("r A enter r a tab 8 3 0 tab 6 0 enter", "Add C01 to OR1 at 08:30")
        await board.keys("s 1 1 0 0 enter", "At: 11:00 is still to come")
        await board.keys("8 . 4 0 enter", "C01 started at 08:40")
        await board.keys("E 4 5 tab i enter", "Where to put E02")
        await board.keys("enter", "Applied: Place E02")
        await board.keys("escape H down down enter 8 4 5 enter", "correct 3: C01 started at 08:45")
        await board.keys("escape right w . . enter", "Whom to tell")

    drive(live(path), script)
    day = DayStore(path).read().merged
    assert (day.case("C01").actual_start, day.case("E02").intended) == (525, 595)
    assert day.case("E02").deadline == 570


def test_a_confirmation_stays_until_the_next_key(day_file):
    async def script(board):
        await board.keys("s enter", "C1 started at 09:00")
        await board.advised()
        live(day_file, who="desk").record("more", {"case": "C3", "minutes": "99"})
        await board.keys("", "C3 needs 99 more")
        assert "C1 started at 09:00. u undoes it" in board.words
        await board.keys("u", "Undone: C1 started at 09:00")
        await board.keys("down", ">OR2")
        assert "Undone" not in board.text

    drive(live(day_file), script)


def test_milestones_take_two_keys_each(day_file):
    async def script(board):
        await board.keys("S enter", "OR1: sent for")
        await board.keys("I enter", "OR1: in holding")
        await board.keys("s enter Z enter", "OR1: closing")

    drive(live(day_file), script)
    case = DayStore(day_file).read().merged.case("C1")
    assert (case.sent_for, case.in_holding, case.closing) == (540, 540, 540)


def test_fields_are_checked_completed_and_picked(day_file):
    async def script(board):
        await board.type("E4x\t", "Minutes: '4x' is not a whole number")
        await board.keys("up 4 5 tab space down down enter tab tab tab H e r", "Hernie ombilicale")
        await board.keys("right tab tab space enter", "Where to put")

    drive(live(day_file), script)
    case = DayStore(day_file).read().merged.cases[-1]
    assert (case.expected, case.deadline, case.xray) == (45, 660, True)
    assert case.procedure == "Hernie ombilicale, côté droit"


def test_an_edit_changes_only_what_was_typed(day_file):
    day_file.write_text(SMALL_DAY.replace("Knee [left]", "Knee\\t[left]"))

    async def script(board):
        await board.keys("r e shift+tab", "Note")
        await board.type("latex-free\r", "Note: latex-free")

    drive(live(day_file), script)
    (entry,) = DayStore(day_file).read().entries
    assert entry.event.fields == {"note": "latex-free"}


def test_a_cancellation_has_its_calls_and_colleagues_see_the_ticks(day_file):
    day_file.write_text(SMALL_DAY.replace('surgeon = "S2"', 'surgeon = "S2"\nward = "4 East"'))

    async def cancelling(board):
        await board.type("jxno bed\r", "C3 in OR2 is cancelled")
        assert "(no bed) tell ward 4 East, surgeon S2" in board.words
        await board.keys("space", "[x] C3")

    async def colleague(board):
        await board.keys("T", "[x] C3 in OR2 is cancelled")
        assert "(by desk" in board.words
        await board.keys("escape down x enter", "C3 in OR2 is on again")
        assert "0 of" in board.words

    drive(live(day_file, who="desk"), cancelling)
    drive(live(day_file, 560, who="ward"), colleague)


def test_a_cancelled_case_is_carried_over_and_tomorrow_can_be_opened(tmp_path):
    (tmp_path / "2026-03-02.toml").write_text(SMALL_DAY)

    async def script(board):
        await board.keys("down x enter O enter", "has no list")
        await board.keys("enter", "Carry C3 to Tuesday")
        await board.keys("escape")
        await board.keys("d enter", "Tue 3 Mar 2026 TOMORROW")
        assert "[C3" in board.row("OR2") and "AS BOOKED" in board.text
        await board.keys("d enter", "Mon 2 Mar 2026 09:00")

    drive(LiveSession.following(tmp_path, clock=dt.datetime(2026, 3, 2, 9).timestamp), script)


def test_the_board_rolls_over_and_drops_a_form_about_yesterday(tmp_path):
    (tmp_path / "2026-03-02.toml").write_text(SMALL_DAY)
    (tmp_path / "2026-03-03.toml").write_text(SMALL_DAY.replace("03-02", "03-03"))
    now = [dt.datetime(2026, 3, 2, 23, 50)]

    async def script(board):
        await board.keys("s", "Case started: C1")
        now[0] = dt.datetime(2026, 3, 3, 7, 0)
        await board.keys("", "A new day: Tue 3 Mar 2026")
        assert "Case started" not in board.text

    drive(LiveSession.following(tmp_path, clock=lambda: now[0].timestamp()), script)


def test_the_record_systems_questions_are_put_and_answered(cli, tmp_path):
    listed, folder = tmp_path / "list.csv", tmp_path / "days"
    rows = ["id,date,room,planned,expected,procedure", "A,2026-03-02,T1,10:00,60,Hip"]
    rows += ["B,2026-03-02,T2,10:00,60,Knee", "C,2026-03-02,T2,11:30,60,Hand"]
    for kept in (rows, rows[:-1]):
        listed.write_text("\n".join(kept))
        assert cli("sync", folder, listed).code == 0
    path = folder / "2026-03-02.toml"

    async def script(board):
        await board.keys("", "1 question for you (F)")
        await board.keys("F enter", "Cancel it")
        await board.keys("1", "C cancelled at 09:00")
        await board.keys("escape R 2 enter escape", "not in the system (F)")
        await board.keys("F", "here, T1")

    drive(live(path), script)


def test_the_history_shows_the_typed_time_beside_the_systems(cli, tmp_path):
    listed, folder = tmp_path / "list.csv", tmp_path / "days"
    path = folder / "2026-03-02.toml"
    row = "id,date,room,planned,expected,actual start\nA,2026-03-02,T1,08:00,90,"
    listed.write_text(row)
    cli("sync", folder, listed)
    cli("record", path, "start", "A", "--at", "8:05")
    listed.write_text(f"{row}08:12")
    cli("sync", folder, listed)

    async def script(board):
        await board.keys("H", "replaced: A started at 08:05")
        assert "A started at 08:12" in board.words

    drive(live(path), script)


def test_a_vanished_journal_is_a_warning_and_the_facts_stay(day_file):
    session = live(day_file)

    async def script(board):
        await board.keys("s enter", "OR1: running")
        session.catch_up()
        session.store.journal.path.rename(day_file.with_name("elsewhere"))
        await board.keys("", "NOT UP TO DATE")
        assert "OR1: running" in board.text

    drive(session, script)
