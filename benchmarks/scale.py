"""Large synthetic days and logs: python -m benchmarks.scale"""

import datetime as dt
import json
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.common import machine, timed
from benchmarks.whole_day import run
from ortui._domain.decisions import after
from ortui._domain.view import View, view_of
from ortui._files.day_file import write_day
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.problem import Limits, Problem
from ortui._reports.gantt import chart
from ortui._scoring.score import score
from ortui._simulation.policies import room_by_room
from ortui._simulation.samples import sample_day
from tests.terminal import ORTUI


def forty_rooms(folder: Path) -> None:
    day = sample_day(0, 40)
    write_day(day, path := folder / "forty.toml")
    for at, minute in (("10:00", 600), ("hindsight", None)):
        row = run("weighed", path, at, 5, 30)
        print(f"40 rooms, {len(day.cases)} cases, {at}, 30 s: {row['status']} {row['total']:.2f},")
        print(f"  bound {row['bound']:.2f}, {row['seconds']:.1f} s, {row['megabytes']:.0f} MB")
        if minute:
            view = view_of(day, minute)
            rooms = score(after(view, *room_by_room(view, view.queues)))
            print(f"  room by room: {rooms.total:.2f} with {rooms.blocking} blocking violations")


def build(view: View) -> object:
    problem = Problem(view, Limits())
    choices = {case: starts for case, starts in problem.choices().items() if len(starts)}
    starts = formulate(problem, choices, most_entries=float("inf"))
    assert starts
    return starts.program.matrix


def growth() -> None:
    for rooms in (10, 25, 50, 100):
        view = view_of(sample_day(0, rooms), 600)
        jobs = ((build, view), (score, view), (chart, score(view), 200))
        times = [1000 * min(timed(*job) for _ in range(3)) for job in jobs]
        print(
            f"{rooms:3} rooms: model {times[0]:.0f} ms, score {times[1]:.0f}, draw {times[2]:.0f}"
        )


def large_log(folder: Path) -> None:
    draw, rows = random.Random(0), ["Id,Date,Room,Procedure,Booked,Scheduled,Wheels in,Wheels out"]
    for k in range(200_000):
        date = dt.datetime(2010, 1, 1) + dt.timedelta(days=k // 80)
        planned = date + dt.timedelta(minutes=480 + k % 4 * 120)
        start = planned + dt.timedelta(minutes=draw.randint(0, 15))
        end = start + dt.timedelta(minutes=draw.randint(60, 104))
        times = ",".join(f"{each:%m/%d/%y %I:%M %p}" for each in (planned, start, end))
        rows.append(f"{k:06},{date:%m/%d/%y},{k // 4 % 20},Synthetic {k % 300},90,{times}")
    (log := folder / "log.csv").write_text("\n".join(rows))
    began = time.perf_counter()
    command = [*ORTUI, "import", log, "--out", folder / "days", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        found, (*_, usage) = json.load(process.stdout), os.wait4(process.pid, 0)
    took, memory = time.perf_counter() - began, usage.ru_maxrss / 1024
    print(f"import: {found['cases']:,} rows, {found['days']:,} days, {took:.1f} s, {memory:.0f} MB")


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        forty_rooms(Path(scratch))
        large_log(Path(scratch))
    growth()
