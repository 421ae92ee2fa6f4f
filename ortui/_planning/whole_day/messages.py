"""What the solver's processes tell the one that started them."""

from typing import NamedTuple

from ortui._domain.usage import Resource


class Bound(NamedTuple):
    """No feasible schedule costs less."""

    total: float


class Optimal(NamedTuple):
    total: float


class Infeasible(NamedTuple):
    """These cases, none of which may be cancelled, cannot all be placed under these rules."""

    cases: tuple[str, ...] = ()
    resources: tuple[Resource, ...] = ()
    deadlines: bool = False
    move_cap: bool = False
    final: bool = True
    """False while the cause is still being narrowed down."""
