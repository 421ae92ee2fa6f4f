"""The whole-day problem: who may move, to which starts and rooms, and within what limits."""

from dataclasses import dataclass, replace

import numpy as np

from ortui._domain.errors import InputError
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View, view_of
from ortui._planning.costs.added_cost import AddedCost
from ortui._planning.costs.offered_starts import whole_day_starts
from ortui._planning.costs.tables import OUT, Array, Rank, Tables

ROOM_MOVES = 3
"""The cap on room moves when they are asked for without one."""

MOST_RELOCATIONS = 5000
"""Past this many pairs of a case and another room, each case tries only the emptiest rooms."""


@dataclass(frozen=True)
class Limits:
    """What the user allows the search to do."""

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
"""By place (see `Tables`): its starts in rising order, after OUT if it may be cancelled.

A case takes exactly one choice from among its own and its relocations'. Only its own can hold OUT.
"""


def choice_count(choices: Choices) -> int:
    return sum(map(len, choices.values()))


def coarse(choices: Choices, keep: Array, step: int) -> Choices:
    """Thin the choices to about one a quarter of an hour, keeping those of the schedule `keep`."""
    grid = max(15 // step, 1) * step
    return {c: s[(s % grid == 0) | (s == keep[c]) | (s == OUT)] for c, s in choices.items()}


class Problem:
    """A view and its limits, with the starts that each movable case and relocation is offered."""

    def __init__(self, view: View, limits: Limits) -> None:
        self.view, self.limits = view, limits
        self.room_moves = min(limits.max_room_moves or 0, len(view.slots))
        relocations, self.complete = _relocations(view) if self.room_moves else ([], True)
        """False if some allowed rooms are left out, so that nothing can be proven."""
        slots = enumerate([*view.slots.values(), *relocations])
        self.offers = {i: whole_day_starts(view, slot) for i, slot in slots if not slot.fixed}
        latest = max((int(starts.max(initial=0)) for starts in self.offers.values()), default=0)
        self.tables = tables = Tables(view, latest, relocations)
        self.cancellable = np.array([limits.cancel and s.cancellable for s in tables.slots], bool)
        self.cancellable[tables.case_count :] = False
        self.alone = AddedCost(
            tables, np.where(tables.movable, OUT, tables.in_force), tables.fixed_load
        )
        """What a movable case would add to a day that held only the fixed ones."""
        self.overtime_already = tables.overtime(self.alone.starts)
        """By room, from its fixed cases."""
        self.places: dict[int, list[int]] = {}
        """By movable case: itself, then its relocations."""
        for place in self.offers:
            self.places.setdefault(int(tables.owner[place]), []).append(place)
        self.rooms = {
            room: movable
            for room, members in enumerate(tables.members)
            if len(movable := members[tables.movable[members]])
        }
        """The movable cases and the relocations of each room that has any."""

    def choices(self, *, deadlines: bool = True) -> Choices:
        """Every offered start, less those that miss a deadline or clash with a fixed case."""
        choices = {}
        for case, starts in self.offers.items():
            usable = self.alone.clash_minutes(case, starts) == 0
            if deadlines:
                usable &= starts <= self.tables.deadline[case]
            choices[case] = (
                np.append(OUT, starts[usable]) if self.cancellable[case] else starts[usable]
            )
        return choices

    def options(self, choices: Choices, case: int) -> list[tuple[int, int]]:
        """A case's choices in every room, as (place, start)."""
        places = (place for place in self.places[case] if place in choices)
        return [(place, start) for place in places for start in choices[place].tolist()]

    def as_choices(self, starts: Array) -> Choices:
        """The choices that allow this schedule and no other."""
        held = {case: case for case in self.places}
        held |= {
            int(self.tables.owner[g]): g for g in self.tables.relocations_used(starts).tolist()
        }
        return {place: starts[[place]] for place in held.values()}

    def changes(self, starts: Array) -> int:
        """How many cases differ from the schedule in force."""
        tables = self.tables
        changed = (starts != tables.in_force)[: tables.case_count]
        changed[tables.owner[tables.relocations_used(starts)]] = True
        return int(np.count_nonzero(changed))

    def over_caps(self, starts: Array) -> int:
        """By how many moves and room moves a schedule exceeds the limits."""
        limits = self.limits
        past = max(len(self.tables.relocations_used(starts)) - self.room_moves, 0)
        if limits.max_moves is not None:
            past += max(self.changes(starts) - limits.max_moves, 0)
        return past

    def rank(self, starts: Array, load: Array | None = None) -> Rank:
        """As `Tables.rank`, within the limits. A cancellation that they forbid is a violation."""
        tables = self.tables
        rank = tables.rank(starts, load)
        needed = (tables.movable & ~self.cancellable)[: tables.case_count]
        dropped = int(np.count_nonzero(needed & (tables.by_case(starts) == OUT)))
        return rank._replace(over_caps=self.over_caps(starts), blocking=rank.blocking + dropped)


def other_rooms(view: View, slot: Slot) -> list[str]:
    """Where the whole-day search may move a case."""
    if slot.fixed or slot.case.pinned:
        return []
    allowed = dict.fromkeys(view.day.allowed_rooms(slot.case))
    return [room for room in allowed if room != slot.case.room]


def can_move_rooms(view: View) -> bool:
    return any(other_rooms(view, slot) for slot in view.slots.values())


def _relocations(view: View) -> tuple[list[Slot], bool]:
    """Each case as it would be in each other allowed room, and whether none was left out."""
    wanted = {slot.id: rooms for slot in view.slots.values() if (rooms := other_rooms(view, slot))}
    complete = sum(map(len, wanted.values())) <= MOST_RELOCATIONS
    if not complete:
        work = {
            room: view.free[room] + sum(slot.duration for slot in view.queue(room))
            for room in view.free
        }
        each = MOST_RELOCATIONS // len(wanted)
        wanted = {
            name: sorted(rooms, key=work.__getitem__)[:each] for name, rooms in wanted.items()
        }
    relocations = [view.in_room(view.slots[name], room) for name in wanted for room in wanted[name]]
    return relocations, complete


def fresh(view: View) -> View:
    """The paper's scenario 4: nobody has been told a time yet, so moving costs nothing."""
    free = dict.fromkeys(("patient", "ward", "logistics"), 0.0)
    return replace(view, day=view.day.with_site(priorities=free))


def pinned(view: View, names: list[str]) -> View:
    """The view with the named cases pinned as well."""
    wanted = {view.day.case(name).id for name in names}
    cases = tuple(replace(c, pinned=True) if c.id in wanted else c for c in view.day.cases)
    return view_of(replace(view.day, cases=cases), view.at)
