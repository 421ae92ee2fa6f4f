"""Which calls are due: wherever a case's room or time is no longer what people were told."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ortui._advice.advice import check_times
from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._advice.forecast.past_days import PastDays
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.journal_entries import Entry
from ortui._domain.model.day import Case
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.view import view_of
from ortui._reports.drawn_schedule import expected_in
from ortui._reports.wording.call_list import Appointment, Call, Told, call_note, people

WORTH_A_CALL = 10
"""Minutes by which a change must shift a case that it decides, or one due within the hour."""
WORTH_A_CALL_LATER = 30
"""The same for a case that is only pushed along, and for drift from the booked list."""
WORTH_ANOTHER_CALL = 15
"""Minutes by which a case must drift from a time that was given in a call."""
SOON = 60


class Shift(NamedTuple):
    was: Appointment
    now: Appointment


class PlanChange(NamedTuple):
    """A decision, a cancellation or news, and by case what it did that is worth a call."""

    entry: Entry
    shifts: Mapping[str, Shift]


class CallGroup(NamedTuple):
    change: Entry | None
    """What asked for these calls; None if the times have only drifted."""
    calls: list[Call]


def _differs(shift: Shift, least: int) -> bool:
    """Whether the room or state has changed, or the start by `least` minutes or more."""
    was, now = shift
    if was.start is None or now.start is None or was.room != now.room:
        return was != now
    return abs(now.start - was.start) >= least


def _puts_back_after_sending(case: Case, shift: Shift) -> bool:
    was, now = shift.was.start, shift.now.start
    if case.on_the_way_since is None or was is None or now is None:
        return False
    return now - was >= SMALL_SHIFT


def _goes_by_its_decided_start(times: ExpectedTimes, case: Case) -> bool:
    """Whether that, and not the case ahead of it, is what a waiting case is likely to wait for."""
    slot = times.view.slots.get(case.id)
    if slot is None or slot.fixed or slot.start is None or case.intended is None:
        return False
    return case.intended >= times.room_free_for(slot)


def shifts_between(before: ExpectedTimes, after: ExpectedTimes) -> dict[str, Shift]:
    """The cases that a change concerns. A small knock-on, hours ahead, will change again."""
    shifts = {}
    for case in after.view.day.cases:
        if (old := before.view.day.find(case.id)) is None or old.actual_start is not None:
            continue
        shift = Shift(Appointment.of(before, old), Appointment.of(after, case))
        starts = [each.start for each in shift if each.start is not None]
        soon = min(starts, default=0) <= after.view.now + SOON
        decided = case.intended != old.intended and _goes_by_its_decided_start(after, case)
        placed = case.emergency and old.intended is None and case.intended is not None
        was_due = min(old.reference, old.not_before)
        early = not case.emergency and case.intended is not None and case.intended < was_due
        if (
            placed
            or early
            or _puts_back_after_sending(case, shift)
            or _differs(shift, WORTH_A_CALL if decided or soon else WORTH_A_CALL_LATER)
        ):
            shifts[case.id] = shift
    return shifts


@dataclass
class _Standing:
    """Where the calls about one case stand."""

    group: int | None = None
    """The place in the history of the change that last asked for one."""
    told: Told | None = None
    pending: Shift | None = None
    """A change that nobody has been told of."""
    old_rooms: tuple[str, ...] = ()
    """Where changes that nobody was told of have taken it from."""


def _on_the_booked_list(case: Case) -> bool:
    """Whether people go by its planned time, until they are told another."""
    return not (case.emergency or "planned" in case.filled) and case.on_the_way_since is None


def _believed(case: Case, standing: _Standing, shift: Shift) -> Appointment | None:
    """What people believed before a change, where that is not simply what the board showed.

    A new emergency pushes a room's list along until it is placed elsewhere. Nobody heard of those
    times, so there is no call to take them back.
    """
    if standing.told:
        return standing.told.appointment
    early = case.intended is not None and case.intended < case.reference
    if standing.pending or early or shift.was.start is None or not _on_the_booked_list(case):
        return None
    return shift.was._replace(start=case.reference)


def _standings(history: Sequence[PlanChange | Told], times: ExpectedTimes) -> dict[str, _Standing]:
    standings = {case.id: _Standing() for case in times.view.day.cases}
    for place, item in enumerate(history):
        if isinstance(item, Told):
            if standing := standings.get(item.case):
                group = standing.group if standing.pending else None
                standings[item.case] = _Standing(group, item)
            continue
        for name in item.shifts.keys() & standings.keys():
            standing, case = standings[name], times.view.day.case(name)
            shift = item.shifts[name]
            if believed := _believed(case, standing, shift):
                shift = Shift(believed, shift.now)
                if not (_puts_back_after_sending(case, shift) or _differs(shift, WORTH_A_CALL)):
                    standing.pending = None
                    continue
            standing.group, standing.pending = place, shift
            standing.old_rooms += (shift.was.room,)
    return standings


class _Drift:
    """Finds the cases whose expected start has crept away from what people believe.

    It looks only at the advice's latest checks, and a call once due stays until half of the
    drift has gone, so that none comes and goes from one minute to the next.
    """

    def __init__(self, times: ExpectedTimes, record: DayRecord, past_days: PastDays) -> None:
        self.times, self._checks = times, check_times(times.view)
        self._at: Callable[[int], ExpectedTimes] = cache(
            lambda minute: expected_in(view_of(times.view.day, minute), past_days)
        )
        self._as_known_at: Callable[[int], ExpectedTimes] = cache(
            lambda minute: expected_in(record.view(minute), past_days)
        )

    def _beliefs(self, case: Case, told: Told | None) -> Iterator[tuple[Appointment, int, int]]:
        """What people believe, since when, and how far the start must move to call them."""
        now, sent = self.times.view.now, case.on_the_way_since
        start = self.times.start(case.id) or 0
        if sent is not None and not (told and told.at >= sent):
            then = self._as_known_at(sent)
            if (old := then.view.day.find(case.id)) and start > (then.start(case.id) or start):
                yield Appointment.of(then, old), sent, WORTH_A_CALL
        if told:
            yield told.appointment, told.at, WORTH_ANOTHER_CALL if sent is None else WORTH_A_CALL
        elif _on_the_booked_list(case):
            soon_from = min(case.reference, start) - SOON
            if now >= soon_from:
                yield Appointment(case.room, case.reference), soon_from, WORTH_A_CALL_LATER

    def away_from(self, case: Case, told: Told | None) -> Appointment | None:
        """What people believe of this case, if that is now wrong enough for a call."""
        current = Appointment.of(self.times, case)
        if told and _differs(Shift(told.appointment, current), FAR):
            return told.appointment
        if current.start is None:
            return None
        for believed, since, least in self._beliefs(case, told):
            # It is no news that a case which is due has yet to start.
            due = max(current.start, believed.start or 0) <= self.times.view.now
            if due or not _differs(Shift(believed, current), least // 2):
                continue
            minutes = [minute for minute in self._checks if minute >= since]
            for minute in [since, *minutes] if told else minutes:
                then = current._replace(start=self._at(minute).start(case.id))
                if then.start is not None and _differs(Shift(believed, then), least):
                    return believed
        return None


def call_groups(
    history: Sequence[PlanChange | Told],
    times: ExpectedTimes,
    record: DayRecord,
    past_days: PastDays,
) -> list[CallGroup]:
    """The calls that stand, made or not, at their current times: one for a case, until it starts.

    `history` is oldest first. The groups are this minute's changes, the times that have drifted,
    and then the earlier changes, newest first.
    """
    view, drift = times.view, _Drift(times, record, past_days)
    by_group: dict[int | None, list[Call]] = {}
    for name, standing in _standings(history, times).items():
        case, told, group = view.day.case(name), standing.told, standing.group
        # Not in its first minute: a replay starts a case the moment that it is placed.
        if case.started_by(view.now - 1 if group is not None else view.now):
            continue
        current, made = Appointment.of(times, case), False
        if standing.pending:
            was = standing.pending.was
        elif believed := drift.away_from(case, told):
            was, group = believed, None
        elif told:
            was, made = told.appointment, True
        else:
            continue
        concerned = people(view.day, case, (was.room, *standing.old_rooms))
        quoted = told if told and told.appointment == was else None
        call = Call(case, was, current, concerned, call_note(times, case), quoted, made)
        by_group.setdefault(group, []).append(call)
    return _in_order(by_group, history, view.now)


def _in_order(
    by_group: Mapping[int | None, list[Call]], history: Sequence[PlanChange | Told], now: int
) -> list[CallGroup]:
    def soonest(call: Call) -> int:
        return min(each for each in (call.was.start, call.now.start, FAR) if each is not None)

    groups = [
        CallGroup(item.entry, sorted(by_group[place], key=soonest))
        for place, item in reversed(list(enumerate(history)))
        if isinstance(item, PlanChange) and place in by_group
    ]
    if None in by_group:
        fresh = sum(each.change is not None and each.change.event.at >= now for each in groups)
        groups.insert(fresh, CallGroup(None, sorted(by_group[None], key=soonest)))
    return groups


def calls_not_made(groups: Sequence[CallGroup]) -> list[Call]:
    return [call for group in groups for call in group.calls if not call.made]
