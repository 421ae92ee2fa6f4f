"""The listener killed in mid-stream, while a person records too."""

import random
import threading
from collections import Counter
from contextlib import suppress

import pytest

from ortui._domain.events.kinds.edits import AddRoom
from ortui._feed.hl7.mllp import exchange
from tests.builders import DATE, SMALL_DAY
from tests.feed.senders import NEXT, board, connect, listener_process, only, siu, stored, verdict

MOST_IN_A_LIFE = 300


def message(number):
    """Each case is booked, lengthened, and moved to the next day, which takes two journals."""
    case, step = divmod(number, 3)
    shared = {"case": f"K{case}", "number": number + 1}
    if step == 0:
        return siu(**shared)
    return (
        only("S14", minutes=90, **shared) if step == 1 else only("S13", planned="33:00", **shared)
    )


def wanted(count):
    """The entries that so many messages make: their date, kind and case."""
    steps = (
        [(DATE, "AddCase")],
        [(DATE, "EditCase")],
        [(NEXT, "AddCase"), (DATE, "RemoveCase")],
    )
    return Counter((*made, f"K{k // 3}") for k in range(count) for made in steps[k % 3])


def made(folder):
    entries = ((date, entry) for date in (DATE, NEXT) for entry in stored(folder, date).entries)
    return Counter(
        (date, type(entry.event).__name__, *entry.event.case_ids)
        for date, entry in entries
        if entry.from_feed and not isinstance(entry.event, AddRoom)
    )


@pytest.mark.parametrize("kills", [3, pytest.param(100, marks=pytest.mark.slow)])
def test_no_acknowledged_message_is_lost_or_applied_twice(folder, kills):
    (folder / f"{DATE}.toml").write_text(SMALL_DAY)
    draw, acknowledged, typed = random.Random(0), 0, []

    def type_in(name):
        for k in range(2):
            typed.append(
                board(folder, "07:00").record("edit-case", {"case": "C1", "note": f"{name} {k}"})
            )

    for life in range(kills):
        with listener_process(folder) as (process, port), connect(port) as connection:
            person = threading.Thread(target=type_in, args=(life,))
            killer = threading.Timer(draw.uniform(0, 0.05), process.kill)
            if acknowledged:  # a sender that lost its reply goes back further than it need
                assert verdict(exchange(connection, message(acknowledged - 1))) == "AA"
            person.start()
            with suppress(OSError):
                for sent in range(MOST_IN_A_LIFE):
                    assert verdict(exchange(connection, message(acknowledged))) == "AA"
                    acknowledged += 1
                    if sent == 1:
                        killer.start()
            killer.join()
            person.join()
        assert wanted(acknowledged) <= made(folder) <= wanted(acknowledged + 1)
    with listener_process(folder) as (_, port), connect(port) as connection:
        assert verdict(exchange(connection, message(acknowledged))) == "AA"
    assert made(folder) == wanted(acknowledged + 1)
    assert len(typed) == 2 * kills
    assert [entry for entry in stored(folder).entries if not entry.from_feed] == typed
