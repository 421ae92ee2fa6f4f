"""The public API. Results are the commands' JSON documents, so there is one contract to keep."""

import datetime as dt
import os
import time
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ortui._domain.errors import InputError, OrtuiError
from ortui._domain.schedule.view import View, parse_at, parse_minute
from ortui._planning.one_room.options import room_options
from ortui._planning.whole_day import problem, search
from ortui._reports.wording.import_caveats import caveats_json
from ortui._scoring.score import score
from ortui._sessions.proposals import plan_choices
from ortui._sessions.proposals.advice_report import report_stored_advice, stored_inputs
from ortui._simulation import simulate_day
from ortui._simulation.policies import PolicyChoice
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.days.earlier_days import EarlierDays, read_earlier_days
from ortui._storage.days.open_days import OpenDays
from ortui._storage.sites.site_file import Settings, read_settings

__all__ = [
    "Day",
    "OrtuiError",
    "advise",
    "candidates",
    "check",
    "load_day",
    "optimise",
    "options",
    "replan",
    "simulate",
]


class Day:
    """A day with its site settings and journal. Get one from `load_day`."""

    def __init__(self, _snapshot: StoredDay, _flags: Settings, _earlier: EarlierDays) -> None:
        self._snapshot, self._flags, self._earlier = _snapshot, _flags, _earlier
        self._record = _snapshot.record.with_site(_flags)

    @property
    def date(self) -> dt.date:
        return self._record.day.date

    @property
    def rooms(self) -> tuple[str, ...]:
        return tuple(room.id for room in self._record.described().rooms)

    def _view(self, at: str) -> View:
        return self._record.view(parse_at(at, self._record.day.clock))


def load_day(
    path: str | os.PathLike[str],
    *,
    site: str | os.PathLike[str] | None = None,
    step: int | None = None,
    priorities: Mapping[str, float] | None = None,
) -> Day:
    """Read a day file, with the site file and journal beside it.

    A view at a time also counts what the folder's other days have open.
    """
    flags: Settings = {"priorities": dict(priorities or {})}
    flags["timing"] = {} if step is None else {"step": step}
    store = DayStore(Path(path), None if site is None else Path(site))
    snapshot = OpenDays(store.path.parent, store.site).read(store)
    earlier = partial(read_earlier_days, store.path.absolute(), snapshot.day.date, store.site)
    return Day(snapshot, read_settings(flags, Path()), earlier)


def check(day: Day, at: str = "plan") -> dict[str, Any]:
    """As `ortui check --json`."""
    view = day._view(at)
    return score(view).to_json() | caveats_json(view.day)


def options(day: Day, room: str, at: str = "plan") -> dict[str, Any]:
    """As `ortui options --json`."""
    return room_options(day._view(at), room).to_json()


def optimise(
    day: Day,
    at: str = "plan",
    *,
    time_limit: float = search.TIME_LIMIT,
    fresh: bool = False,
    cancel: bool = True,
    max_moves: int | None = None,
    pin: Iterable[str] = (),
    move_rooms: bool = False,
    max_room_moves: int | None = None,
) -> dict[str, Any]:
    """As `ortui optimise --json`. Giving `max_room_moves` implies `move_rooms`."""
    view = problem.pinned(day._view(at), list(pin))
    limits = problem.Limits.asked(cancel and not fresh, max_moves, move_rooms, max_room_moves)
    view = problem.fresh(view) if fresh else view
    return search.optimise(view, time_limit=time_limit, limits=limits).to_json()


def candidates(day: Day, room: str, at: str, *, keep_electives: bool = False) -> dict[str, Any]:
    """As `ortui options --expected --json`."""
    view = day._view(at)
    inputs = stored_inputs(day._snapshot, view.now, day._earlier, keep_electives=keep_electives)
    return plan_choices.candidates_json(plan_choices.for_room(score(view), room, inputs))


def replan(
    day: Day, at: str, *, max_instructions: int | None = None, keep_electives: bool = False
) -> dict[str, Any]:
    """As `ortui optimise --expected --json`."""
    if not (max_instructions is None or (type(max_instructions) is int and max_instructions >= 0)):
        raise InputError(f"max_instructions must be 0, 1, 2 or so on, not {max_instructions!r}.")
    began = time.monotonic()
    view = day._view(at)
    inputs = stored_inputs(day._snapshot, view.now, day._earlier, keep_electives=keep_electives)
    page = plan_choices.best_replan(score(view), inputs, max_instructions)
    return plan_choices.replan_json(page, began)


def advise(day: Day, at: str, *, keep_electives: bool = False) -> dict[str, Any]:
    """As `ortui advise --json`."""
    now = parse_minute(at, day._record.day.clock)
    report = report_stored_advice(
        day._snapshot, day._flags, now, day._earlier, keep_electives=keep_electives
    )
    return report.to_json()


def simulate(
    day: Day,
    policy: str,
    *,
    seed: int = 0,
    keep_rooms: bool = False,
    keep_electives: bool = False,
    delays: bool = False,
) -> dict[str, Any]:
    """One of the `days` of `ortui simulate --json`."""
    choice = PolicyChoice(policy, seed, keep_rooms, keep_electives=keep_electives, delays=delays)
    return simulate_day.simulate(day._record, choice, day._earlier).to_json()
