import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from ortui._domain.upstream.feed_notices import NoticeKind
from ortui._feed.hl7.receiver import MessageReceiver
from ortui._feed.merge.day_writers import DayWriters
from ortui._storage.days.day_file import read_day
from ortui._storage.feed_status import read_status
from tests.feed.senders import Clock, board, only, siu, stored


def test_files_of_format_2_open_whole(tmp_path):
    """These files stand for what users have stored. Never regenerate them."""
    folder = Path(shutil.copytree(Path(__file__).parents[1] / "format_2", tmp_path / "old"))
    for name, script in (("2026-03-02.journal", "journal.sql"), ("feed.ledger", "ledger.sql")):
        with closing(sqlite3.connect(folder / name)) as db:
            db.executescript((folder / script).read_text())
    snapshot = stored(folder)
    assert not snapshot.edited and snapshot.merged == read_day(folder / "merged.toml")
    assert len(read_status(folder).refusals) == 1
    desk = board(folder, "09:20")
    assert list(desk.ticks()) == ["ward"] and desk.feed_status() == ("feed 09:10", None, (), ())
    with closing(MessageReceiver(DayWriters(folder, clock=Clock("09:20")))) as receiver:
        resent = receiver.receive(siu(case="78", sent="09:30", planned="14:00", number=3))
        training = receiver.receive(only("S15", "77", sent="09:15").replace(b"|P|", b"|T|"))
        changed = receiver.receive(only("S14", "77", sent="09:20", minutes=45))
    assert training.changes == () and "test message" in training.words
    status = read_status(folder)
    assert len(status.refusals) == 1 and NoticeKind.LEDGER_REBUILT not in dict(
        t.notice for t in status.tallies
    )
    assert (resent.words, resent.changes) == ("already taken", ())
    assert [entry.words for _, entry in changed.changes] == [
        "77 changed: expected 60 min to 45 min"
    ]
