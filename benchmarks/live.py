"""A long journal, a colleague's entry and an idle board, on Linux: python -m benchmarks.live"""

import os
import tempfile
import time
from pathlib import Path

from benchmarks.common import machine, timed
from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.case_news import NewEstimate
from ortui._sessions.live.live_session import LiveSession
from ortui._simulation.sample_days import sample_day
from ortui._storage.days.day_file import write_day
from ortui._storage.days.day_store import DayStore, fingerprint
from tests.terminal import ORTUI, Terminal

IDLE_SECONDS = 65
"""Long enough to take in one change of minute, with its redraw and new advice."""


def fill(store: DayStore, count: int) -> None:
    day = store.read().day
    mark = fingerprint(day)
    with store.journal.writing() as (_, added):
        for k in range(count):
            case = day.cases[k % len(day.cases)]
            event = NewEstimate(480 + k // 20, case.id, case.expected + k % 9)
            added.append((Entry(event, "synthetic", number=k + 1), mark))


def processor_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def main(path: Path) -> None:
    write_day(sample_day(0), path)
    store, command = DayStore(path), [*ORTUI, "live", path, "--at", "10:00"]
    for count in (0, 2000):
        fill(store, count)
        opened = timed(lambda: LiveSession(store, starts_at=600).score)
        with Terminal(command, controlling=False) as terminal:
            shown = timed(terminal.expect, "? help")
        print(f"{count} entries: read and scored in {opened:.2f} s; first screen in {shown:.2f} s")
    with Terminal(command, size=(200, 50)) as terminal:
        terminal.expect("likely ends")
        LiveSession(store, starts_at=600).record("close", {"room": "OR1", "until": "1700"})
        print(f"a colleague's entry shows in {timed(terminal.expect, 'closes at 17:00'):.2f} s")
        time.sleep(2)
        terminal.read()
        began, sent = time.monotonic(), len(terminal.raw)
        used = processor_seconds(terminal.process.pid)
        while time.monotonic() < began + IDLE_SECONDS:
            terminal.read(1)
        share = (processor_seconds(terminal.process.pid) - used) / (time.monotonic() - began)
        rate = (len(terminal.raw) - sent) / (time.monotonic() - began)
        print(f"idle at 200x50: {share:.2%} of a core, {rate:.0f} bytes a second")


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "day.toml")
