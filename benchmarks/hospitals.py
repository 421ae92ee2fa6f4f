"""Seeded synthetic days of four kinds of hospital: python -m benchmarks.hospitals FOLDER

The advice is tuned on one run of days (--tuning) and measured on another, which stays unseen.
"""

import datetime as dt
import random
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import parser_with_days
from ortui._domain.model.day import Case, Day
from ortui._domain.model.room import Room
from ortui._domain.model.site import Site
from ortui._storage.days.day_file import write_day

DAYS = 20
FIRST_TUNING_DAY = 0
FIRST_UNSEEN_DAY = 100


class Hospital(NamedTuple):
    emergencies: float
    bias: float
    spread: float
    turnover: int = 0
    emergency_room: bool = True
    lists_end_by: int = 960
    delays: bool = False
    """Its turnovers and late starts vary, so it is judged with delays."""


HOSPITALS = {
    "busy": Hospital(emergencies=13.5, bias=-0.16, spread=0.28),
    "slow": Hospital(emergencies=7, bias=0.06, spread=0.31),
    "tight": Hospital(3, -0.03, 0.35, turnover=15, emergency_room=False, lists_end_by=1020),
    "late": Hospital(5, 0.06, 0.31, turnover=5, delays=True),
}


def _case(draw: random.Random, hospital: Hospital, name: str, room: str, median: int) -> Case:
    booked = min(max(round(median * draw.lognormvariate(0, 0.55) / 15) * 15, 30), 330)
    lasts = max(round(booked * draw.lognormvariate(hospital.bias, hospital.spread)), 10)
    return Case(
        name,
        room,
        booked,
        xray=draw.random() < 0.17,
        tissue=draw.random() < 0.07,
        complex=draw.random() < 0.007,
        actual_start=0,
        actual_end=lasts,
    )


def hospital_day(name: str, number: int) -> Day:
    """Unless the hospital has delays, its recorded times only carry the durations."""
    hospital, draw = HOSPITALS[name], random.Random(f"{name} {number}")
    count = 9 + hospital.emergency_room
    rooms = [Room(f"OR{k + 1}", 480, 960, f"A{k // 2 + 1}", group="main") for k in range(count)]
    cases: list[Case] = []
    for k, room in enumerate(rooms[:9]):
        time, full = room.open + 15 * (k % 2), hospital.lists_end_by - draw.randint(60, 260)
        while time < full:
            case = _case(draw, hospital, f"C{len(cases) + 1:02}", room.id, 100)
            if time + case.expected > hospital.lists_end_by:
                break
            cases.append(replace(case, planned=time, surgeon=f"S{k + 1}"))
            time += case.expected + hospital.turnover
    arriving = round(hospital.emergencies * draw.uniform(0.75, 1.25))
    for arrived in sorted(round(draw.triangular(440, 1020, 560)) for _ in range(arriving)):
        first = 3 * draw.randrange(3)
        allowed = rooms if hospital.emergency_room else rooms[first : first + 3]
        room = (
            rooms[-1] if hospital.emergency_room and draw.random() < 0.35 else draw.choice(allowed)
        )
        case = _case(draw, hospital, f"E{len(cases) + 1:02}", room.id, 72)
        if draw.random() < 0.3:
            case = replace(case, deadline=arrived + draw.choice((150, 240, 360, 480)))
        if not hospital.emergency_room:
            case = replace(case, rooms=tuple(each.id for each in allowed))
        cases.append(replace(case, arrived=arrived))
    timed = (
        replace(c, actual_start=c.reference, actual_end=c.reference + (c.actual or 0))
        for c in cases
    )
    date = dt.date(2026, 1, 1) + dt.timedelta(days=number)
    site = Site().changed(timing={"turnover": hospital.turnover})
    day = Day(date, tuple(rooms), tuple(timed), site=site, note=f"Synthetic: {name}.")
    return _with_delays(day, draw) if hospital.delays else day


def _with_delays(day: Day, draw: random.Random) -> Day:
    """Each room works through its list, with turnovers of about 22 minutes and late starts of 9."""
    ready: dict[str, int] = {}
    cases = {}
    for case in sorted(day.cases, key=lambda case: case.reference):
        due = max(case.reference, day.room(case.room).open)
        start = max(ready.get(case.room, 0), due + round(draw.lognormvariate(2.2, 0.9)))
        end = start + (case.actual or 0)
        cases[case.id] = replace(case, actual_start=start, actual_end=end)
        ready[case.room] = end + day.site.timing.turnover + round(draw.lognormvariate(2.8, 0.6))
    return replace(day, cases=tuple(cases[case.id] for case in day.cases))


def write_hospitals(parent: Path, days: int | None, first: int = FIRST_UNSEEN_DAY) -> list[Path]:
    """Write a folder of days for each hospital under `parent`, and return the folders."""
    for name in HOSPITALS:
        (parent / name).mkdir(parents=True, exist_ok=True)
        for number in range(first, first + (days or DAYS)):
            day = hospital_day(name, number)
            write_day(day, parent / name / f"{day.date}.toml", force=True)
    return [parent / name for name in HOSPITALS]


@contextmanager
def given_or_generated(folders: Sequence[Path], days: int | None) -> Iterator[Sequence[Path]]:
    """The folders given or, if there are none, temporary ones of the hospitals' unseen days."""
    with tempfile.TemporaryDirectory() as scratch:
        yield folders or write_hospitals(Path(scratch), days)


def main() -> None:
    parser = parser_with_days(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tuning", action="store_true", help="write the days used for tuning")
    arguments = parser.parse_args()
    first = FIRST_TUNING_DAY if arguments.tuning else FIRST_UNSEEN_DAY
    write_hospitals(arguments.folder, arguments.days, first)


if __name__ == "__main__":
    main()
