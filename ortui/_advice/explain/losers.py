"""Who pays for the advice: patients who start later, and rooms that get more overtime."""

from collections.abc import Container, Iterator, Sequence
from typing import Literal, NamedTuple

from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._advice.search.gains import WORTH_TELLING
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name


class Loser(NamedTuple):
    kind: Literal["case", "room"]
    id: str
    minutes: int


def loss(kind: Literal["case", "room"], name: str, old: ExpectedTimes, new: ExpectedTimes) -> int:
    """The minutes that a case or a room loses; negative if it gains."""
    if kind == "room":
        return new.overtime(name) - old.overtime(name)
    before, after = old.start(name), new.start(name)
    return 0 if before is None or after is None else after - before


def losers_between(old: ExpectedTimes, new: ExpectedTimes) -> list[Loser]:
    """Patients, the worst first, then rooms. A small loss counts for one who was sent for."""

    def patients() -> Iterator[Loser]:
        for name, slot in old.view.slots.items():
            minutes = loss("case", name, old, new)
            on_the_ward = slot.case.on_the_way_since is None
            if minutes >= (WORTH_TELLING if on_the_ward else SMALL_SHIFT):
                yield Loser("case", name, minutes)

    rooms = (Loser("room", room, loss("room", room, old, new)) for room in old.view.queues)
    return [
        *sorted(patients(), key=lambda loser: -loser.minutes),
        *(loser for loser in rooms if loser.minutes >= WORTH_TELLING),
    ]


def against(losers: Sequence[Loser], times: ExpectedTimes, shared: Container[Loser] = ()) -> str:
    """Such as "C4 waits 40 min more, C5 +25; OR2 gets 25 min more overtime".

    A loss that is `shared` with another instruction says "in all", so that nobody adds the two.
    """
    patients, rooms = list[str](), list[str]()
    for loser in losers:
        (kind, name, minutes), in_all = loser, " in all" if loser in shared else ""
        if kind == "room":
            lost = f"+{minutes}" if rooms else f"gets {minutes} min more overtime"
            rooms.append(f"{room_name(name)} {lost}{in_all}")
        else:
            lost = f"+{minutes}" if patients else f"waits {minutes} min more"
            patients.append(f"{_patient(times.view.day.case(name))} {lost}{in_all}")
    return "; ".join(", ".join(said) for said in (patients, rooms) if said)


def _patient(case: Case) -> str:
    name = f"emergency {case.id}" if case.emergency else case.id
    return name if case.on_the_way_since is None else f"{name} (already sent for)"
