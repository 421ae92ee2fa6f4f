"""The whole-day problem: who may move, to which starts and rooms, and within what limits."""

from dataclasses import dataclass, replace

import numpy as np

from ortui._domain.errors import InputError
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View, view_of
from ortui._planning.costs.added_cost import Margins
from ortui._planning.costs.offered_starts import whole_day_starts
from ortui._planning.costs.tables import OUT, Array, Rank, Tables

ROOM_MOVES = 3
"""The cap on room moves when they are asked for without one."""

MOST_GUESTS = 5000
"""Past this many pairs of a case and another room, each case tries only the emptiest rooms."""


@dataclass(frozen=True)
class Limits:
    cancel: bool = True
    max_moves: int | None = None
    """Cases changed in any way: a cancellation, a reinstatement or a new room counts too."""
    max_room_moves: int | None = None
    """None keeps every case in its room. So does 0, but the result then lists the rooms."""

    def __post_init__(self) -> None:
        for name, cap in (("max_moves", self.max_moves), ("max_room_moves", self.max_room_moves)):
            if cap is not None and cap < 0:
                raise InputError(f"{name} must be 0 or more, not {cap!r}.")

    @classmethod
    def asked(
        cls, cancel: bool, max_moves: int | None, move_rooms: bool, max_room_moves: int | None
    ) -> "Limits":
        """From the command's flags, where a cap on room moves implies that rooms may change."""
        if move_rooms and max_room_moves is None:
            max_room_moves = ROOM_MOVES
        return cls(cancel, max_moves, max_room_moves)


Choices = dict[int, Array]
"""By movable case or guest: its starts in rising order, after OUT if it may be cancelled.

A case takes exactly one choice from among its own and its guests'. Only its own can hold OUT.
"""


def count(choices: Choices) -> int:
    return sum(map(len, choices.values()))


def coarse(choices: Choices, keep: Array, step: int) -> Choices:
    """The choices thinned to about one every quarter of an hour, and those in `keep`."""
    grid = max(15 // step, 1) * step
    return {c: s[(s % grid == 0) | (s == keep[c]) | (s == OUT)] for c, s in choices.items()}


class Problem:
    def __init__(self, view: View, limits: Limits) -> None:
        self.view, self.limits = view, limits
        self.room_moves = min(limits.max_room_moves or 0, len(view.slots))
        guests, self.complete = _guests(view) if self.room_moves else ([], True)
        """False if some allowed rooms are left out, so that nothing can be proven."""
        slots = enumerate([*view.slots.values(), *guests])
        self.offers = {i: whole_day_starts(view, slot) for i, slot in slots if not slot.fixed}
        latest = max((int(starts.max(initial=0)) for starts in self.offers.values()), default=0)
        self.tables = tables = Tables(view, latest, guests)
        self.cancellable = np.array([limits.cancel and s.cancellable for s in tables.slots], bool)
        self.cancellable[tables.cases :] = False
        self.alone = Margins(
            tables, np.where(tables.movable, OUT, tables.in_force), tables.fixed_load
        )
        """Each movable case against the fixed ones alone."""
        self.overtime_already = tables.overtime(self.alone.starts)
        """By room, from its fixed cases."""
        self.places: dict[int, list[int]] = {}
        """By movable case: itself, then its guests."""
        for place in self.offers:
            self.places.setdefault(int(tables.owner[place]), []).append(place)
        self.rooms = {
            room: movable
            for room, members in enumerate(tables.members)
            if len(movable := members[tables.movable[members]])
        }
        """The movable cases and the guests of each room that has any."""

    def choices(self, *, deadlines: bool = True) -> Choices:
        """The full search space, less the starts that break a rule whatever else is done."""
        found = {}
        for case, starts in self.offers.items():
            usable = self.alone.clash_minutes(case, starts) == 0
            if deadlines:
                usable &= starts <= self.tables.deadline[case]
            found[case] = (
                np.append(OUT, starts[usable]) if self.cancellable[case] else starts[usable]
            )
        return found

    def options(self, choices: Choices, case: int) -> list[tuple[int, int]]:
        """A case's choices in every room, as (case or guest, start)."""
        places = (place for place in self.places[case] if place in choices)
        return [(place, start) for place in places for start in choices[place].tolist()]

    def as_choices(self, starts: Array) -> Choices:
        """The choices that leave only this schedule."""
        held = {case: case for case in self.places}
        held |= {int(self.tables.owner[g]): g for g in self.tables.placed_guests(starts).tolist()}
        return {place: starts[[place]] for place in held.values()}

    def changes(self, starts: Array) -> int:
        """How many cases differ from the schedule in force."""
        tables = self.tables
        changed = (starts != tables.in_force)[: tables.cases]
        changed[tables.owner[tables.placed_guests(starts)]] = True
        return int(np.count_nonzero(changed))

    def past_caps(self, starts: Array) -> int:
        limits = self.limits
        past = max(len(self.tables.placed_guests(starts)) - self.room_moves, 0)
        if limits.max_moves is not None:
            past += max(self.changes(starts) - limits.max_moves, 0)
        return past

    def rank(self, starts: Array, load: Array | None = None) -> Rank:
        """As `Tables.rank`, within the limits. A cancellation that they forbid is a violation."""
        tables = self.tables
        rank = tables.rank(starts, load)
        needed = (tables.movable & ~self.cancellable)[: tables.cases]
        dropped = int(np.count_nonzero(needed & (tables.by_case(starts) == OUT)))
        return rank._replace(past_caps=self.past_caps(starts), blocking=rank.blocking + dropped)


def other_rooms(view: View, slot: Slot) -> list[str]:
    """Where the whole-day search may move a case."""
    if slot.fixed or slot.case.pinned:
        return []
    allowed = dict.fromkeys(view.day.allowed_rooms(slot.case))
    return [room for room in allowed if room != slot.case.room]


def can_move_rooms(view: View) -> bool:
    return any(other_rooms(view, slot) for slot in view.slots.values())


def _guests(view: View) -> tuple[list[Slot], bool]:
    """Each case as it would be in each other room, and whether that is all of them."""
    wanted = {slot.id: rooms for slot in view.slots.values() if (rooms := other_rooms(view, slot))}
    complete = sum(map(len, wanted.values())) <= MOST_GUESTS
    if not complete:
        work = {
            room: view.free[room] + sum(slot.duration for slot in view.queue(room))
            for room in view.free
        }
        each = MOST_GUESTS // len(wanted)
        wanted = {
            name: sorted(rooms, key=work.__getitem__)[:each] for name, rooms in wanted.items()
        }
    guests = [view.in_room(view.slots[name], room) for name in wanted for room in wanted[name]]
    return guests, complete


def fresh(view: View) -> View:
    """The paper's scenario 4: nobody has been told a time yet, so moving costs nothing."""
    free = dict.fromkeys(("patient", "ward", "logistics"), 0.0)
    return replace(view, day=view.day.with_site(priorities=free))


def pinned(view: View, names: list[str]) -> View:
    wanted = {view.day.case(name).id for name in names}
    cases = tuple(replace(c, pinned=True) if c.id in wanted else c for c in view.day.cases)
    return view_of(replace(view.day, cases=cases), view.at)
