"""Tiny days, worked by hand or drawn from a seed."""

import datetime as dt
import random
from dataclasses import replace

from ortui._domain.model.clock import parse_time as t
from ortui._domain.model.day import Case, Day, Person, validate
from ortui._domain.model.room import Room
from ortui._domain.model.site import STAKEHOLDERS, Site
from ortui._storage.bundled_files import bundled

SAMPLES = sorted(bundled("sample_days").glob("*.toml"))
DATE = dt.date(2026, 3, 2)
TIMES = "planned arrived ready deadline intended actual_start actual_end cancelled".split()  # noqa: SIM905

SMALL_DAY = """\
format = 1
date = 2026-03-02

[[rooms]]
id = "OR1"
open = "08:00"
close = "16:00"
anaesthetist = "A1"

[[rooms]]
id = "OR2"
open = "08:00"
close = "16:00"
anaesthetist = "A2"

[[cases]]
id = "C1"
room = "OR1"
planned = "08:00"
expected = 60
procedure = "Knee [left]"
surgeon = "S1"

[[cases]]
id = "C2"
room = "OR1"
planned = "09:00"
expected = 90
procedure = "Hernie ombilicale, côté droit"
surgeon = "S1"

[[cases]]
id = "C3"
room = "OR2"
planned = "08:30"
expected = 120
surgeon = "S2"
"""


def case(name, planned=None, expected=60, room="A", **values):
    values = {k: t(v) if k in TIMES and v else v for k, v in {"planned": planned, **values}.items()}
    return Case(name, room, expected, **values)


def day(*cases, anaesthetist=None, **site):
    names = sorted({"A", *(each.room for each in cases)})
    rooms = tuple(Room(name, 480, 960, anaesthetist) for name in names)
    return validate(Day(DATE, rooms, cases, site=Site().changed(**site)))


def _steps(draw, thresholds):
    """Often not convex."""
    cost, steps = 0, []
    for above in sorted(draw.sample(thresholds, draw.randint(1, 3))):
        cost += draw.choice((0, 0.5, 1, 3))
        steps.append((above, cost))
    return tuple(steps)


def _site(draw, step):
    pick = draw.choice
    return Site().changed(
        timing={
            "step": step,
            "induction": pick((0, 10, 17)),
            "reversal": pick((0, 5, 12)),
            "turnover": pick((0, 0, 7)),
            "notice": pick((0, 20, 45)),
            "max_break": pick((step, 2 * step, 3 * step + 1)),
            "search_window": pick((0, step, 60)),
        },
        holding={
            "beds": pick((2, 3)),
            "stay": pick((15, 50)),
            "nurses": ((0, 3), (pick((560, 610)), pick((1, 3)))),
            "penalty_from": 520,
        },
        recovery={
            "beds": pick((2, 3, 6)),
            "min_stay": pick((20, 75)),
            "nurses": ((0, 3), (700, pick((1, 3)))),
        },
        radiology={
            "technicians": pick((((0, 1),), ((0, 2),), ((0, 1), (580, 3)))),
            "break_": pick((0, 45)),
            "from_": pick((None, 300, 540)),
        },
        pathology={"closes": pick((560, 640)), "examination": pick((0, 20))},
        assistants={"overtime": pick(("last_end", "operating"))},
        penalties={
            "holding": _steps(draw, [0, 1, 2]),
            "recovery": _steps(draw, [0, 1, 2, 3]),
            "radiology": _steps(draw, [50, 125, 200, 400]),
            "pathology": _steps(draw, [0, 25, 45, 90]),
            "cancellation": pick((3, 100)),
        },
        priorities={name: pick((0, 0.25, 1, 1, 2)) for name in STAKEHOLDERS},
    )


def random_day(seed, cases=7, rooms=3, step=15):
    """A finished morning that uses every feature of the model."""
    draw = random.Random(seed)

    def sometimes(value, chance=0.25, otherwise=None):
        return value if draw.random() < chance else otherwise

    def away():
        return sometimes(((begin := draw.randint(540, 680), begin + 25),), 0.15, ())

    listed = [
        Room(
            f"R{k}",
            draw.choice((480, 495)),
            draw.choice((600, 660)),
            draw.choice((None, "A", "B")),
            away(),
        )
        for k in range(rooms)
    ]
    found, free = [], dict.fromkeys((room.id for room in listed), 480)
    for k in range(cases):
        room, expected = draw.choice(listed).id, draw.choice((12, 25, 40, 63))
        planned = free[room] + draw.choice((0, 0, 10, 23))
        start = planned + draw.randint(-5, 20)
        free[room] = start + max(expected + draw.randint(-10, 15), 1)
        each = Case(
            f"C{k}",
            room,
            expected,
            surgeon=draw.choice((None, "S", room)),
            xray=draw.random() < 0.35,
            tissue=draw.random() < 0.35,
            complex=draw.random() < 0.1,
            ready=sometimes(planned + draw.randint(-20, 20), 0.15),
            deadline=sometimes(planned + draw.randint(10, 120), 0.15),
            pinned=draw.random() < 0.07,
        )
        if draw.random() < 0.25:
            each = replace(
                each, arrived=planned - draw.randint(5, 60), skip_holding=draw.random() < 0.3
            )
        else:
            each = replace(each, planned=planned)
        fate = sometimes(
            {"cancelled": planned - 4}, 0.1, {"actual_start": start, "actual_end": free[room]}
        )
        found.append(replace(each, **fate))
    people = (Person("S", draw.choice((0, 510)), away()),), (Person("A", 0, away()),)
    return validate(Day(DATE, tuple(listed), tuple(found), *people, site=_site(draw, step)))
