"""Schedules as Polars frames of cases and resource loads, for the rules and penalties to query."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl
from polars import col

from ortui._domain.schedule.case_usage import capacity, uses
from ortui._domain.schedule.shared_resources import FAR, Resource, pools
from ortui._domain.schedule.view import Schedule, View

_INT = pl.Int64


@dataclass(frozen=True)
class ScheduleFrames:
    """Cases and resources are numbered as in `view.slots` and `resources`, pools first."""

    view: View
    resources: list[Resource]
    schedules: pl.DataFrame
    """A row per schedule, with the minutes of X-ray work that its day has."""
    cases: pl.DataFrame
    """A row per schedule and case; `start` is null if cancelled."""
    loads: pl.DataFrame
    """A row per schedule, resource and stretch [begin, end) of constant load and capacity."""

    @property
    def placed(self) -> pl.LazyFrame:
        return self.cases.lazy().filter(col("start").is_not_null())

    def load_of(self, resource: Resource) -> pl.LazyFrame:
        return self.loads.lazy().filter(col("resource") == self.resources.index(resource))


def build(view: View, schedules: Sequence[Schedule]) -> ScheduleFrames:
    """Lay out the schedules, each of which gives a start or None for every case of the view."""
    numbers = pl.DataFrame({"schedule": range(len(schedules))}, schema={"schedule": _INT})
    starts = pl.Series("start", [each[name] for each in schedules for name in view.slots], _INT)
    cases = numbers.join(_case_columns(view), how="cross", maintain_order="left_right")
    cases = cases.with_columns(starts)
    resources = {pool.resource: number for number, pool in enumerate(pools(view.site))}
    edges = [
        (case, resources.setdefault(use.resource, len(resources)), offset, units)
        for case, slot in enumerate(view.slots.values())
        for use in uses(slot, view.site)
        for offset, units in ((use.begin, 1), (use.end, -1))
    ]
    demand = _frame(edges, "case", "resource", "offset", "load")
    loads = _sweep(cases, demand, numbers.join(_supply(view, list(resources)), how="cross"))
    work = sum(slot.procedure_end for slot in view.slots.values() if slot.case.xray)
    numbers = numbers.with_columns(xray_work=pl.lit(work, _INT))
    return ScheduleFrames(view, list(resources), numbers, cases, loads)


def _frame(rows: Sequence[tuple[int | None, ...]], *names: str) -> pl.DataFrame:
    columns = list(zip(*rows, strict=True)) or [()] * len(names)
    return pl.DataFrame([pl.Series(n, c, _INT) for n, c in zip(names, columns, strict=True)])


def _case_columns(view: View) -> pl.DataFrame:
    """A row per case, with the columns that are the same in every schedule."""
    rooms = {room.id: number for number, room in enumerate(view.day.rooms)}
    rows = [
        (
            number,
            rooms[slot.case.room],
            view.day.room(slot.case.room).close,
            slot.case.reference,
            slot.duration,
            slot.procedure_end,
            slot.earliest if slot.fixed else max(slot.earliest, view.now),
            slot.case.deadline,
            int(slot.case.emergency),
            int(slot.case.tissue),
            int(not slot.fixed),
        )
        for number, slot in enumerate(view.slots.values())
    ]
    names = "case room close reference duration procedure_end earliest deadline"
    return _frame(rows, *names.split(), "emergency", "tissue", "movable")


def _supply(view: View, resources: list[Resource]) -> pl.DataFrame:
    """A row for each change in a resource's capacity."""
    rows = []
    for number, resource in enumerate(resources):
        before = 0
        for time, units in (*capacity(view.day, resource), (FAR, 0)):
            rows.append((number, time, 0, 0, units - before))
            before = units
    return _frame(rows, "resource", "begin", "load", "movable", "capacity")


def _sweep(cases: pl.DataFrame, demand: pl.DataFrame, supply: pl.DataFrame) -> pl.DataFrame:
    """Turn changes in use and capacity into stretches of constant load.

    Each resource's changes sum to zero, so one running sum serves every resource.
    """
    used = (
        cases.lazy()
        .filter(col("start").is_not_null())
        .join(demand.lazy(), on="case")
        .select(
            "schedule",
            "resource",
            begin=col("start") + col("offset"),
            load="load",
            movable=col("load") * col("movable"),
            capacity=pl.lit(0, _INT),
        )
    )
    return (
        pl.concat([used, supply.lazy()])
        .sort("schedule", "resource", "begin")
        .with_columns(col("load", "movable", "capacity").cum_sum(), end=col("begin").shift(-1))
        .filter(col("end") > col("begin"))
        .collect(engine="in-memory")
    )
