"""Zones, the repeated hour, and senders whose clocks are wrong. The process's zone is UTC."""

import datetime as dt

import pytest

from tests.feed.senders import only, siu, stamp, stored, tally

CLOCKS_GO_BACK = dt.date(2025, 10, 26)


def timed(message, sent, planned=None):
    """With these texts in MSH-7 and TQ1-7."""
    message = message.replace(stamp("07:00").encode(), sent.encode())
    return message.replace(stamp("08:00").encode(), planned.encode()) if planned else message


def in_zone(folder, zone):
    (folder / "site.toml").write_text(f'[time]\nzone = "{zone}"\n')


@pytest.mark.parametrize(
    ("zone", "sent", "planned", "shown", "warns"),
    [
        ("Europe/Amsterdam", "202510200900+0200", "202510270800", "08:00", False),
        ("Europe/Amsterdam", "202510200900", "2025102708", "08:00", False),
        ("Europe/Amsterdam", "202510200900+0000", "202510270800", "09:00", True),
        ("Europe/Amsterdam", "202510200900", "2025102708+0300", "06:00", True),
        ("Australia/Sydney", "202510010900+1000", "202510270800", "08:00", False),
        ("America/Los_Angeles", "202510200900", "202510272300", "23:00", False),
    ],
)
def test_times_are_read_in_the_sites_zone(folder, sync_messages, zone, sent, planned, shown, warns):
    in_zone(folder, zone)
    said = sync_messages(timed(siu(), sent, planned)).err
    day = stored(folder, dt.date(2025, 10, 27)).merged
    assert day.clock.show(day.case("9001").planned) == shown
    assert ("offsets disagree" in said) == warns


@pytest.mark.parametrize("arrival", [(0, 1), (1, 0)])
@pytest.mark.parametrize("offsets", [("", ""), ("+0200", "+0100")])
def test_the_repeated_hour_is_put_in_order(folder, sync_messages, arrival, offsets):
    in_zone(folder, "Europe/Amsterdam")
    moves = [
        timed(siu("S13", room=room, number=number), f"20251026{sent}{offset}", "202510260800")
        for room, number, sent, offset in zip(
            ("OR1", "OR2"), (7, 8), ("0250", "0210"), offsets, strict=True
        )
    ]
    sync_messages(*(moves[k] for k in arrival))
    assert stored(folder, CLOCKS_GO_BACK).merged.case("9001").room == "OR2"


def test_a_start_in_the_second_of_the_two_hours_stays_there(folder, sync_messages):
    in_zone(folder, "Europe/Amsterdam")
    for sent in ("202510260215+0100", "202510260400+0100"):
        sync_messages(timed(siu("S14", events={"In Room": "202510260210"}), sent, "202510260200"))
        assert stored(folder, CLOCKS_GO_BACK).merged.case("9001").actual_start == 190


@pytest.mark.parametrize("wrong", ["206203020700", "202703020700", "202603030700", stamp("11:00")])
def test_a_stamp_in_the_future_freezes_nothing(folder, hear, receiver, wrong):
    hear(timed(siu(), wrong), only("S15", sent="09:50"))
    receiver.days.write_status()
    assert stored(folder).merged.case("9001").cancelled == 590
    assert tally(folder) == {("bad_clock", ""): 1}


def test_a_cancellation_with_a_wrong_stamp_counts_from_now(folder, hear):
    hear(siu(planned="14:00"), timed(only("S15"), "206203020700"))
    assert stored(folder).merged.case("9001").cancelled == 600
