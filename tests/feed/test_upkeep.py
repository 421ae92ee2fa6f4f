"""A folder that runs for a year: lost ledgers, acknowledgements, locks, backups and purges."""

import datetime as dt
import shutil
import threading

import pytest

from ortui._domain.errors import StorageError
from ortui._feed.upkeep import backup_feed, feed_lock, feed_problems, purge_feed
from ortui._storage.feed_status import acknowledge
from tests.builders import DATE
from tests.feed.senders import NEXT, Clock, board, only, siu, stored, tally
from tests.terminal import ORTUI, Terminal

NOW = Clock("07:45")()
ROOM = '[[rooms]]\nid = "OR1"\nopen = "{}"\nclose = "16:00"\n'


@pytest.mark.parametrize("fate", ["missing", "older than the journals"])
def test_a_lost_or_restored_ledger_is_noticed_and_rebuilt(folder, tmp_path, sync_messages, fate):
    booked = siu()
    sync_messages(booked)
    backup_feed(folder, tmp_path)
    sync_messages(only("S13", sent="07:10", planned="32:00"), siu(case="2"), only("S17", "2"))
    assert feed_problems(folder, NOW) == []
    (folder / "feed.ledger").unlink()
    if fate != "missing":
        for name in ("feed.ledger", "feed.status"):
            shutil.copy(tmp_path / name, folder)
    assert f"feed.ledger is {fate}" in feed_problems(folder, NOW)[0]
    late = only("S14", "2", sent="06:00", minutes=5)
    assert "rebuilt" in sync_messages(booked, late, only("S15", sent="07:30")).err
    assert (
        stored(folder).merged.cases == () and not stored(folder, NEXT).merged.case("9001").waiting
    )


def test_a_ledger_that_is_deleted_under_a_listener_is_rebuilt_too(folder, receiver, hear):
    hear(siu())
    (folder / "feed.ledger").unlink()
    assert hear(only("S15", sent="07:30")) == ["9001 cancelled at 07:30"]
    receiver.days.write_status()
    assert tally(folder) == {("ledger_rebuilt", "missing"): 1}
    assert (folder / "feed.ledger").stat().st_size


def test_a_damaged_ledger_and_undelivered_news_are_problems(folder, receiver, hear):
    hear(siu())
    (folder / f"{DATE}.toml").write_text("nonsense")
    receiver.receive(only("S15", sent="07:30"))
    assert f"has yet to reach {DATE}" in feed_problems(folder, NOW)[0]
    receiver.close()
    (folder / "feed.ledger").write_bytes(b"nonsense" * 1000)
    assert "ledger is damaged" in feed_problems(folder, NOW)[0]


def test_a_refusal_stays_for_days_until_it_is_acknowledged(folder, receiver):
    receiver.receive(siu(minutes="x"))
    receiver.days.write_status()
    later, week = DATE + dt.timedelta(days=7), NOW + 7 * 86400
    assert "SCH-9" in board(folder, "47:00", later).feed_status().warning
    assert "SCH-9" in feed_problems(folder, week)[0]
    acknowledge(folder, week)
    assert board(folder, "47:00", later).feed_status().warning is None
    assert feed_problems(folder, week) == []


def test_a_change_to_the_rooms_is_said_not_to_have_reached_booked_days(folder, sync_messages):
    (folder / "site.toml").write_text(ROOM.format("08:00"))
    sync_messages(siu(events={"In Room": "08:00"}), siu(case="2", planned="32:00"))
    (folder / "site.toml").write_text(ROOM.format("07:00"))
    said = f"has not reached days that were already booked: {NEXT}."
    assert said in feed_problems(folder, NOW)[0]
    assert said in sync_messages(only("S14", "2")).err
    assert "rooms" not in sync_messages(only("S14", "2")).err


def test_a_purge_leaves_nothing_of_its_days_even_under_a_listener(folder, receiver, hear):
    old = siu(case="OLDID", procedure="OLDOP").replace(b"|^S1", b"|4^OLDNAME")
    hear(old, siu(case="2", planned="32:00"))
    receiver.receive(siu(minutes="x", number="OLDNUMBER"))
    receiver.days.write_status()
    assert purge_feed(folder, NEXT, dry_run=True) == (1, 1, 1)
    assert purge_feed(folder, NEXT, dry_run=False) == (1, 1, 1)
    assert not any(b"OLD" in path.read_bytes().upper() for path in folder.glob("feed.*"))
    assert hear(only("S15", "2", sent="07:30")) == ["2 cancelled at 00:00"]


def test_the_lock_is_not_waited_on_for_ever(folder):
    errors = []

    def wait():
        try:
            with feed_lock(folder, patience=0.02):
                pass
        except StorageError as error:
            errors.append(error.message)

    with feed_lock(folder), feed_lock(folder):
        other = threading.Thread(target=wait)
        other.start()
        other.join()
    wait()
    assert len(errors) == 1 and "has held this folder" in errors[0]


def test_the_feed_page_counts_and_acknowledges_for_every_day(folder, receiver, hear):
    hear(siu(), siu("S23"))
    receiver.receive(siu(minutes="x"))
    receiver.days.write_status()
    with Terminal([*ORTUI, "live", folder / f"{DATE}.toml"], size=(120, 40)) as terminal:
        terminal.expect("the feed refused")
        terminal.send("F")
        terminal.expect("Ignored as not a scheduling message: 1")
        terminal.send("\r")
        terminal.expect("The warning is cleared")
    assert board(folder, "47:00", DATE + dt.timedelta(days=7)).feed_status().warning is None
