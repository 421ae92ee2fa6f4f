"""A past day: history until the user decides something, and a simulation with delays from there."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from ortui._advice.explain.instructions import Instruction
from ortui._advice.search.history import AdviceHistory
from ortui._domain.errors import RefusedError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.journal_entries import Entry, decisions_in_force
from ortui._domain.model.clock import LAST_MINUTE, within_48_hours
from ortui._domain.model.day import Day
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.view import finished_view
from ortui._scoring.score import Score, score
from ortui._sessions.advice_history import dismissal, dismissals
from ortui._sessions.day_sources import DaySource
from ortui._sessions.proposals.proposal import Proposal
from ortui._sessions.session import Session
from ortui._simulation.engine import Simulation
from ortui._simulation.kept_delays import KeptDelays
from ortui._simulation.rooms_on_record import RoomsOnRecord, cases_decided
from ortui._storage.bundled_files import bundled

_Course = Callable[[int], DayRecord]
"""Gives one version of the day, played out at least up to the minute asked for."""


class _Branch(NamedTuple):
    decision: Entry
    course: _Course
    decided: frozenset[str]
    """The cases changed by this decision and those before it."""


class _Step(NamedTuple):
    """What undo or redo goes back to, and the entry that it takes back or makes again."""

    branches: tuple[_Branch, ...]
    turned_down: tuple[Entry, ...]
    entry: Entry


class Review(NamedTuple):
    """The user's day beside the one in which they change nothing."""

    untouched: Score
    as_recorded: bool
    """Whether `untouched` is what happened. Otherwise it is the list, played with delays."""
    yours: Score | None
    """None if they made no decision."""

    @property
    def uncancelled(self) -> list[str]:
        """The cases that only the user's day has done. It was not for them to decide that."""
        if self.yours is None:
            return []
        never_started = (name for name, start in self.untouched.starts.items() if start is None)
        return [name for name in never_started if self.yours.starts.get(name) is not None]

    @property
    def gain(self) -> float:
        if self.yours is None:
            return 0.0
        unearned = len(self.uncancelled) * self.yours.view.site.penalties.cancellation
        return self.untouched.total - self.yours.total - unearned


class ReplaySession(Session):
    mode = "replay"

    def __init__(self, source: DaySource, now: int | None = None) -> None:
        sample = source.site_path.parent == bundled("sample_days")
        super().__init__(None if sample else source.site_path, source.flags)
        self.source, self.snapshot = source, source.read()
        snapshot = self.snapshot
        self.history, self.recorded = snapshot.record, snapshot.merged.recorded
        self._journalled = decisions_in_force(snapshot.entries)
        self._turned_down = tuple(dismissals(snapshot.entries))
        self._branches: tuple[_Branch, ...] = ()
        self._undo: list[_Step] = []
        self._redo: list[_Step] = []
        self.now = snapshot.merged.opens if now is None else now

    @cached_property
    def _delays(self) -> KeptDelays:
        return KeptDelays(self.history.merged(), self.past_days().delays)

    @cached_property
    def _rehearsal(self) -> Simulation:
        """A day with no record, as its list would go with the usual delays."""
        return Simulation(self.history, delays=self._delays)

    def _untouched(self, minute: int) -> DayRecord:
        return self.history if self.recorded else self._rehearsal.until(minute)

    def _taken(self, by: int) -> tuple[_Branch, ...]:
        return tuple(branch for branch in self._branches if branch.decision.event.at <= by)

    def _record(self) -> DayRecord:
        return self.record_at(self.now)

    def record_at(self, minute: int) -> DayRecord:
        taken = self._taken(minute)
        course = taken[-1].course if taken else self._untouched
        return course(minute)

    @property
    def simulated(self) -> bool:
        return bool(self._taken(self.now)) or not self.recorded

    def decisions(self) -> Sequence[Entry]:
        own = [branch.decision for branch in self._taken(self.now)]
        until = own[0].event.at if own else self.now
        return [*(entry for entry in self._journalled if entry.event.at <= until), *own]

    def _earlier_days(self) -> Sequence[Day]:
        return self.source.earlier(self.history.day.date)()

    def _advice_history(self) -> AdviceHistory:
        remembered = [*self.decisions(), *self._turned_down]
        return AdviceHistory.of(self.history.described(), remembered, self.now)

    def turn_down(self, instruction: Instruction) -> None:
        entry = dismissal(instruction, self.now)
        self._keep_for_undo(entry)
        self._turned_down += (entry,)
        self.changed()

    def _keep_for_undo(self, entry: Entry) -> None:
        self._undo.append(_Step(self._branches, self._turned_down, entry))
        self._redo.clear()

    def go_to(self, minute: int) -> None:
        self.now = within_48_hours(minute)

    def _moments(self, until: int) -> list[int]:
        """When things happen, up to a minute, on the path that the decisions lead along."""
        begins = [0, *(branch.decision.event.at for branch in self._branches)]
        courses = [self._untouched, *(branch.course for branch in self._branches)]
        times = set(begins[1:])
        for course, begin, end in zip(courses, begins, [*begins[1:], FAR], strict=True):
            if begin <= until:
                times.update(t for t in course(min(end, until)).moments() if begin <= t < end)
        return sorted(time for time in times if time <= min(until, LAST_MINUTE))

    def last_event(self) -> int | None:
        return max(self._moments(self.now - 1), default=None)

    def next_event(self) -> int | None:
        for minutes in (10, 60, FAR):
            if later := [time for time in self._moments(self.now + minutes) if time > self.now]:
                return later[0]
        return None

    def final_event(self) -> int:
        return max(self._moments(FAR), default=0)

    @property
    def over(self) -> bool:
        return self.next_event() is None

    def apply(self, proposal: Proposal) -> Proposal:
        checked = proposal.rechecked(self.view, self.past_days)
        taken = self._taken(self.now)
        branch = checked.promised.view
        decided = frozenset(cases_decided(self.view, branch))
        if taken:
            decided |= taken[-1].decided
        on_record = RoomsOnRecord(self.history, branch, decided)
        simulation = Simulation(self.history, None, branch, self._delays, on_record)

        entry = checked.entry()
        self._keep_for_undo(entry)
        self._branches = (*taken, _Branch(entry, simulation.until, decided))
        self.changed()
        return checked

    def _swap(self, source: list[_Step], verb: str) -> str:
        if not source:
            raise RefusedError(f"There is nothing to {verb}.")
        branches, turned_down, entry = source.pop()
        opposite = self._redo if source is self._undo else self._undo
        opposite.append(_Step(self._branches, self._turned_down, entry))
        self._branches, self._turned_down, self.now = branches, turned_down, entry.event.at
        self.changed()
        return entry.words

    def undo(self) -> str:
        return self._swap(self._undo, "undo")

    def redo(self) -> str:
        return self._swap(self._redo, "redo")

    def review(self) -> Review:
        def scored(record: DayRecord) -> Score:
            return score(finished_view(self.with_flags(record).merged()))

        untouched = self._untouched(FAR)
        unfinished = any(case.running for case in untouched.merged().cases)
        if unfinished:  # the record stops part of the way through the day
            start = self.history.view(0)
            on_record = RoomsOnRecord(self.history, start, ())
            untouched = Simulation(self.history, None, start, self._delays, on_record).until(FAR)
        yours = scored(self._branches[-1].course(FAR)) if self._branches else None
        return Review(scored(untouched), self.recorded and not unfinished, yours)
