import os
import random
import resource
import shutil
import sqlite3
import stat
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from ortui._domain.errors import StorageError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.case_news import NewEstimate
from ortui._domain.events.kinds.case_progress import Cancel, Reinstate, Start
from ortui._importing.import_options import load_mapping
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.day_store import DayStore
from ortui._storage.durations_file import read_learnt
from tests.builders import SMALL_DAY
from tests.terminal import ORTUI

WRITER = """
import sys
from pathlib import Path
from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.case_news import NewEstimate
from ortui._storage.days.day_store import DayStore

store = DayStore(Path(sys.argv[1]))
for k in range(int(sys.argv[3])):
    words = f"{sys.argv[2]}-{k}"
    store.append(lambda _: Entry(NewEstimate(480, "C1", k + 1), words))
    print(words, flush=True)
"""


def writer(path, name, count):
    command = [sys.executable, "-c", WRITER, path, str(name), str(count)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def note(path):
    return DayStore(path).append(lambda _: Entry(NewEstimate(480, "C1", 70), "note"))


def stored(path):
    return [entry.words for entry in DayStore(path).read().entries]


def test_a_hundred_kills_lose_no_acknowledged_entry(day_file):
    draw, acknowledged = random.Random(0), set()
    for number in range(100):
        with writer(day_file, number, 2000) as process:
            first = process.stdout.readline()
            time.sleep(draw.random() * 0.02)
            process.kill()
            acknowledged.update(
                line.strip() for line in (first, *process.stdout) if line.endswith("\n")
            )
        assert first and acknowledged <= set(stored(day_file))


def test_eight_writers_at_once_lose_nothing(day_file):
    writers = [writer(day_file, number, 20) for number in range(8)]
    acknowledged = [words for each in writers for words in each.communicate()[0].split()]
    assert len(acknowledged) == 160 and sorted(stored(day_file)) == sorted(acknowledged)


def sql(day_file, statement):
    with closing(sqlite3.connect(day_file.with_suffix(".journal"))) as db:
        db.executescript(statement)


def test_the_journal_is_append_only(day_file):
    note(day_file)
    for statement in ("DELETE FROM entries", "UPDATE entries SET who = 'x'"):
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            sql(day_file, statement)


@pytest.mark.parametrize(
    ("harm", "said"),
    [
        (lambda data: b"not a database" * 100, "damaged"),
        (lambda data: data[:5000], "damaged"),
        (lambda data: data[:1], "damaged"),
        (lambda data: data.replace(b'"estimate": 70', b'"estimate": 71'), "damaged (at entry 1)"),
        (lambda data: data[:60] + (9).to_bytes(4) + data[64:], "format 9 is newer"),
    ],
)
def test_a_journal_that_cannot_be_trusted_is_left_as_it_is(cli, day_file, harm, said):
    note(day_file)
    journal = day_file.with_suffix(".journal")
    journal.write_bytes(harmed := harm(journal.read_bytes()))
    for command in (["check", day_file], ["record", day_file, "start", "C1", "--at", "0800"]):
        found = cli(*command)
        assert found.code == 2 and said in found.err
    assert journal.read_bytes() == harmed


def test_a_full_disk_loses_nothing(day_file):
    note(day_file)
    found = subprocess.run(
        [*ORTUI, "record", day_file, "start", "C1", "--at", "0800"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024)),
    )
    assert found.returncode == 2 and "disk is full" in found.stderr
    assert stored(day_file) == ["note"]


def test_an_edited_day_file_must_be_accepted(cli, day_file):
    note(day_file)
    day_file.write_text(f"# a comment changes nothing\n{SMALL_DAY}")
    assert cli("check", day_file).err == ""
    day_file.write_text(SMALL_DAY.replace("120", "130"))
    assert "was edited" in cli("check", day_file).err
    assert cli("record", day_file, "cancel", "C3").code == 2
    assert (
        cli("record", day_file, "accept").code == cli("record", day_file, "cancel", "C3").code == 0
    )
    day_file.write_text(SMALL_DAY.replace('"C1"', '"Z1"'))
    assert "no longer fits" in cli("check", day_file).err


def test_accept_lists_what_changed(cli, day_file):
    note(day_file)
    day_file.write_text(
        SMALL_DAY.replace("Knee [left]", "Knee, left").replace('"08:30"', '"09:15"')
    )
    assert cli("record", day_file, "accept").out.splitlines()[1:] == [
        "  case C1: procedure Knee [left] to Knee, left",
        "  case C3: planned 08:30 to 09:15",
    ]


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace('"C1"', '"C0"').replace('"C2"', '"C1"'),
        lambda text: text.replace("Knee [left]", "Cataract"),
    ],
)
def test_an_edit_never_hands_an_entry_to_another_case(cli, day_file, edit):
    before = note(day_file).merged
    day_file.write_text(edit(SMALL_DAY))
    found = cli("record", day_file, "accept")
    assert found.code == 2 and "C1 was Knee [left], S1, OR1 08:00 and is now" in found.err
    assert DayStore(day_file).read().merged == before


