"""The stakeholders' penalties. Each gives a row per charge, so that it can be traced."""

import polars as pl
from polars import col

from ortui._domain.model.site import LOAD_PERIOD, Steps, rises
from ortui._domain.schedule.case_usage import technicians_due
from ortui._domain.schedule.shared_resources import RADIOLOGY, Crowding, Resource, pools
from ortui._scoring.schedule_frames import ScheduleFrames

_START, _END = col("start"), col("start") + col("duration")
_SHIFT = _START - col("reference")
_NOBODY = pl.lit([], pl.List(pl.Int64))


def step_cost_expr(steps: Steps, value: pl.Expr, per: pl.Expr | int = 1) -> pl.Expr:
    """The cost in the table `steps` for `value / per`, without the rounding of a division."""
    terms = [(value > above * per) * float(rise) for above, rise in rises(steps)]
    return sum(terms, start=value * 0.0)


def _charge(
    rows: pl.LazyFrame, cost: pl.Expr, begin: pl.Expr, end: pl.Expr, cases: pl.Expr
) -> pl.LazyFrame:
    return rows.select("schedule", cost=cost, begin=begin, end=end, cases=cases)


def _per_case(frames: ScheduleFrames, cost: pl.Expr) -> pl.LazyFrame:
    times = (_START, col("reference"))
    begin, end = pl.min_horizontal(times), pl.max_horizontal(times)
    return _charge(frames.placed, cost, begin, end, pl.concat_list("case"))


def patient(frames: ScheduleFrames) -> pl.LazyFrame:
    """A charge for each case that starts late or early, plus an emergency's waiting."""
    table = frames.view.site.penalties
    waited = col("emergency") * _SHIFT.clip(0) * float(table.emergency_wait) / 60
    moved = step_cost_expr(table.patient_later, _SHIFT) + step_cost_expr(
        table.patient_earlier, -_SHIFT
    )
    return _per_case(frames, moved + waited)


def ward(frames: ScheduleFrames) -> pl.LazyFrame:
    """A charge for each case that moves, in either direction."""
    return _per_case(frames, step_cost_expr(frames.view.site.penalties.ward, _SHIFT.abs()))


def _crowding(frames: ScheduleFrames, resource: Resource, crowding: Crowding) -> pl.LazyFrame:
    begin = col("begin").clip(crowding.since)
    cost = step_cost_expr(crowding.steps, col("load")) * (col("end") - begin).clip(0) / LOAD_PERIOD
    return _charge(frames.load_of(resource), cost, begin, col("end"), _NOBODY)


def assistants(frames: ScheduleFrames) -> pl.LazyFrame:
    """A charge for each room that runs into overtime."""
    site, close = frames.view.site, col("close")
    if site.assistants.overtime == "operating":
        overtime = (_END - pl.max_horizontal(_START, close)).sum()
    else:
        overtime = (_END - close).max()
    rooms = (
        frames.placed.filter(close < _END)
        .group_by("schedule", "room")
        .agg("case", begin=close.first(), end=_END.max(), overtime=overtime)
    )
    cost = step_cost_expr(site.penalties.assistants, col("overtime"))
    return _charge(rooms, cost, col("begin"), col("end"), col("case"))


def radiology(frames: ScheduleFrames) -> pl.LazyFrame:
    """A charge for the time that technicians are present, as a share of the X-ray work.

    These are the paper's equations 15 to 17.
    """
    view = frames.view
    due = technicians_due(view.day)
    # Technician k is present until the last minute that needs k, so the number present at a
    # minute is the largest load from then on.
    staying = col("load").clip(0, view.site.radiology.most).cum_max(reverse=True).over("schedule")
    stretches = frames.load_of(RADIOLOGY).with_columns(staying=staying).filter(col("staying") > 0)
    minutes = (col("end") - col("begin").clip(due)).clip(0)
    present = stretches.group_by("schedule").agg(
        col("end").max(), present=(col("staying") * minutes).sum()
    )
    present = present.join(frames.schedules.lazy(), on="schedule")
    cost = step_cost_expr(view.site.penalties.radiology, 100 * col("present"), col("xray_work"))
    return _charge(present, cost, pl.lit(due, pl.Int64), col("end"), _NOBODY)


def pathology(frames: ScheduleFrames) -> pl.LazyFrame:
    """A charge for overtime on tissue that arrives after closing (the paper's equation 18)."""
    site = frames.view.site
    closes, examination = site.pathology.closes, site.pathology.examination
    arrives = _START + col("procedure_end")
    late = (
        frames.placed.filter((col("tissue") > 0) & (arrives > closes))
        .group_by("schedule")
        .agg("case", last=arrives.max(), count=pl.len().cast(pl.Int64))
    )
    overtime = pl.max_horizontal(col("last") - closes + examination, col("count") * examination)
    cost = step_cost_expr(site.penalties.pathology, overtime)
    return _charge(late, cost, pl.lit(closes, pl.Int64), closes + overtime, col("case"))


def logistics(frames: ScheduleFrames) -> pl.LazyFrame:
    """A charge for each pair of cases in a room that have swapped order."""
    cases = frames.placed.select("schedule", "room", "case", "reference", "start")
    swapped = cases.join(cases, on=["schedule", "room"], suffix="_b").filter(
        (col("reference") > col("reference_b")) & (col("start_b") > _START)
    )
    cost = pl.lit(float(frames.view.site.penalties.logistics))
    return _charge(swapped, cost, _START, col("start_b"), pl.concat_list("case", "case_b"))


_FORMULAS = (patient, ward, assistants, radiology, pathology, logistics)
"""The stakeholders with a formula of their own. The others pay for a crowded pool."""


def charges(frames: ScheduleFrames) -> pl.LazyFrame:
    """Every stakeholder's charges: schedule, cost, begin, end, cases and stakeholder."""
    site = frames.view.site
    by_name = {formula.__name__: formula(frames) for formula in _FORMULAS}
    for pool in pools(site):
        if pool.crowding:
            by_name[pool.crowding.stakeholder] = _crowding(frames, pool.resource, pool.crowding)
    parts = [by_name[name].with_columns(stakeholder=pl.lit(name)) for name in site.stakeholders]
    return pl.concat(parts, parallel=False).filter(col("cost") > 0)
