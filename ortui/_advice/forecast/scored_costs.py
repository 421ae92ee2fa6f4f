"""The stakeholders' costs that are shown: the Polars scorer's, over every future of a plan."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ortui._advice.forecast.forecast import PlayedPlan
from ortui._advice.forecast.futures import Futures
from ortui._domain.schedule.shared_resources import pools
from ortui._planning.costs.tables import Array
from ortui._scoring.sampled_days import mean_penalties


def scored_costs(futures: Futures, plans: Sequence[PlayedPlan]) -> list[dict[str, float]]:
    """By plan and stakeholder: the mean penalty times its priority."""
    case, future = np.nonzero(futures.present)

    def column(table: Array) -> Array:
        return np.tile(table[case, future], len(plans))

    rooms = np.concatenate([plan.rooms[case, future] for plan in plans])
    cases = pl.DataFrame(
        {
            "schedule": np.concatenate([future + k * futures.count for k in range(len(plans))]),
            "case": np.tile(case, len(plans)),
            "room": rooms,
            "start": np.concatenate([plan.starts[case, future] for plan in plans]),
            "close": futures.close.take(rooms, mode="clip") if len(rooms) else rooms,
            "reference": column(futures.reference),
            "duration": column(futures.real.duration),
            "procedure_end": column(futures.real.procedure_end),
            "emergency": np.tile(futures.emergency[case], len(plans)),
            "tissue": column(futures.tissue),
            "xray": column(futures.table_of(lambda each: each.xray)),
        }
    ).cast(pl.Int64)
    holds = (hold for pool in pools(futures.site) for hold in pool.holds)
    users = {hold: pl.Series(column(futures.table_of(hold.applies)) > 0) for hold in holds}

    priorities = futures.site.priorities
    return [
        {name: priorities.of(name) * penalty for name, penalty in penalties.items()}
        for penalties in mean_penalties(futures.view, cases, users, len(plans), futures.count)
    ]
