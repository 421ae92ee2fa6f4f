"""The places that the safeguards leave open to a new emergency."""

from collections.abc import Sequence
from typing import NamedTuple

from ortui._advice.forecast.sample_durations import median_duration
from ortui._advice.search.gains import WORTH_TELLING
from ortui._advice.search.move_checks import MoveChecks
from ortui._advice.search.moves import Move, Moves
from ortui._advice.search.safeguards import allowance, no_less_urgent
from ortui._domain.schedule.room_queue import push
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import Slot

FAR_FROM_READY = 60
"""Further ahead than this, a room is not lightly kept empty for an unplaced case."""
MOST_CHECKED = 24
"""Once one place is known to be safe, no more than this many are looked at.

Those that could only be less late, and no sooner, share this number among all the new cases."""


class _Checked(NamedTuple):
    """A safe place. The least is the best."""

    minutes_late: int
    start: int
    rank: int


class SoonestPlaces:
    """Sorts out one new case's `places`, given the `moves` so far.

    Working out expected times is slow, so each place first gets a bound: its start if only the
    cases ahead of it in that room were in its way.
    """

    def __init__(self, checks: MoveChecks, slot: Slot, moves: Moves, places: Sequence[Move]):
        self.checks, self.planner, self.slot, self.moves = checks, checks.planner, slot, moves
        self.plan = self.planner.plan(moves) or self.planner.in_force
        self.bounds = {move: self._bound(move) for move in places}
        fair = [move for move in places if not self._jumps_the_queue(move)]
        self.places = fair or list(places)
        if (
            slot.id in self.planner.roomless
            and slot.earliest > self.planner.view.now + FAR_FROM_READY
        ):
            self.places = self._without_empty_rooms()

    def _without_empty_rooms(self) -> list[Move]:
        """The places that keep no room empty for it.

        All of them, if its deadline may need one, or it would wait longer than a room stood empty.
        """
        view, ready, deadline = self.planner.view, self.slot.earliest, self.slot.case.deadline
        places = [move for move in self.places if not self._keeps_room_empty(move)]
        latest = ready + (ready - view.now)
        if deadline is not None:
            latest = min(latest, max(deadline - view.site.safeguards.tight_deadline, ready))
        return places if any(self.bounds[move] <= latest for move in places) else self.places

    def _keeps_room_empty(self, move: Move) -> bool:
        """Whether the case behind this place could have started well before it."""
        behind, times = self._split(move)[1], self.checks.expected
        start = times.start(behind[0]) if behind else None
        return start is not None and start + WORTH_TELLING <= self.slot.earliest

    def _minutes(self, name: str) -> int:
        if slot := self.checks.expected.view.slots.get(name):
            return slot.duration
        view = self.planner.view
        return median_duration(view.slots[name], view.now, self.checks.futures.basis)

    def _split(self, move: Move) -> tuple[list[tuple[int, int]], list[str]]:
        """(not before, minutes) of the cases ahead of the place, and the ids of those behind."""
        others = [queued for queued in self.plan[move.room] if queued.case != move.case]
        names = [queued.case for queued in others]
        place = names.index(move.after) + 1 if move.after in names else 0
        ahead = [
            (max(not_before, self.planner.slot_in(name, move.room).earliest), self._minutes(name))
            for name, not_before in others[:place]
        ]
        return ahead, names[place:]

    def _bound(self, move: Move) -> int:
        free = self.checks.expected.view.free[move.room]
        free = push(self._split(move)[0], free, self.planner.timing.turnover).room_free[-1]
        return max(free, self.planner.slot_in(move.case, move.room).earliest, move.not_before)

    def _jumps_the_queue(self, move: Move) -> bool:
        """Whether it passes an emergency that was placed before it, is ready, and is as urgent."""
        ends, slots = self.bounds[move] + self._minutes(move.case), self.planner.view.slots
        placed = {each.case for each in self.moves}
        return any(
            no_less_urgent(slots[name].case, self.slot.case) and slots[name].earliest < ends
            for name in self._split(move)[1]
            if name in placed or name not in self.checks.new
        )

    def by_bound(self) -> list[Move]:
        return sorted(self.places, key=self.bounds.__getitem__)

    def open_places(self) -> list[Move]:
        """The safe place that is least late and then soonest, then any that may be as allowed.

        Empty if none is safe. For an emergency, this also sets `checks.soonest`.
        """
        places, best = self.by_bound(), None
        for_deadlines = MOST_CHECKED // len(self.checks.new)
        for rank, move in enumerate(places):
            if best and rank >= MOST_CHECKED:
                break
            could_be_less_late = best and best.minutes_late and rank < for_deadlines
            if best and self.bounds[move] >= best.start and not could_be_less_late:
                break
            if self.checks.safe(trial := (*self.moves, move)):
                checked = _Checked(self.checks.minutes_late(trial), self._start(move), rank)
                best = min(best or checked, checked)
        if best is None:
            return []
        first, case, latest = places[best.rank], self.slot.case, FAR
        if case.emergency:
            self.checks.soonest[case.id] = best.start
            latest = best.start + allowance(case, best.start, self.planner.view.site.safeguards)
        return [first, *(m for m in self.places if m != first and self.bounds[m] <= latest)]

    def _start(self, move: Move) -> int:
        """The later of its starts with the other moves made, and without them."""
        together = self.planner.in_final_order((*self.moves, move))
        alone = tuple(each for each in together if each.case == move.case)
        starts = (self.checks.times(moves).start(move.case) for moves in (together, alone))
        return max(FAR if start is None else start for start in starts)
