"""Generates the synthetic sample days. Run as a module, it writes them to the folder named."""

import datetime as dt
import random
import sys
from dataclasses import replace
from pathlib import Path

from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.clock import round_up
from ortui._domain.model.day import Case, Day
from ortui._domain.model.room import Room
from ortui._domain.model.site import Equipment, Site
from ortui._simulation.engine import play_out
from ortui._storage.days.day_file import write_day

DAYS = 27
SEED = 2012
THURSDAY = 3
"""From the second week on, this day of the week has equipment and evening teams."""
NOTE = "Synthetic: made by a seeded generator. No real patients or staff."

# name: (booked minutes, chance of X-ray, chance of tissue)
_Procedures = dict[str, tuple[int, float, float]]
_SERVICES: list[_Procedures] = [
    {
        "Total hip replacement": (120, 0.8, 0),
        "Total knee replacement": (120, 0.1, 0),
        "Knee arthroscopy": (45, 0, 0),
        "Shoulder cuff repair": (90, 0, 0),
        "Removal of plate": (45, 0.8, 0),
    },
    {
        "Laparoscopic cholecystectomy": (90, 0.2, 0.2),
        "Inguinal hernia repair": (60, 0, 0),
        "Right hemicolectomy": (180, 0, 0.4),
        "Breast lumpectomy": (75, 0, 0.5),
    },
    {
        "Transurethral prostate resection": (75, 0, 0.2),
        "Ureteroscopy": (60, 0.8, 0),
        "Partial nephrectomy": (195, 0, 0.4),
    },
    {
        "Lumbar discectomy": (90, 0.6, 0),
        "Spinal fusion": (210, 0.8, 0),
        "Craniotomy": (240, 0, 0.3),
        "Carpal tunnel release": (30, 0, 0),
    },
    {"Tonsillectomy": (45, 0, 0), "Septoplasty": (75, 0, 0), "Thyroid lobectomy": (135, 0, 0.2)},
    {
        "Hysterectomy": (135, 0, 0.1),
        "Hysteroscopy": (45, 0, 0.1),
        "Pelvic floor repair": (105, 0, 0),
    },
    {
        "Carotid endarterectomy": (150, 0, 0),
        "Femoral bypass": (210, 0.3, 0),
        "Dialysis fistula": (90, 0, 0),
    },
]
_GROUPS = ("bones", "general", "general", "bones", "general", "general", "vascular")
"""By service: bone work needs laminar flow, and vascular work its own table."""
_WARDS = ("3 West", "4 East", "5 East", "3 East", "Day unit", "5 West", "4 West")
_EQUIPMENT = (
    Equipment("microscope", ((0, 1),), turnaround=20),
    Equipment("hip set", ((0, 2),), turnaround=150, sterilised=True),
    Equipment("scope set", ((0, 3),), turnaround=90, sterilised=True),
    Equipment("theatre team", ((0, 10), (17 * 60, 4)), all_cases=True),
)
_NEEDS = {
    "Craniotomy": "microscope",
    "Lumbar discectomy": "microscope",
    "Total hip replacement": "hip set",
    "Hip fracture fixation": "hip set",
    "Laparoscopic cholecystectomy": "scope set",
    "Appendicectomy": "scope set",
    "Knee arthroscopy": "scope set",
}
_EMERGENCIES: _Procedures = {
    "Appendicectomy": (75, 0, 0.1),
    "Hip fracture fixation": (105, 1, 0),
    "Ankle fracture fixation": (90, 0.9, 0),
    "Laparotomy": (165, 0, 0.1),
    "Abscess drainage": (45, 0, 0),
    "Caesarean section": (60, 0, 0),
    "Embolectomy": (135, 0.1, 0),
    "Wound exploration": (75, 0, 0),
    "Burr-hole drainage": (105, 0, 0),
}


def _case(draw: random.Random, name: str, room: str, procedures: _Procedures) -> Case:
    procedure = draw.choice(list(procedures))
    booked, xray, tissue = procedures[procedure]
    return Case(
        name,
        room,
        max(booked + draw.choice((-15, -15, 0, 0, 15, 15, 15)), 30),
        procedure=procedure,
        xray=draw.random() < xray,
        tissue=draw.random() < tissue,
        complex=draw.random() < 0.008,
    )


def _electives(draw: random.Random, rooms: list[Room]) -> list[Case]:
    cases: list[Case] = []
    for number, room in enumerate(rooms):
        service, time = draw.choice(_SERVICES), room.open + 15 * (number % 2)
        full = room.close - draw.choice((15, 60, 120, 165, 200))
        while time < full - 45:
            case = _case(draw, f"C{len(cases) + 1:02}", room.id, service)
            if time + case.expected > room.close:
                break
            cases.append(replace(case, planned=time, surgeon=f"S{number + 1}"))
            time += case.expected
    return cases


