"""Large-neighbourhood search: exact solves of parts of the day, between spells of local search."""

import time
from collections.abc import Callable

import numpy as np

from ortui._planning.costs.tables import OUT, Array, Rank
from ortui._planning.whole_day.local_search import LocalSearch
from ortui._planning.whole_day.messages import Channel
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.mip.program import TooLargeError
from ortui._planning.whole_day.mip.schedule_tree import ScheduleTree
from ortui._planning.whole_day.problem import Choices, Problem, coarse
from ortui._planning.whole_day.room_bounds import room_bounds

_MOST_ENTRIES = 600_000
_PART_SECONDS = 0.2
"""Seconds that one part should take; parts grow or shrink towards it."""


class Improver:
    """Betters the best schedule, and sends each new best to `channel`. It proves nothing.

    When stuck it gives each part more time. Shaking the schedule instead gains nothing measurable.
    """

    def __init__(self, problem: Problem, channel: Channel, seed: int) -> None:
        self.problem, self.channel, self.tables = problem, channel, problem.tables
        self.search = LocalSearch(problem, seed)
        self.random, self.full = self.search.random, problem.choices()
        self.sizes: dict[Callable[[int], Choices], float] = {
            self._nudges: 30,
            self._rooms: 12,
            self._period: 14,
        }
        """How many cases each kind of part frees."""
        if len(self.tables.slots) > self.tables.case_count:
            self.sizes = {self._exchanges: 8, **self.sizes}
        self.patience = 1.0
        """How many times `_PART_SECONDS` a part may take. It grows while nothing is gained."""

    def run(self, stop_at: float) -> None:
        while self.full and time.monotonic() < stop_at:
            self.round(stop_at)

    def round(self, stop_at: float) -> None:
        """Run a spell of local search, then solve one part of each kind.

        More solves of room exchanges, with less local search, are no better after two seconds.
        """
        before = self.receive_best()
        self._anneal(min(time.monotonic() + 2 * _PART_SECONDS, stop_at))
        for part in self.sizes:
            if self.receive_best().feasible and time.monotonic() < stop_at:
                self._solve(part, stop_at)
        rank = self.search.best_rank
        stuck = (rank.blocking, rank.total) == (before.blocking, before.total)
        self.patience = min(self.patience * 1.2, 8) if stuck else max(self.patience / 1.2, 1)

    def receive_best(self) -> Rank:
        """Take any schedule that another search has sent, and return the best rank."""
        if (heard := self.channel.newest_schedule()) is not None:
            self.search.offer(heard)
        return self.search.best_rank

    def offer(self, schedule: Array) -> Rank:
        """Take a schedule, send it on if it is a new best, and return the best rank."""
        if self.search.offer(schedule):
            self.channel.send(schedule)
        return self.search.best_rank

    def _anneal(self, until: float) -> None:
        while time.monotonic() < until:
            self.receive_best()
            if self.search.step():
                self.channel.send(self.search.best)

    def _solve(self, part: Callable[[int], Choices], stop_at: float) -> None:
        """Free one part of the best schedule, search it exactly, and adjust that kind's size."""
        began, best, aim = time.monotonic(), self.search.best, _PART_SECONDS * self.patience
        choices = self.problem.as_choices(best) | part(round(self.sizes[part]))
        choices = room_bounds(self.problem, choices).keep(choices, self.search.best_rank.total)
        try:
            variables = formulate(self.problem, choices, _MOST_ENTRIES)
        except TooLargeError:
            self.sizes[part] = max(self.sizes[part] / 2, 4)
            return
        if variables and variables.open:
            tree = ScheduleTree(variables, self.offer, trials=1)
            tree.must_beat_rank(self.search.best_rank)
            while tree.step(min(began + 2.5 * aim, stop_at)):
                pass
        factor = 1.15 if time.monotonic() - began < aim else 0.85
        self.sizes[part] = min(max(self.sizes[part] * factor, 4), len(self.problem.places))

    def _around(self, cases: list[int], minutes: int) -> Choices:
        best = self.search.best
        return {
            case: starts[(np.abs(starts - best[case]) <= minutes) | (best[case] == OUT)]
            for case in cases
            for starts in [self.full[case]]
        }

    def _thinned(self, choices: Choices) -> Choices:
        return coarse(choices, self.search.best, self.tables.site.timing.step)

    def _in_some_rooms(self, size: int) -> list[int]:
        rooms, cases = self.search.lists_of(self.search.best), dict[int, None]()
        for room in self.random.sample(list(rooms), len(rooms)):
            for each in (room, *self.search.neighbours[room]):
                if len(cases) < size:
                    cases |= dict.fromkeys(rooms[each])
        return list(cases)

    def _nudges(self, size: int) -> Choices:
        """A part in which many cases may shift a little either way."""
        minutes = max(self.random.choice((15, 15, 20, 30)), self.tables.site.timing.step)
        return self._around(self._in_some_rooms(size), minutes)

    def _rooms(self, size: int) -> Choices:
        """A part in which a few rooms' cases may take any start and order."""
        return self._thinned({case: self.full[case] for case in self._in_some_rooms(size)})

    def _exchanges(self, size: int) -> Choices:
        """A part in which a few rooms, picked by the move finder, may exchange cases."""
        search, tables = self.search, self.tables
        lists, rooms = search.lists_of(search.best), set[int]()
        if relocations := tables.relocations_used(search.best).tolist():
            relocation = self.random.choice(relocations)
            rooms = {int(tables.room[relocation]), int(tables.room[tables.owner[relocation]])}
        for _ in range(size):
            rooms |= set(search.move_finder.propose(lists, 0.3 * search.unit))
            if sum(len(lists[room]) for room in rooms) >= size:
                break
        cases = (tables.owner[held] for room in rooms for held in lists[room])
        places = (place for case in cases for place in self.problem.places[case])
        return self._thinned({p: self.full[p] for p in places if tables.room[p] in rooms})

    def _period(self, size: int) -> Choices:
        """A part made of the cases near one time of day, sometimes with X-ray rooms first."""
        best, cases = self.search.best, self._in_some_rooms(3 * size)
        centre = best[self.random.choice(cases)]
        cases.sort(key=lambda case: abs(best[case] - centre))
        if self.random.random() < 0.3:
            xray = {self.tables.room[c] for c in cases if self.tables.slots[c].case.xray}
            cases.sort(key=lambda case: self.tables.room[case] not in xray)
        return self._thinned(self._around(cases[:size], 150))
