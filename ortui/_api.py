"""The public API. Results are the commands' JSON documents, so there is one contract to keep."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ortui._domain.errors import OrtuiError
from ortui._domain.events import Record
from ortui._domain.view import View, parse_at
from ortui._files.site_file import Settings, read_settings
from ortui._files.store import Store
from ortui._planning.one_room.options import room_options
from ortui._planning.whole_day import problem, search
from ortui._scoring.score import score
from ortui._simulation import runs
from ortui._simulation.policies import PolicyChoice

__all__ = ["Day", "OrtuiError", "check", "load_day", "optimise", "options", "simulate"]


class Day:
    """A day with its site settings and journal. Get one from `load_day`."""

    def __init__(self, _record: Record) -> None:
        self._record = _record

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
    """Read a day file, with the site file and journal beside it."""
    flags: Settings = {"priorities": dict(priorities or {})}
    flags["timing"] = {} if step is None else {"step": step}
    snapshot = Store(Path(path), None if site is None else Path(site)).read()
    return Day(snapshot.record.with_site(read_settings(flags, Path())))


def check(day: Day, at: str = "plan") -> dict[str, Any]:
    """As `ortui check --json`."""
    return score(day._view(at)).to_json()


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


def simulate(day: Day, policy: str, *, seed: int = 0, keep_rooms: bool = False) -> dict[str, Any]:
    """One of the `days` of `ortui simulate --json`."""
    return runs.simulate(day._record, PolicyChoice(policy, seed, keep_rooms)).to_json()
