"""status, backup and purge."""

import datetime as dt
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from ortui._domain.model.clock import wall_time
from ortui._sessions.live import folder_health
from ortui._storage.days.day_store import DayStore
from ortui._storage.sites.site_file import folder_site
from ortui._storage.upkeep import folder_copy
from tests.builders import DATE, SMALL_DAY

DURATIONS = "[model]\nmedian = 90\nspread = 0.3\n"
BOARD = """
import itertools, pathlib, sys
from ortui._sessions.live.day_recorder import DayRecorder
from ortui._storage.days.day_store import DayStore
desks = [DayRecorder(DayStore(pathlib.Path(path))) for path in sys.argv[1:]]
for number in itertools.count():
    for desk in desks:
        desk.record("edit-case", {"case": "C1", "note": str(number)})
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "days").mkdir()
    return tmp_path / "days"


def write_day(folder, ahead, more=""):
    date = wall_time(dt.UTC).date() + dt.timedelta(days=ahead)
    path = folder / f"{date}.toml"
    path.write_text(SMALL_DAY.replace(str(DATE), str(date)) + more)
    return path


def journalled(cli, folder, ahead):
    path = write_day(folder, ahead)
    assert cli("record", path, "edit-case", "C1", "--note", "latex").code == 0
    if ahead < 0:
        set_aside(cli, path, "C1", "C2", "C3")
    return path


def set_aside(cli, path, *cases):
    """So that a past day has no open work."""
    for case in cases:
        result = cli("record", path, "set-aside", case)
        assert result.code == 0, result.err


def contents(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def sync(cli, folder, date, procedure):
    messages = folder.with_name("messages.hl7")
    messages.write_text(
        f"MSH|^~\\&|A|B|C|D|20260101080000||SIU^S12|{procedure}|P|2.5\r"
        f"SCH||{procedure}|||||||60|MIN|^^^{date:%Y%m%d}0900\r"
        f"AIS|1||{procedure}^{procedure}\rAIL|1||OR1\r"
    )
    assert cli("sync", folder, messages).code == 0


def sync_a_closed_day(cli, folder, date, procedure):
    sync(cli, folder, date, procedure)
    set_aside(cli, folder / f"{date}.toml", procedure)


def test_a_healthy_folder_is_ok_and_untouched(cli, folder):
    journalled(cli, folder, 0)
    sync_a_closed_day(cli, folder, DATE, "Knee")
    before = contents(folder)
    result = cli("status", folder, "--json")
    assert (result.code, result.json["problems"], result.json["days"]) == (0, [], 2)
    assert cli("status", folder).out.startswith("OK") and contents(folder) == before
    assert cli("status", folder / "missing").code == 2


def replace_in(path, old, new):
    path.write_bytes(path.read_bytes().replace(old, new))


@pytest.mark.parametrize(
    ("harm", "said"),
    [
        (lambda day: day.write_text("nonsense"), "not valid TOML"),
        (lambda day: replace_in(day, b"= 90", b"= 95"), "was edited"),
        (lambda day: day.unlink(), "lost its day file"),
        (lambda day: replace_in(day.with_suffix(".journal"), b"latex", b"lycra"), "damaged"),
        (lambda day: day.with_suffix(".journal").write_bytes(b"x" * 900), "damaged"),
        (lambda day: day.with_suffix(".journal").chmod(0o400), "Use chmod"),
        (lambda day: day.with_name("site.toml").write_text("[timng]"), "timng"),
        (lambda day: day.with_name("feed.ledger").write_bytes(b"x" * 900), "feed.ledger"),
    ],
)
def test_status_finds_trouble_even_in_an_old_day(cli, folder, monkeypatch, harm, said):
    monkeypatch.setattr(folder_health, "RECENT_DAYS", 1)
    write_day(folder, -1)
    harm(journalled(cli, folder, -200))
    result = cli("status", folder, "--json")
    assert result.code == 1 and [said in each for each in result.json["problems"]] == [True]


def test_status_finds_a_low_disk_and_an_open_question(cli, folder, monkeypatch):
    listed = folder.with_name("list.csv")
    header, row = "Date,Case,Room,Planned start,Booked minutes\n", "2026-03-02,K{},OR1,0{}:00,60\n"
    for numbers in ((7, 8, 9), (7, 8)):
        listed.write_text(header + "".join(row.format(n, n) for n in numbers))
        cli("sync", folder, listed)
    set_aside(cli, folder / "2026-03-02.toml", "K7", "K8", "K9")
    monkeypatch.setattr(folder_health, "LOW_DISK", 2 * shutil.disk_usage(folder).total)
    disk, question = cli("status", folder, "--json").json["problems"]
    assert "MB free" in disk and "1 question" in question


def test_status_says_when_the_sites_rooms_have_not_reached_a_booked_day(cli, folder):
    write_day(folder, -1)
    tomorrow = write_day(folder, 1)
    room = '[[rooms]]\nid = "OR{0}"\nopen = "08:00"\nclose = "{1}:00"\nanaesthetist = "A{0}"\n'
    (folder / "site.toml").write_text("".join(map(room.format, "123", (16, 18, 16))))
    (problem,) = cli("status", folder, "--json").json["problems"]
    assert "OR2 differs in close and OR3 is missing" in problem
    cli("record", tomorrow, "edit-room", "OR2", "--close", "17:00")
    cli("record", tomorrow, "add-room", "OR3", "--open", "8:00", "--close", "16:00")
    assert cli("status", folder).code == 0


def test_a_backup_taken_during_writes_is_of_one_moment_and_carries_on(cli, folder, tmp_path):
    days = [write_day(folder, ahead) for ahead in (1, 2)]
    sync_a_closed_day(cli, folder, DATE, "Knee")
    with subprocess.Popen([sys.executable, "-c", BOARD, *days]) as board:
        try:
            while board.poll() is None and not DayStore(days[1]).read().entries:
                time.sleep(0.05)
            codes = [cli("backup", folder, "--out", tmp_path / str(k)).code for k in range(5)]
            assert codes == [0] * 5 and board.poll() is None
        finally:
            board.kill()
    for k in range(5):
        first, second = (DayStore(tmp_path / str(k) / day.name).read().entries for day in days)
        assert second and len(first) - len(second) in (0, 1)
    shutil.rmtree(folder)
    (tmp_path / "4").rename(folder)
    assert cli("status", folder).code == 0
    assert cli("record", days[0], "cancel", "C2").code == 0
    sync(cli, folder, DATE, "Knee")
    sync(cli, folder, DATE, "Hip")
    assert len(DayStore(folder / f"{DATE}.toml").read().merged.cases) == 2


@pytest.mark.parametrize("named", ["learnt.toml", "../learnt.toml", "models/learnt.toml"])
def test_a_backup_holds_all_that_the_folder_needs(cli, folder, tmp_path, named):
    (folder / "models").mkdir()
    (folder / named).write_text(DURATIONS)
    (folder / "site.toml").write_text(f'# ours\n[forecast]\ndurations = "{named}"\n')
    (folder / "mapping.toml").write_text('[columns]\nroom = "Saal"\n')
    out = tmp_path / "backups" / "monday"
    assert cli("backup", folder, "--out", out).code == 0
    assert folder_site(out).forecast.durations == str(out / "learnt.toml")
    assert (out / "learnt.toml").read_text() == DURATIONS and (out / "mapping.toml").exists()
    assert "# ours" in (out / "site.toml").read_text()


def test_a_backup_is_whole_or_absent(cli, folder, tmp_path, monkeypatch):
    journal, out = journalled(cli, folder, 0).with_suffix(".journal"), tmp_path / "backups" / "b"
    monkeypatch.setattr(folder_copy, "_PATIENCE", 0.05)
    with closing(sqlite3.connect(journal, isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        assert "holding the journal" in cli("backup", folder, "--out", out).err
    assert not list(out.parent.iterdir())
    journal.write_bytes(b"x" * 900)
    assert "copied as it is" in cli("backup", folder, "--out", out).err
    before = contents(out)
    assert cli("backup", folder, "--out", out).code == 2 and contents(out) == before


def test_purge_lists_first_and_then_leaves_no_trace(cli, folder):
    sync_a_closed_day(cli, folder, DATE, "Whipple")
    sync(cli, folder, DATE + dt.timedelta(days=1), "Hernia")
    shutil.copy(folder / f"{DATE}.toml", folder / "export.toml")
    shutil.copy(folder / f"{DATE}.journal", folder / "2026-02-01.journal")
    before, arguments = contents(folder), ("purge", folder, "--before", "2026-03-03")
    listing = cli(*arguments).out
    assert f"{DATE}.toml, {DATE}.journal" in listing and "Would delete 3 days" in listing
    assert contents(folder) == before
    assert cli(*arguments, "--yes").code == 0
    left = b"".join(data for data, _ in contents(folder).values())
    assert b"Whipple" not in left and b"Hernia" in left
    assert [path.name for path in folder.glob("*.toml")] == ["2026-03-03.toml"]


def test_purge_refuses_a_slip(cli, folder):
    night, today = write_day(folder, -1, 'actual_start = "22:00"\n'), write_day(folder, 0)
    tomorrow = write_day(folder, 1)
    assert "would take today" in cli("purge", folder, "--before", tomorrow.stem, "--yes").err
    assert "no end recorded for C3" in cli("purge", folder, "--before", today.stem, "--yes").out
    assert night.exists() and today.exists()
    assert cli("purge", folder, "--before", today.stem, "--yes", "--force").code == 0
    assert sorted(folder.glob("*.toml")) == [today, tomorrow]
