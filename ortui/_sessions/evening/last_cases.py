"""Each room's last case, and what starting, moving or cancelling it would do."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ortui._advice.forecast.past_days import PastDays
from ortui._domain.errors import RefusedError
from ortui._domain.events.decisions import after
from ortui._domain.events.kinds.case_progress import Cancel
from ortui._domain.model.clock import hhmm, hhmm_or_none
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._reports.drawn_schedule import DrawnSchedule, as_expected
from ortui._reports.wording.case_details import delay
from ortui._reports.wording.change_effects import change_effects
from ortui._reports.wording.sending_for import put_back
from ortui._reports.wording.sentences import broken_safeguards, capital
from ortui._scoring.score import Score, score
from ortui._sessions.proposals.what_if import WhatIf


class Outcome(NamedTuple):
    """One thing that could be done with a last case."""

    action: str
    """"start", "move" or "cancel"."""
    room: str
    """Where the case then is."""
    room_end: int | None
    chance: float
    """That this room then finishes by its closing time."""
    words: str

    def to_json(self) -> dict[str, Any]:
        return self._asdict() | {"room_end": hhmm_or_none(self.room_end)}


class LastCase(NamedTuple):
    case: Case
    start: int | None
    """None if it can never start."""
    end: int | None
    closes: int
    chance: float
    """Of finishing by closing."""
    outcomes: list[Outcome]
    """Empty once it is running."""

    def to_json(self) -> dict[str, Any]:
        return {
            "room": self.case.room,
            "case": self.case.id,
            "running": not self.case.waiting,
            "start": hhmm_or_none(self.start),
            "end": hhmm_or_none(self.end),
            "closes": hhmm(self.closes),
            "chance": self.chance,
            "outcomes": [outcome.to_json() for outcome in self.outcomes],
        }


def last_cases(now: DrawnSchedule, past_days: PastDays) -> list[LastCase]:
    """One for each room with work left, in the rooms' order."""
    view, times, cases = now.view, now.times, []
    for room, ending in times.room_forecasts.items():
        slots = view.queue(room) or [slot for slot in view.by_room[room] if slot.in_progress]
        case, chance = slots[-1].case, 1 - ending.overtime
        outcomes = []
        if case.waiting:
            outcomes = [_starting(now, case, chance), *_changes(now, past_days, case)]
        start, end = times.start(case.id), times.end(case.id)
        cases.append(LastCase(case, start, end, view.day.room(room).close, chance, outcomes))
    return cases


def _starting(now: DrawnSchedule, case: Case, chance: float) -> Outcome:
    show, over = now.view.day.clock.show, now.times.overtime(case.room)
    start, end = now.times.start(case.id), now.times.end(case.id)
    words = "It cannot start: something that it needs is never free."
    if start is not None and end is not None:
        words = f"In its turn, at {show(start)}, it ends {show(end)}"
        words += f", {over} min after closing." if over else ", by closing."
    if held := delay(now, now.view.slots[case.id]):
        words += f" It {held}."
    return Outcome("start", case.room, end, chance, words)


def _changes(now: DrawnSchedule, past_days: PastDays, case: Case) -> Iterator[Outcome]:
    """Moving it to its best place in another allowed room, if there is one, and cancelling it."""
    view = now.booked.view
    others = [room for room in view.day.allowed_rooms(case) if room != case.room]
    if others:
        with suppress(RefusedError):  # a pin forbids it
            moved = WhatIf(now.booked, past_days=lambda: past_days).moved_to(case.id, *others)
            yield _outcome("move", now, moved, past_days, case)
    yield _outcome("cancel", now, score(after(view, Cancel(view.now, case.id))), past_days, case)


def _outcome(
    action: str, now: DrawnSchedule, changed: Score, past_days: PastDays, case: Case
) -> Outcome:
    then, room = as_expected(changed, past_days), changed.view.day.case(case.id).room
    end = then.times.room_end(room)
    chance = 1 - then.times.chance_of_work_after(room, now.view.day.room(room).close)

    said = change_effects(now, then)
    if (start := then.times.start(case.id)) is not None:
        said.insert(0, f"to {room_name(room)} at {now.view.day.clock.show(start)}")
    if room in then.times.room_forecasts:
        said.append(f"{chance:.0%} that {room_name(room)} ends by closing")
    cautions = [*put_back(now.times, then.times), *broken_safeguards(now, then)[:1]]
    words = " ".join([capital("; ".join(said) or "nothing else changes") + ".", *cautions])
    return Outcome(action, room, end, chance, words)
