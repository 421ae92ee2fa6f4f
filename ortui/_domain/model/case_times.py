"""A case's times as another day counts them, from its own midnight."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

from ortui._domain.model.block import Block
from ortui._domain.model.clock import LAST_MINUTE, within_48_hours
from ortui._domain.model.day import MILESTONES, Case, Day
from ortui._domain.model.partial_fields import CaseFields, case_fields

_TIMES = (
    *("planned", "arrived", "ready", "deadline", "intended"),
    *("actual_start", "actual_end", "cancelled", "no_bed", *MILESTONES),
)


def with_times(fields: CaseFields, change: Callable[[int], int]) -> CaseFields:
    """These fields, with `change` made to each time in them."""
    values: dict[str, Any] = dict(fields)
    for key in _TIMES:
        if values.get(key) is not None:
            values[key] = change(values[key])
    if "blocks" in fields:
        values["blocks"] = tuple(_block(block, change) for block in fields["blocks"])
    return cast(CaseFields, values)


def _block(block: Block, change: Callable[[int], int]) -> Block:
    until = None if block.until is None else change(block.until)
    return block._replace(since=change(block.since), until=until)


def retimed(case: Case, change: Callable[[int], int]) -> Case:
    return replace(case, **with_times(case_fields(case, (*_TIMES, "blocks")), change))


def shifted(case: Case, minutes: int) -> Case:
    return retimed(case, lambda time: time + minutes)


def within_its_hours(day: Day) -> Day:
    """What a day file can hold. A case that began after its 48 hours was not done on that day."""

    def within(case: Case) -> Case:
        times = [getattr(case, key) for key in _TIMES]
        times += [time for block in case.blocks for time in (block.since, block.until)]
        if all(time is None or 0 <= time <= LAST_MINUTE for time in times):
            return case
        if not case.started_by(LAST_MINUTE) and case.cancelled is None:
            case = case.known_at(LAST_MINUTE) or case
        return retimed(case, within_48_hours)

    return replace(day, cases=tuple(map(within, day.cases)))