def _emergencies(
    draw: random.Random, rooms: list[Room], spare: list[Room], first: int
) -> list[Case]:
    count = round(len(rooms) * draw.uniform(1.02, 1.6))
    cases = []
    for number, arrived in enumerate(sorted(draw.randint(450, 930) for _ in range(count)), first):
        room = draw.choice(spare if spare and draw.random() < 0.35 else rooms)
        case = _case(draw, f"E{number:02}", room.id, _EMERGENCIES)
        within = draw.choice((None, None, None, None, 120, 240, 360))
        deadline = round_up(arrived + within, 15) if within else None
        cases.append(replace(case, arrived=arrived, deadline=deadline))
    return cases


def _with_history(draw: random.Random, day: Day) -> Day:
    """Play the day out with real durations, small delays and the odd cancellation."""
    hidden, lags = [], {case.id: draw.choice((0, 0, 3, 6, 11)) for case in day.cases}
    for case in day.cases:
        minutes = max(round(case.expected * draw.lognormvariate(-0.165, 0.28)), 12)
        if not case.emergency and case.reference > 660 and draw.random() < 0.07:
            hidden.append(replace(case, cancelled=case.reference - draw.randint(2, 18) * 5))
        else:
            hidden.append(replace(case, actual_start=0, actual_end=lags[case.id] + minutes))
    played = play_out(DayRecord(replace(day, cases=tuple(hidden)))).merged()
    cases = (
        c if c.actual_start is None else replace(c, actual_start=c.actual_start + lags[c.id])
        for c in played.cases
    )
    return replace(played, cases=tuple(cases))


def _with_groups_and_wards(day: Day) -> Day:
    """A room's group follows its list. One with no list is a general room."""
    service = {name: k for k, procedures in enumerate(_SERVICES) for name in procedures}
    groups = {case.room: _GROUPS[service[case.procedure or ""]] for case in day.cases}
    rooms = (replace(room, group=groups.get(room.id, "general")) for room in day.rooms)
    cases = (replace(case, ward=_WARDS[service[case.procedure or ""]]) for case in day.cases)
    return replace(day, rooms=tuple(rooms), cases=tuple(cases))


def _with_needs(day: Day) -> Day:
    if not day.site.equipment:
        return day
    cases = (
        replace(case, needs=(_NEEDS[case.procedure],)) if case.procedure in _NEEDS else case
        for case in day.cases
    )
    return replace(day, cases=tuple(cases))


def _without_conflicts(day: Day) -> Day:
    played = play_out(DayRecord(day)).merged()
    cases = (replace(c, planned=played.case(c.id).actual_start) for c in day.cases)
    return replace(day, cases=tuple(cases))


def scaled_site(rooms: int) -> Site:
    """The default site, which suits ten rooms, with its departments in proportion."""
    site = Site()

    def more(count: float) -> int:
        return round(count * max(rooms, 10) / 10)

    def departments(name: str) -> dict[str, object]:
        table = getattr(site, name)
        return {"beds": more(table.beds), "nurses": tuple((t, more(n)) for t, n in table.nurses)}

    crowding = {n: getattr(site.penalties, n) for n in ("holding", "recovery")}
    return site.changed(
        holding=departments("holding"),
        recovery=departments("recovery"),
        radiology={"technicians": ((0, more(site.radiology.most)),)},
        penalties={n: tuple((more(a), cost) for a, cost in s) for n, s in crowding.items()},
    )


def sample_day(number: int, room_count: int = 10, seed: int = SEED) -> Day:
    """Generate one synthetic day with recorded times. The same arguments give the same day."""
    draw = random.Random(f"{seed} {number}")
    weeks, weekday = divmod(number, 5)
    date = dt.date(2026, 3, 2) + dt.timedelta(days=7 * weeks + weekday)
    rooms = [Room(f"OR{k + 1}", 480, 960, f"A{k // 2 + 1}") for k in range(room_count)]
    listed = room_count - room_count // 10
    electives = tuple(_electives(draw, rooms[:listed]))
    site = scaled_site(room_count)
    if room_count == 10 and number > 5 and weekday == THURSDAY:
        site = site.with_equipment(_EQUIPMENT)
    day = _with_needs(
        _with_groups_and_wards(Day(date, tuple(rooms), electives, site=site, note=NOTE))
    )
    if number % 3 != 2:
        day = _without_conflicts(day)
    emergencies = _emergencies(draw, rooms, rooms[listed:], len(day.cases) + 1)
    return _with_history(draw, _with_needs(replace(day, cases=(*day.cases, *emergencies))))


if __name__ == "__main__":
    for each in map(sample_day, range(DAYS)):
        write_day(each, Path(sys.argv[1]) / f"{each.date}.toml", force=True)
