"""The hard rules that a schedule can break. Each query gives a row per violation."""

import polars as pl
from polars import col

from ortui._scoring.schedule_frames import ScheduleFrames


def over_capacity(frames: ScheduleFrames) -> pl.LazyFrame:
    """One row per unbroken stretch of minutes in which a resource is over capacity."""
    over = col("load") > col("capacity")
    return (
        frames.loads.lazy()
        .with_columns(stretch=(~over).cum_sum())
        .filter(over)
        .group_by("schedule", "resource", "stretch")
        .agg(
            col("begin").min(),
            col("end").max(),
            peak=col("load").max(),
            capacity=col("capacity").min(),
            blocking=col("movable").max() > 0,
        )
        .sort("schedule", "begin", "resource")
        .drop("stretch")
    )


def mistimed(frames: ScheduleFrames) -> pl.LazyFrame:
    """One row per case that starts early, and per case that misses its deadline."""
    start, deadline = col("start"), col("deadline")

    def broken(rule: str, when: pl.Expr, begin: pl.Expr, end: pl.Expr) -> pl.LazyFrame:
        rows = frames.cases.lazy().filter(when)
        return rows.select(
            "schedule", "case", rule=pl.lit(rule), begin=begin, end=end, blocking=col("movable") > 0
        )

    missed = deadline.is_not_null() & (start.is_null() | (start > deadline))
    return pl.concat(
        [
            broken("early", start < col("earliest"), start, col("earliest")),
            broken("deadline", missed, deadline, start.fill_null(deadline)),
        ]
    )
