"""Seeded days with equipment, rosters and rooms to move to."""

import random
from dataclasses import replace

from ortui._domain.model.day import validate
from ortui._domain.model.site import Equipment
from tests.builders import random_day


def wider_day(seed, **shape):
    """`random_day`, where a case may hold two sets at once and teams go home during the morning."""
    day, draw = random_day(seed, **shape), random.Random(-seed)
    pick = draw.choice
    items = [
        Equipment("scope", pick((((0, 1),), ((0, 1), (560, 0), (590, 1)))), pick((0, 20))),
        Equipment("hip set", ((0, pick((1, 2, 3))),), pick((35, 90)), sterilised=True),
        Equipment("basic set", ((0, pick((3, 9))),), pick((0, 35, 50)), sterilised=True),
        Equipment("team", ((0, 3), (pick((570, 630)), pick((1, 2)))), all_cases=True),
    ]
    items = draw.sample(items, pick((2, 3, 4, 4)))
    sterile = pick((((0, 1), (2, 4)), ((1, 3), (2, 3.5)), ((0, 0.5), (1, 2), (3, 2.5))))
    site = day.site.with_equipment(items).changed(
        penalties={"sterile": sterile}, priorities={"sterile": pick((0, 0.5, 2))}
    )
    rooms = tuple(
        replace(room, group=pick(("a", "a", "a", None)), takes_emergencies=draw.random() < 0.8)
        for room in day.rooms
    )
    cases = tuple(
        replace(
            case,
            needs=tuple(item.id for item in items if draw.random() < 0.4),
            rooms=pick((None, None, None, None, (pick(rooms).id,))),
            anaesthetist=pick((None, None, None, None, "A", "")),
        )
        for case in day.cases
    )
    return validate(replace(day, rooms=rooms, cases=cases, site=site))
