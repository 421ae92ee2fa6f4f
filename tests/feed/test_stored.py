import datetime as dt
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from ortui._domain.events.journal_entries import in_force_of_kind
from ortui._domain.events.kinds.journal_notes import TickCall
from ortui._domain.model.block import Block
from ortui._domain.upstream.feed_notices import NoticeKind
from ortui._feed.hl7.receiver import MessageReceiver
from ortui._feed.merge.day_writers import DayWriters
from ortui._sessions.live.feed_questions import questions
from ortui._storage.days.day_file import read_day
from ortui._storage.feed_status import read_status
from tests.builders import DATE
from tests.feed.senders import NEXT, Clock, board, only, siu, stored, tally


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
    assert [tick.call for tick, _ in in_force_of_kind(snapshot.entries, TickCall)] == ["ward"]
    assert desk.feed_status() == ("feed 09:10", None, (), ())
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


def format_3(tmp_path):
    return restored("format_3", tmp_path)


def restored(name, tmp_path):
    """These files stand for what users have stored. Never regenerate them."""
    folder = Path(shutil.copytree(Path(__file__).parents[1] / name, tmp_path / "old"))
    for script in folder.glob("*.sql"):
        with closing(sqlite3.connect(script.with_suffix(""))) as db:
            db.executescript(script.read_text())
    return folder


def test_files_of_format_3_open_whole(tmp_path):
    folder = format_3(tmp_path)
    snapshot = stored(folder)
    day, site = snapshot.merged, snapshot.day.site
    assert not snapshot.edited and day == read_day(folder / "merged.toml")
    assert day.case("K3").blocks == (Block(470, "no interpreter", 520),)
    assert day.case("K2").blocks == (Block(500, "not fasted", 630, timed=True),)
    assert day.case("K4").block == Block(525, "no reason given")
    assert (day.case("K1").no_bed, day.case("K1").no_bed_reason) == (535, "no ward bed")
    assert [case.id for case in day.cases if case.unplaced] == ["E0", "79"]
    assert day.case("E1").room == "OR2"
    assert snapshot.entries[-1].event.text == "Ring the ward about K1"
    assert (str(site.zone), site.safeguards.tight_deadline) == ("Europe/Amsterdam", 45)
    assert (site.reasons.blocked, site.publish.wards) == (("no interpreter",), ("4 East",))
    assert [each.case for each in questions(day, snapshot.system, snapshot.answered)] == ["K6"]
    (teams,) = stored(folder, dt.date(2026, 2, 27)).merged.site.equipment
    assert teams.count == ((0, 2), (19 * 60, 1))
    later = stored(folder, NEXT)
    assert [(case.id, case.note) for case in later.merged.cases] == [("78", None), ("K5", "latex")]
    assert later.system.carried["K5"].identity == ("K5", DATE, False, "Colon")
    assert len(read_status(folder).refusals) == 1
    assert tally(folder)["unknown_event", "Wheels In"] == 1


def test_a_folder_of_format_3_carries_on(tmp_path, cli):
    folder = format_3(tmp_path)
    with closing(MessageReceiver(DayWriters(folder, clock=Clock("12:00")))) as receiver:
        resent = receiver.receive(siu(case="78", planned="15:00", number=2, procedure="Tonsils"))
        training = receiver.receive(only("S15", "77", sent="09:15").replace(b"|P|", b"|T|"))
        receiver.receive(siu(case="82", sent="09:20").replace(b"^S1|", b"32^S1|"))
        receiver.receive(only("S15", "78", sent="09:20"))
    assert resent.words == "already taken" and "test message" in training.words
    assert NoticeKind.LEDGER_REBUILT not in dict(tally(folder).keys())
    for event, case in (("ready", "K4"), ("end", "K1")):
        assert cli("record", folder / f"{DATE}.toml", event, case, "--at", "09:30").code == 0
    day = stored(folder).merged
    assert (day.case("K4").block, day.case("K1").actual_end) == (None, 570)
    assert day.case("82").surgeon == "S1 (32)"
    assert [case.id for case in stored(folder, NEXT).merged.cases if case.waiting] == ["K5"]


def test_files_of_format_4_open_whole(cli, tmp_path):
    folder, monday = restored("format_4", tmp_path), dt.date(2026, 3, 9)
    friday = stored(folder, dt.date(2026, 3, 6))
    sent = [friday.record.view(minute).day.case("K1").sent_for for minute in (575, 600, 730, 770)]
    assert sent == [570, None, 725, 760]
    assert friday.merged.case("E1").actual_start == (72 + 8) * 60
    told = friday.as_other_day.told.of(friday.merged.case("K2"))[-1]
    assert (told.said.moved_to, told.parties[0].name) == (monday, "Day unit")
    assert stored(folder, monday).entries[-1].parts == ((friday.day.date, 16),)
    starts = cli("check", folder / f"{monday}.toml", "--at", "8:10", "--json").json["starts"]
    assert starts == {"E1": "08:00", "K2": "09:00"}