@pytest.mark.parametrize("replaced", [False, True])
def test_an_open_board_keeps_its_state_when_the_journal_is_moved_away(day_file, replaced):
    session, journal = LiveSession(DayStore(day_file)), day_file.with_suffix(".journal")
    session.record("more", {"case": "C1", "minutes": "10"})
    aside = journal.rename(journal.with_suffix(".aside"))
    if replaced:
        LiveSession(DayStore(day_file)).record("cancel", {"case": "C3"})
    assert session.catch_up() and "moved or replaced" in session.trouble
    assert session.view.day.case("C1").estimate == 70
    with pytest.raises(StorageError, match="moved or replaced"):
        session.record("cancel", {"case": "C2"})
    assert journal.exists() == replaced
    aside.replace(journal)
    assert session.catch_up() and session.trouble is None


def test_a_day_with_a_journal_is_never_rewritten(cli, day_file):
    note(day_file)
    for command in ("export", "optimise"):
        assert "never rewritten" in cli(command, day_file, "--out", day_file, "--force").err
    assert day_file.read_text() == SMALL_DAY


def test_new_files_are_not_for_the_world(cli, day_file):
    note(day_file)
    cli("export", day_file, "--out", day_file.with_suffix(".csv"))
    assert [
        day_file.with_suffix(e).stat().st_mode & stat.S_IRWXO for e in (".journal", ".csv")
    ] == [0, 0]


@contextmanager
def acting_as(user):
    os.setegid(64000)
    os.seteuid(user)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(0)


@pytest.mark.skipif(os.geteuid() != 0, reason="acting as other users needs root")
def test_a_group_shares_a_folder_and_a_read_only_one_is_refused(day_file):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(day_file, folder))
        path.chmod(0o644)
        os.chown(folder, 0, 64000)
        os.chmod(folder, 0o2770)
        for user in (64001, 64002):
            with acting_as(user):
                note(path)
        os.chmod(folder, 0o2750)
        with acting_as(64003):
            with pytest.raises(StorageError, match="permissions"):
                note(path)
            assert stored(path) == ["note", "note"]


CRASH = """
import os, sqlite3, sys
db = sqlite3.connect(sys.argv[1], isolation_level=None)
db.executescript("PRAGMA cache_size = 1; BEGIN; CREATE TABLE half AS SELECT zeroblob(500000)")
os._exit(1)
"""


@pytest.mark.skipif(os.geteuid() != 0, reason="acting as other users needs root")
def test_a_reader_without_write_access_reads_past_a_writers_crash(day_file):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(day_file, folder))
        path.chmod(0o644)
        os.chown(folder, 0, 64000)
        os.chmod(folder, 0o2750)
        note(path)
        subprocess.run([sys.executable, "-c", CRASH, path.with_suffix(".journal")])
        rollback = path.with_suffix(".journal-journal")
        with acting_as(64003):
            assert stored(path) == ["note"] and rollback.exists()
        rollback.chmod(0o600)
        with acting_as(64003), pytest.raises(StorageError, match="Anyone who may write"):
            stored(path)
        assert stored(path) == ["note"] and not rollback.exists()


def test_a_journal_of_format_1_takes_new_entries_and_keeps_its_own(tmp_path):
    folder = Path(shutil.copytree(Path(__file__).parents[1] / "format_1", tmp_path / "old"))
    sql(folder / "day.toml", (folder / "journal.sql").read_text())
    before = DayStore(folder / "day.toml").read()
    LiveSession(DayStore(folder / "day.toml")).record("handover-note", {"text": "a note"})
    after = DayStore(folder / "day.toml").read()
    assert after.entries[:-1] == before.entries and after.merged == before.merged


def test_a_reinstatement_that_format_1_dated_too_early_still_counts(day_file):
    events = [Cancel(600, "C3"), Reinstate(540, "C3"), Start(700, "C3")]
    assert (
        DayRecord(DayStore(day_file).read().day, tuple(events)).merged().case("C3").cancelled
        is None
    )


def test_files_of_format_1_open_whole(tmp_path):
    """These files stand for what users have stored. Never regenerate them."""
    folder = Path(shutil.copytree(Path(__file__).parents[1] / "format_1", tmp_path / "old"))
    sql(folder / "day.toml", (folder / "journal.sql").read_text())
    snapshot = DayStore(folder / "day.toml").read()
    assert not snapshot.edited and len(snapshot.entries) == 24
    assert snapshot.merged == DayStore(folder / "merged.toml").read().day
    assert read_learnt(folder / "durations.toml").durations.procedures == {"knee": 1.2}
    assert load_mapping(folder / "mapping.toml").columns == {"room": "Where", "id": ""}
