"""Synthetic days of three kinds of hospital, for tuning: python -m benchmarks.hospitals FOLDER

The advice is tuned on these, so that the days on which it is judged stay unseen.
"""

import datetime as dt
import random
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ortui._domain.model.day import Case, Day
from ortui._domain.model.room import Room
from ortui._domain.model.site import Site
from ortui._storage.days.day_file import write_day


class Hospital(NamedTuple):
    emergencies: float
    bias: float
    spread: float
    turnover: int = 0
    emergency_room: bool = True
    lists_end_by: int = 960


HOSPITALS = {
    "busy": Hospital(emergencies=13.5, bias=-0.16, spread=0.28),
    "slow": Hospital(emergencies=7, bias=0.06, spread=0.31),
    "tight": Hospital(3, -0.03, 0.35, turnover=15, emergency_room=False, lists_end_by=1020),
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
    """Its recorded times only carry the durations."""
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
    return Day(date, tuple(rooms), tuple(timed), site=site, note=f"Synthetic: {name}.")


if __name__ == "__main__":
    for kind in HOSPITALS:
        (folder := Path(sys.argv[1]) / kind).mkdir(parents=True, exist_ok=True)
        for day in (hospital_day(kind, number) for number in range(20)):
            write_day(day, folder / f"{day.date}.toml", force=True)
