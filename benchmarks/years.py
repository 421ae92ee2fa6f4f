"""Opening the board and `status` after years of closed days: python -m benchmarks.years"""

import datetime as dt
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.common import machine, timed
from benchmarks.live import fill
from ortui._sessions.live.folder_health import folder_health
from ortui._sessions.live.live_session import LiveSession
from ortui._simulation.sample_days import sample_day
from ortui._storage.days.day_file import write_day
from ortui._storage.days.day_store import DayStore

ENTRIES = 100


def main(folder: Path) -> None:
    day, today, made = sample_day(0), dt.datetime.now().astimezone().date(), 0
    for days in (60, 365, 1825):
        for age in range(made, days):
            date = today - dt.timedelta(days=age + 1)
            write_day(replace(day, date=date), folder / f"{date}.toml")
            fill(DayStore(folder / f"{date}.toml"), ENTRIES)
        made = days
        first = timed(LiveSession.following, folder)
        board = min(timed(LiveSession.following, folder) for _ in range(3))
        status = min(timed(folder_health, folder) for _ in range(3))
        print(f"{days} days: board {board:.2f} s, status {status:.2f} s; indexing {first:.1f} s")


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
