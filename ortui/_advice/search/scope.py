"""What one search may change, and how much work it may do. Only these tell the searches apart."""

from dataclasses import dataclass
from typing import NamedTuple


class RoomMoves(NamedTuple):
    """Which cases may change rooms."""

    electives: bool = True
    emergencies: bool = True


class Budget(NamedTuple):
    """Work is limited by count, never by time, so that a search repeats exactly."""

    rounds: int
    """Each adds, changes or drops one move."""
    places_a_case: int
    trials: int
    """Plans played in the first round, in a few futures each."""
    later_trials: int
    """And in each later one: first the promising moves, then those of the rooms that changed."""
    share_of_futures: float = 1 / 16
    """Every trial is played in these, and each survivor in four times as many."""
    survivors: int = 12


QUICK = Budget(rounds=4, places_a_case=6, trials=72, later_trials=40)
ONE_ROOM = Budget(rounds=3, places_a_case=5, trials=60, later_trials=20, survivors=8)
THOROUGH = Budget(
    rounds=8, places_a_case=8, trials=200, later_trials=120, share_of_futures=1 / 8, survivors=16
)
A_GLANCE = Budget(rounds=1, places_a_case=3, trials=24, later_trials=0, survivors=6)

MOST_WAITING = 500
MOST_NEW = 25
"""Past either, trying plans takes minutes: each new case just goes where a room is free first."""


@dataclass(frozen=True)
class Scope:
    cap: int
    """The most instructions, besides placings."""
    budget: Budget = QUICK
    call_weight: float = 1.0
    """An instruction must earn its call this many times over."""
    room: str | None = None
    """Only the cases that are in this room, or come into it."""
    cases: frozenset[str] | None = None
    """Only these cases."""
    due_only: bool = False
    """Only the moves that would have to be made now."""
    kept_free: frozenset[str] = frozenset()
    """No case may come into these rooms, nor be brought forward in them."""
    any_room: bool = False
    """Also the rooms that a case is not allowed."""
    places_new_cases: bool = False
    """Every new case must get a place that the safeguards allow, whatever that costs."""
