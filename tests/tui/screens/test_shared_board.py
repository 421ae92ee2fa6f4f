"""The live board beside a colleague, and in a rehearsal."""

from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.day_store import DayStore
from tests.terminal import ORTUI, Terminal
from tests.tui.driving import drive


def test_an_open_form_keeps_a_colleagues_changes_and_asks_about_a_clash(day_file):
    mine, theirs = (LiveSession(DayStore(day_file), starts_at=470) for _ in range(2))

    async def script(board):
        await board.keys("r e", "Edit the case")
        theirs.record("edit-case", {"case": "C1", "note": "latex", "minutes": "75"})
        await board.type("\t\t90\r", "Someone else has just changed minutes to '75'")
        assert len(DayStore(day_file).read().entries) == 1
        await board.type("\r", "75 min to 90 min")

    drive(mine, script)
    case = DayStore(day_file).read().merged.case("C1")
    assert (case.expected, case.note) == (90, "latex")


def test_a_rehearsal_says_that_it_records_and_offers_a_copy(day_file):
    session = LiveSession(DayStore(day_file), starts_at=485)

    async def script(board):
        await board.keys("", "This rehearsal records in the real journal")
        await board.keys("s enter", "C1 started")
        await board.keys("r p", "rehearsal, scratch copy")
        await board.keys("e enter", "C1 ended")
        assert "real journal" not in board.words

    drive(session, script)
    assert len(session.snapshot.entries) == 2 and len(DayStore(day_file).read().entries) == 1


def test_the_scratch_flag_leaves_nothing_behind(day_file, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(scratch := tmp_path_factory.mktemp("scratch")))
    with Terminal([*ORTUI, "live", day_file, "--at", "8:05", "--scratch"]) as terminal:
        terminal.expect("scratch copy")
        terminal.send("s\r")
        terminal.expect("C1 started")
        terminal.send("q")
        assert terminal.finish() == 0
    assert list(day_file.parent.iterdir()) == [day_file] and not list(scratch.iterdir())
