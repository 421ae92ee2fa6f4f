"""A start and an end that do not say whether they are planned, actual or surgical."""

import datetime as dt

from ortui._importing.cells import dates_and_times
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column, before, mostly
from ortui._importing.columns.role_checks import named_otherwise
from ortui._importing.import_options import shell_flag
from ortui._importing.problems import Problem

_ENOUGH_ROWS = 12
"""In fewer rows, real times may all be round by chance."""


def choose_plain_times(choice: ColumnChoice, incision: Column | None) -> None:
    """Assign a plain "Start" and "End" to the plan or to what happened."""
    start, end = _plain_pair(choice, incision)
    if "actual_start" in choice.taken:
        _beside_actual(choice, start, end)
    elif start:
        _without_actual(choice, start, end, incision)
    elif incision:
        choice.take("actual_end", end)
    elif "planned" in choice.taken:
        choice.take("planned_end", end)


def _plain_pair(
    choice: ColumnChoice, incision: Column | None
) -> tuple[Column | None, Column | None]:
    starts = [each for each in choice.named("start") if each.given or "start" in each.ideas]
    if "planned" in choice.taken:  # beside a plan, a bare "Time" could be anything
        starts = [each for each in starts if "start" in each.ideas]
    if incision or choice.taken.keys() & {"planned", "actual_start"}:
        return next(iter(starts), None), choice.best("end")
    if (date := choice.taken.get("date")) and date.holds_times:
        starts.append(date)
    if starts:
        return starts[0], choice.best("end", sure=False)
    return _unnamed_pair(choice)


def _unnamed_pair(choice: ColumnChoice) -> tuple[Column | None, Column | None]:
    timed = (each for each in choice.unused if each.clocklike and not each.bare_numbers)
    unknown = [each for each in timed if not named_otherwise(each)]
    if len(unknown) == 2 and before(unknown[1], unknown[0]):
        unknown.reverse()
    if len(unknown) not in (1, 2):
        return None, None
    end = unknown[1] if unknown[1:] else choice.best("end")
    names = " and ".join(f"'{each.name}'" for each in unknown)
    choice.warnings.append(
        Problem(
            f"No header says which column is the start, so the times under {names} are used.",
            "If that is wrong, use --map planned=COLUMN or --map actual_start=COLUMN.",
            ("planned", "actual_start"),
        )
    )
    return unknown[0], end


def _beside_actual(choice: ColumnChoice, start: Column | None, end: Column | None) -> None:
    """Take plain times as the plan, unless the actual times enclose them: then as surgical."""
    entered, left = choice.taken["actual_start"], choice.taken.get("actual_end")
    if not start:
        if not choice.take("actual_end", end) and end and before(end, left):
            choice.explained.add(end)
        return
    enclosed = mostly(entered, start, lambda minutes: minutes >= 0)
    if end and left:
        enclosed &= mostly(end, left, lambda minutes: minutes >= 0)
    elif not end:
        enclosed &= not start.on_grid(5)
    if enclosed or not choice.take("planned", start):
        choice.take("actual_end", end)
        choice.explained.update(filter(None, (start, end)))
        return
    if left:
        choice.take("planned_end", end)
    else:
        choice.take("planned_end" if end and end.on_grid(5) else "actual_end", end)
    if start.given and not start.on_grid(5):
        choice.doubt(
            "planned", f"'{start.name}' is taken as the plan, though its times are not round."
        )


def _without_actual(
    choice: ColumnChoice, start: Column, end: Column | None, incision: Column | None
) -> None:
    """Take plain times as actual if another column is the plan, or the cases are past."""
    if start.on_grid(5) and mostly(choice.taken.get("planned"), start, lambda gap: gap == 0):
        actual = False  # the plan over again
        choice.explained.add(start)
    elif not choice.is_open("planned"):
        actual = True
    elif "planned_end" in choice.taken or not choice.is_open("actual_start"):
        actual = False
    elif end:
        actual = _has_happened(choice, start, end)
    elif "actual_end" in choice.taken or incision:
        actual = not start.on_grid(5) or (not incision and not choice.best("expected"))
    else:
        booked = choice.best("expected") or choice.best("duration")
        actual = bool(choice.best("actual")) and not (booked and start.on_grid(5))
    if actual:
        choice.by_row = choice.take("actual_start", start)
        choice.take("actual_end", end)
    else:
        choice.take("planned", start)
        choice.take("planned_end", end)
    if len(choice.taken.keys() & {"planned", "actual_start"}) == 1 and start.given:
        _doubt_the_kind(choice, start, end, actual=actual)


def _days_ahead(choice: ColumnChoice, start: Column) -> list[int]:
    """For each row of the sample: how far its date is from today, by its earliest reading."""
    dated, today = start if start.holds_dates else choice.taken.get("date"), choice.options.today
    if not dated:
        return [((choice.options.date or dt.date.min) - today).days] * len(start.sample)
    readings = (
        dates_and_times.possible_dates(s.date) if s and s.date else () for s in dated.stamps
    )
    return [(min(dates, default=dt.date.min) - today).days for dates in readings]


def _has_happened(choice: ColumnChoice, start: Column, end: Column) -> bool:
    rows = zip(choice.statuses(), _days_ahead(choice, start), start.sample, end.sample, strict=True)
    timed = [(status, ahead) for status, ahead, begins, ends in rows if begins and ends]
    round_times = start.on_grid(5) and end.on_grid(5)
    past = -1 if round_times else 0  # today's round times are its list
    if not any(
        status in ("done", "running") or (not status and ahead <= past) for status, ahead in timed
    ):
        return False
    if round_times and any(status in ("cancelled", "booked") for status, _ in timed):
        return False  # cases that did not happen have these times too
    return len(timed) < _ENOUGH_ROWS or not (start.on_grid(15) and end.on_grid(15))


def _doubt_the_kind(
    choice: ColumnChoice, start: Column, end: Column | None, *, actual: bool
) -> None:
    """Warn where the roundness of the times speaks against the choice, or is all it rests on."""
    round_times = start.on_grid(5) and (not end or end.on_grid(5))
    to_come = min(_days_ahead(choice, start)) >= 0
    if actual and (round_times or to_come):
        kind, other = "what happened", ("planned", "planned_end")
    elif not actual and not to_come and (end or not round_times):
        kind, other = "the plan", ("actual_start", "actual_end")
    else:
        return
    named = {name: each for name, each in zip(other, (start, end), strict=True) if each}
    flags = " ".join(shell_flag(name, each.name) for name, each in named.items())
    choice.warnings.append(
        Problem(
            f"'{start.name}' does not say whether it is planned or actual, and is taken as {kind}.",
            f"If that is wrong, use {flags}.",
            tuple(named),
        )
    )
