"""Options, redrawing and start-up at 10:00: python -m benchmarks.board [FOLDER]"""

import os
import select
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks.baselines.enumeration import enumerate_options
from benchmarks.common import (
    SAMPLE_DAYS,
    day_files,
    load_view,
    megabytes,
    parser_with_days,
    percentile,
    print_setting,
    timed,
)
from ortui._domain.model.clock import hhmm
from ortui._domain.model.day import Case
from ortui._domain.schedule.view import View, view_of
from ortui._planning.one_room.options import room_options
from ortui._scoring.score import score
from ortui._sessions.proposals.advice_report import report_advice
from ortui._simulation.sample_days import sample_day
from tests.terminal import ORTUI, Terminal

BETWEEN_KEYS = 0.08


def spread(name: str, seconds: list[float]) -> None:
    middle, high = 1000 * median(seconds), 1000 * percentile(seconds, 0.95)
    print(f"{name}: median {middle:.0f} ms, 95th percentile {high:.0f} ms, of {len(seconds)}")


def options(views: list[View]) -> None:
    rooms = [(view, room) for view in views for room, queue in view.queues.items() if queue]
    spread("options for a room", [timed(room_options, *each) for each in rooms])
    fours = [(view, room) for view, room in rooms if len(view.queues[room]) == 4][::3]
    if not fours:
        print("four waiting cases: no room has them")
        return
    pairs = [(timed(enumerate_options, *each), timed(room_options, *each)) for each in fours]
    slow, quick = (sum(each) / len(pairs) for each in zip(*pairs, strict=True))
    print(f"four waiting cases, {len(pairs)} rooms: {1000 * quick:.0f} ms against {slow:.1f} s")
    print(f"  by enumeration, {slow / quick:.0f} times faster")


def twelve_waiting(days: int | None) -> None:
    trials = []
    for number in range(10)[:days]:
        day, start, cases = sample_day(number), 600, []
        for k in range(12):
            minutes = (30, 45, 25, 60, 40)[(k + number) % 5]
            cases.append(Case(f"X{k}", "X", minutes, start, xray=k % 5 == 1, tissue=k % 4 == 3))
            start += minutes
        room = replace(day.rooms[0], id="X", anaesthetist=None)
        view = view_of(replace(day, rooms=(*day.rooms, room), cases=(*day.cases, *cases)), 590)
        trials.append((timed(room_options, view, "X"), room_options(view, "X").proven))
    proven = sum(each for _, each in trials)
    print(f"twelve waiting cases: at most {max(trials)[0]:.2f} s, {proven}/{len(trials)} proven")


def wait_for_advice(terminal: Terminal) -> None:
    terminal.until(lambda: "Advice" in terminal.text and "looking ahead" not in terminal.text)


def steps(path: Path, size: tuple[int, int], pause: float = BETWEEN_KEYS) -> list[float]:
    """From writing the key to a pseudo-terminal until the frame with the new time comes back."""
    with Terminal([*ORTUI, path, "--at", "10:00"], size, controlling=False) as terminal:
        wait_for_advice(terminal)

        def step(minute: int) -> None:
            frame, clock = b"", f"  {hhmm(minute)}  ".encode()
            os.write(terminal.master, b".")
            while clock not in frame:
                frame += os.read(terminal.master, 65536)

        seconds = []
        for minute in range(605, 630, 5):
            while select.select([terminal.master], [], [], pause)[0]:
                os.read(terminal.master, 65536)
            seconds.append(timed(step, minute))
        return seconds


def first_screen(path: Path) -> tuple[float, float]:
    with Terminal([*ORTUI, path, "--at", "10:00"], controlling=False) as terminal:
        seconds = timed(terminal.expect, "? help")
        wait_for_advice(terminal)
        terminal.send("\r")
        for _ in range(20):
            terminal.read()
        return seconds, megabytes(terminal.process.pid)


def main() -> None:
    parser = parser_with_days(__doc__)
    parser.add_argument("folder", nargs="?", default=SAMPLE_DAYS, help="by default, sample_days")
    arguments = parser.parse_args()
    print_setting()
    days = day_files(arguments.folder)[: arguments.days]
    views = [load_view(path, "10:00") for path in days]
    spread("advice and forecast", [timed(report_advice, score(view)) for view in views])
    options(views)
    twelve_waiting(arguments.days)
    for size in ((80, 24), (200, 50)):
        seconds = [each for path in days[::2] for each in steps(path, size)]
        spread("a time step at {}x{}".format(*size), seconds)
        held = [each for path in days[::2] for each in steps(path, size, pause=0)]
        spread("  with the key held down", held)
    seconds, memory = zip(*map(first_screen, days[:9]), strict=True)
    bare = timed(subprocess.check_call, [sys.executable, "-c", "import polars, numpy, textual.app"])
    print(f"first screen: at most {max(seconds):.2f} s and {max(memory):.0f} MB")
    print(f"  importing the libraries alone: {bare:.2f} s")


if __name__ == "__main__":
    main()
