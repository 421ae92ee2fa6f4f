"""Where the board opens when it is given nothing: a sample day with something to decide."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ortui._sessions.day_sources import DaySource
from ortui._sessions.replay.replay_session import ReplaySession


class Opening(NamedTuple):
    date: str
    minute: int
    room: str


OPENING = Opening("2026-03-20", 12 * 60 + 30, "OR8")
"""It has history. A test holds that the room has three candidates, and that the first helps."""


def opening_session(sample_days: Sequence[DaySource]) -> ReplaySession:
    source = next(each for each in sample_days if Path(each.name).stem == OPENING.date)
    return ReplaySession(source, OPENING.minute)
