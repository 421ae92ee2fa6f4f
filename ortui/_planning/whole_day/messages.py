"""The messages that solver processes send to the process that started them."""

from typing import NamedTuple, Protocol

from ortui._domain.schedule.shared_resources import Resource
from ortui._planning.costs.tables import Array

HEAD_START = 0.4
"""Seconds before the improver joins the prover. Most days are settled by then."""


class Bound(NamedTuple):
    """No feasible schedule costs less."""

    total: float


class Optimal(NamedTuple):
    """No feasible schedule costs less than `total`, and one that costs it has been sent."""

    total: float
    final: bool = True
    """False while ties are still being settled."""


class Infeasible(NamedTuple):
    """These cases, none of which may be cancelled, cannot all be placed under these rules."""

    cases: tuple[str, ...] = ()
    resources: tuple[Resource, ...] = ()
    deadlines: bool = False
    move_cap: bool = False
    room_move_cap: bool = False
    """More room moves would place them."""
    final: bool = True
    """False while the cause is still being narrowed down."""


class OverCap(NamedTuple):
    """A feasible schedule that changes more cases than the user allowed."""

    starts: Array


Message = Array | Bound | Optimal | Infeasible | OverCap
"""A bare array is a schedule."""


class Channel(Protocol):
    """A search's connection to the searches that run beside it."""

    def send(self, message: Message) -> None: ...

    def newest_schedule(self) -> Array | None:
        """The newest schedule found elsewhere since the last call."""
