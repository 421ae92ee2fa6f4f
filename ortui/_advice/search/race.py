"""Finding the cheapest of many plans without playing them all in every future."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.forecast import Forecast
from ortui._domain.schedule.room_queue import RoomOrders


class RaceRound(NamedTuple):
    """One round of `race`: how many futures are played, and how many plans stay."""

    share: float
    """Of the futures, played by the end of this round."""
    survivors: int


ROUNDS = (RaceRound(1 / 16, 12), RaceRound(1 / 4, 4), RaceRound(1, 4))
LUCK = 1.5
"""A plan drops out once it trails by this many standard errors."""


def race(
    forecast: Forecast,
    plans: Sequence[RoomOrders],
    prices: Sequence[float],
    may_win: Callable[[int], bool],
    rounds: Sequence[RaceRound] = ROUNDS,
) -> list[tuple[float, int]]:
    """Return (mean cost plus price, index) for the best few plans, best first.

    Each round plays more futures and drops the plans that are clearly behind. The first plan is the
    one to beat, and is never dropped. `may_win` is slow, so it is asked only of a plan in the lead.
    """
    all_futures, price = forecast.all_futures, np.array(prices)
    alive, costs = np.arange(len(plans)), np.zeros((len(plans), 0))
    for race_round in rounds:
        which = all_futures[costs.shape[1] : max(int(len(all_futures) * race_round.share), 8)]
        if which and (len(alive) > 1 or not costs.size):
            played = forecast.costs([plans[k] for k in alive.tolist()], which)
            costs = np.hstack([costs, played + price[alive, None]])
        while (leader := int(costs.mean(axis=1).round(6).argmin())) and not may_win(alive[leader]):
            alive, costs = np.delete(alive, leader), np.delete(costs, leader, axis=0)
        kept = _still_in_race(costs, leader, race_round.survivors)
        alive, costs = alive[kept], costs[kept]
    return sorted(zip(costs.mean(axis=1).round(6).tolist(), alive.tolist(), strict=True))


def _still_in_race(costs: np.ndarray, leader: int, most: int) -> list[int]:
    """Row 0, the leader, and the best of the others that could still beat it."""
    behind = costs - costs[leader]
    error = behind.std(axis=1) / np.sqrt(costs.shape[1])
    hopeful = behind.mean(axis=1) - LUCK * error <= 0
    order = (behind.mean(axis=1) - error / 2).argsort(kind="stable")
    return sorted({0, leader, *[k for k in order.tolist() if k and hopeful[k]][:most]})
