"""The penalties of days that differ in their cases and durations too, as sampled futures do."""

from collections.abc import Mapping

import polars as pl
from polars import col

from ortui._domain.schedule.shared_resources import FAR, RADIOLOGY, Hold, pools
from ortui._domain.schedule.view import View
from ortui._scoring import penalties
from ortui._scoring.schedule_frames import ScheduleFrames


def mean_penalties(
    view: View, cases: pl.DataFrame, users: Mapping[Hold, pl.Series], plans: int, days_each: int
) -> list[dict[str, float]]:
    """By plan and stakeholder. Each plan's days are the next `days_each` schedules.

    `cases` is as in `ScheduleFrames`, and `users` says which of its rows take each hold.
    """
    resources = [pool.resource for pool in pools(view.site)]
    work = (col("procedure_end") * col("xray")).sum()
    cancelled = (slot for slot in view.slots.values() if slot.start is None and slot.case.xray)
    work += sum(slot.procedure_end for slot in cancelled)
    schedules = cases.group_by("schedule").agg(xray_work=work)
    frames = ScheduleFrames(view, resources, schedules, cases, _loads(view, cases, users))

    by_plan = penalties.charges(frames).group_by("stakeholder", plan=col("schedule") // days_each)
    means = [dict.fromkeys(view.site.stakeholders, 0.0) for _ in range(plans)]
    for stakeholder, plan, cost in (
        by_plan.agg(col("cost").sum()).collect(engine="in-memory").rows()
    ):
        means[plan][stakeholder] = cost / days_each
    return means


def _loads(view: View, cases: pl.DataFrame, users: Mapping[Hold, pl.Series]) -> pl.DataFrame:
    """Stretches of constant load, for the pools that a penalty counts."""
    edges = []
    for number, pool in enumerate(pools(view.site)):
        if not (pool.crowding or pool.resource == RADIOLOGY):
            continue
        # A technician is also present before the first X-ray, so that stretch must be there.
        edges.append(_edges(cases.select("schedule").unique(), number, pl.lit(-FAR), 0))
        for hold in pool.holds:
            using = cases.filter(users[hold])
            begin, end = hold.span(col("duration"), col("procedure_end"))
            edges.append(_edges(using, number, col("start") + begin, 1))
            edges.append(_edges(using, number, col("start") + end, -1))
    # Each resource's changes sum to zero, so one running sum serves them all.
    return (
        pl.concat(edges)
        .sort("schedule", "resource", "begin")
        .with_columns(col("load").cum_sum(), end=col("begin").shift(-1))
        .filter(col("end") > col("begin"))
        .collect(engine="in-memory")
    )


def _edges(rows: pl.DataFrame, resource: int, minute: pl.Expr, units: int) -> pl.LazyFrame:
    return rows.lazy().select(
        "schedule", resource=pl.lit(resource), begin=minute.cast(pl.Int64), load=pl.lit(units)
    )
