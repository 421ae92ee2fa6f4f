"""A recorded day, sent to a listener of its own on a clock that runs fast."""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import RefusedError
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import Day
from ortui._feed.hl7.day_to_messages import FEED_TABLE, messages
from ortui._feed.hl7.listener import Listener
from ortui._feed.hl7.listener_access import ListenerAccess
from ortui._feed.hl7.mllp import exchange
from ortui._feed.hl7.receiver import MessageReceiver
from ortui._feed.merge.day_writers import DayWriters
from ortui._sessions.forms.form_input import YES, exact
from ortui._sessions.live.day_recorder import DayRecorder
from ortui._storage.days.day_file import dump_day
from ortui._storage.days.day_folder import day_store
from ortui._storage.file_io import write_file
from ortui._storage.sites.site_file import SITE_NAME

_BEAT_SECONDS = 0.1


_EMERGENCY = {
    "id": "E99",
    "procedure": "Abscess drainage",
    "minutes": "40",
    "urgency": "soon",
    "unplaced": YES,
}


class _Telephoned(NamedTuple):
    """News that reaches a coordinator by hand, and never through the record system."""

    minute: int
    form: str
    typed: dict[str, str]


def _telephoned(day: Day, begin: int) -> list[_Telephoned]:
    """A patient who is blocked until shortly before their real start, and an unplaced emergency.

    The recorded day never starts that emergency, so it is called off before its deadline.
    """
    news = [
        _Telephoned(
            begin + 4,
            "emergency",
            _EMERGENCY | {"not-before": exact(min(begin + 120, LAST_MINUTE))},
        ),
        _Telephoned(
            begin + 180, "cancel", {"case": _EMERGENCY["id"], "reason": "no longer needed"}
        ),
    ]
    starts = ((c.actual_start or 0, c.id) for c in day.cases if not c.emergency)
    if later := [(start, name) for start, name in starts if start >= begin + 90]:
        start, name = min(later)
        news.append(_Telephoned(begin + 2, "not-ready", {"case": name, "reason": "no consent yet"}))
        news.append(_Telephoned(start - 20, "ready", {"case": name}))
    return sorted(news, key=lambda each: each.minute)


@contextmanager
def playing(day: Day, folder: Path, begin: int, speed: float) -> Iterator[Callable[[], float]]:
    """Play a day into a folder, and yield its clock.

    The day starts with no cases, and all up to `begin` is sent at once.
    """
    write_file(folder / SITE_NAME, f"format = 1\n\n{FEED_TABLE}")
    write_file(folder / f"{day.date}.toml", dump_day(replace(day, cases=())))
    first, began, stop = day.clock.timestamp(begin), time.monotonic(), threading.Event()
    unsent, telephoned = messages(day)[::-1], _telephoned(day, begin)[::-1]

    def clock() -> float:
        return first + (time.monotonic() - began) * speed

    def send_due() -> None:
        while unsent and unsent[-1].minute <= day.clock.elapsed(clock()) and not stop.is_set():
            exchange(connection, unsent.pop().message)
        while telephoned and telephoned[-1].minute <= day.clock.elapsed(clock()):
            _, form, typed = telephoned.pop()
            with suppress(RefusedError):  # the user has dealt with that patient first
                DayRecorder(day_store(folder, day.date), who="Ward", clock=clock).record(
                    form, typed
                )

    def play() -> None:
        with suppress(OSError):
            while (unsent or telephoned) and not stop.wait(_BEAT_SECONDS):
                send_due()

    access = ListenerAccess(port=0, idle=2 * 86400)
    with (
        Listener(MessageReceiver(DayWriters(folder, clock=clock)), access) as listener,
        socket.create_connection((access.host, listener.port), timeout=30) as connection,
    ):
        threading.Thread(target=listener.serve_forever, args=(_BEAT_SECONDS,), daemon=True).start()
        player = threading.Thread(target=play, daemon=True)
        try:
            send_due()
            player.start()
            yield clock
        finally:
            stop.set()
            listener.shutdown()
