"""Which columns are the plan and which are what happened, checked against one another."""

import datetime as dt
from collections.abc import Callable

from ortui._domain.clock import DAY
from ortui._files.logs import cells
from ortui._files.logs.columns.candidates import Choice, flag, named_otherwise
from ortui._files.logs.columns.contents import Column, later_by, share

_MOST = 0.8
_ENOUGH_ROWS = 12
"""In fewer rows, real times may all be round by chance."""
_SAME_WITHIN = 1
_OUTCOMES = ("actual_end", "actual")


def choose_times(choice: Choice) -> None:
    for name in ("planned", "planned_end"):
        choice.take(name, choice.best(name))
    surgical = _choose_in_room(choice)
    for name in ("planned", "planned_end", "actual_start", "actual_end"):
        choice.guess(name, _unsure(choice, name))
    choice.take("planned", _plan_at_night(choice))
    start, end = _plain_pair(choice)
    if "actual_start" in choice.taken:
        _beside_actual(choice, start, end)
    elif start:
        _without_actual(choice, start, end, surgical[0])
    elif not surgical[0]:
        choice.take("planned_end", end if "planned" in choice.taken else None)
    else:
        choice.take("actual_end", end)
    stood_in = [
        choice.take(*each) for each in zip(("actual_start", "actual_end"), surgical, strict=True)
    ]
    choice.explained.update(filter(None, surgical))
    for first, last in (("planned", "planned_end"), ("actual_start", "actual_end")):
        _put_in_order(choice, first, last)
    _choose_durations(choice)
    _doubt_the_clock(choice)
    _say_which(choice, surgical=any(stood_in))


def _unsure(choice: Choice, name: str) -> Column | None:
    """A header with unknown words needs more than a bare "in" or "time" among its known ones."""
    found = (each for each in choice.named(name, sure=False) if each.wording.unknown)
    return next((each for each in found if len(each.ideas - {"time", "date"}) > 1), None)


def _mostly(first: Column | None, second: Column | None, test: Callable[[int], bool]) -> bool:
    """Whether the minutes from one column's time to the other's pass the test in most rows."""
    return bool(first and second and share(map(test, later_by(first, second))) >= _MOST)


def _before(first: Column | None, second: Column | None) -> bool:
    return _mostly(first, second, lambda minutes: minutes > 0)


def _choose_in_room(choice: Choice) -> tuple[Column | None, Column | None]:
    """In-room times enclose all others: a "Time out" before the incision is the safety check.

    Returns the incision and closure columns that are left.
    """
    incision, closure = choice.best("incision"), choice.best("closure")
    inner = [incision, closure, choice.best("end")]
    for name in ("actual_start", "actual_end"):
        if not choice.is_open(name):
            continue
        for column in choice.named(name):
            if name == "actual_start":
                inside = _before(incision, column)
            else:
                others = [each for each in choice.named(name) if "anaesthesia" in each.ideas]
                inside = any(_before(column, each) for each in inner[:2])
                bare = column.ideas <= {"out", "time"}
                inside |= bare and any(_before(column, each) for each in (inner[2], *others))
            if not inside:
                choice.take(name, column)
                break
            choice.explained.add(column)
            choice.warnings.append(
                f"'{column.name}' falls within the operation, so it is not taken as '{name}'. "
                f"If it is, use {flag(name, column.name)}."
            )
    return incision, closure


def _plan_at_night(choice: Choice) -> Column | None:
    """Under "Planned", 02:30 is a duration, unless no other start is there or one is close."""
    entered = choice.taken.get("actual_start")
    if not entered and (choice.best("start") or choice.best("incision")):
        return None
    for column in choice.unused:
        named = column.ideas and column.ideas <= {"plan", "time"} and not column.wording.unknown
        at_night = column.holds_times and not (column.daytime or column.bare_numbers)
        close = not entered or _mostly(column, entered, lambda minutes: abs(minutes) <= 60)
        if named and at_night and close:
            return column
    return None


def _plain_pair(choice: Choice) -> tuple[Column | None, Column | None]:
    """A start and an end that do not say whether they are planned, actual or surgical."""
    starts = [each for each in choice.named("start") if each.given or "start" in each.ideas]
    if not any(each.ideas & {"start", "time"} for each in starts):
        starts += [choice.taken["date"]] if _date_has_times(choice) else []
    if choice.taken.keys() & {"planned", "actual_start"} or choice.best("incision"):
        said = [each for each in starts if "start" in each.ideas or "planned" not in choice.taken]
        return next(iter(said), None), choice.best("end")
    if starts:
        return starts[0], choice.best("end") or choice.best("end", sure=False)
    unknown = [
        each
        for each in choice.unused
        if each.holds_times and each.daytime and not each.bare_numbers and not named_otherwise(each)
    ]
    if len(unknown) == 2 and _before(unknown[1], unknown[0]):
        unknown.reverse()
    if len(unknown) not in (1, 2):
        return None, None
    end = unknown[1] if unknown[1:] else choice.best("end")
    names = " and ".join(f"'{each.name}'" for each in unknown)
    choice.warnings.append(
        f"No header says which column is the start, so the times under {names} are used. "
        "If that is wrong, use --map planned=COLUMN or --map actual_start=COLUMN."
    )
    return unknown[0], end


def _date_has_times(choice: Choice) -> bool:
    date = choice.taken.get("date")
    return bool(date and date.holds_times and "actual_start" not in choice.taken)


def _beside_actual(choice: Choice, start: Column | None, end: Column | None) -> None:
    """Beside actual times, plain ones are the operation's own if enclosed, and else the plan."""
    entered, left = choice.taken["actual_start"], choice.taken.get("actual_end")
    if not start:
        if not choice.take("actual_end", end) and end and _before(end, left):
            choice.explained.add(end)
        return
    enclosed = _mostly(entered, start, lambda minutes: minutes >= 0)
    if end and left:
        enclosed &= _mostly(end, left, lambda minutes: minutes >= 0)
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
    choice: Choice, start: Column, end: Column | None, incision: Column | None
) -> None:
    """A plain start is actual if something else is the plan, or if its cases have happened."""
    if "planned" in choice.taken or not choice.is_open("planned"):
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


def _statuses(choice: Choice) -> list[str | None]:
    rows = len(choice.columns[0].sample)
    if "status" not in choice.taken:
        return [None] * rows
    return [
        choice.meanings.status(text) if text else None for text in choice.taken["status"].sample
    ]


def _ahead(choice: Choice, start: Column) -> list[bool]:
    """For each row of the sample: whether its date, however it is read, is today or later."""
    dated = start if start.holds_dates else choice.taken.get("date")
    today = dt.date.today()
    if not dated:
        return [(choice.hints.date or dt.date.min) >= today] * len(start.sample)
    readings = (cells.possible_dates(s.date) if s and s.date else () for s in dated.stamps)
    return [min(dates, default=dt.date.min) >= today for dates in readings]


def _has_happened(choice: Choice, start: Column, end: Column) -> bool:
    rows = zip(_statuses(choice), _ahead(choice, start), start.sample, end.sample, strict=True)
    timed = [(status, ahead) for status, ahead, begins, ends in rows if begins and ends]
    round_times = start.on_grid(5) and end.on_grid(5)
    happened = [
        status in ("done", "running") or (status is None and not (ahead and round_times))
        for status, ahead in timed
    ]
    if not any(happened) or (
        all(ahead and status is None for status, ahead in timed) and round_times
    ):
        return False
    if round_times and any(status in ("cancelled", "booked") for status, _ in timed):
        return False  # cases that did not happen have these times too
    return len(timed) < _ENOUGH_ROWS or not (start.on_grid(15) and end.on_grid(15))


def _doubt_the_kind(choice: Choice, start: Column, end: Column | None, *, actual: bool) -> None:
    """Warn where the roundness of the times speaks against the choice, or is all it rests on."""
    round_times = start.on_grid(5) and (not end or end.on_grid(5))
    if actual and round_times:
        kind, other = "what happened", ("planned", "planned_end")
    elif not actual and not all(_ahead(choice, start)) and (end or not round_times):
        kind, other = "the plan", ("actual_start", "actual_end")
    else:
        return
    flags = " ".join(flag(n, c.name) for n, c in zip(other, (start, end), strict=True) if c)
    choice.warnings.append(
        f"'{start.name}' does not say whether it is planned or actual, and is taken as {kind}. "
        f"If that is wrong, use {flags}."
    )


def _put_in_order(choice: Choice, first: str, last: str) -> None:
    start, end = choice.taken.get(first), choice.taken.get(last)
    settled = choice.exported or choice.hints.columns.keys() & {first, last}
    if start and end and not settled:
        backwards = [-8 * 60 < minutes < 0 for minutes in later_by(start, end)]
        if share(backwards) >= _MOST and len(backwards) > 1:
            choice.taken |= {first: end, last: start}
            choice.doubt(first, f"'{end.name}' comes before '{start.name}', so it is the start.")


def _is_span(column: Column, start: Column | None, end: Column | None) -> bool:
    """Whether the column is only the time from `start` to `end`, in any unit."""
    if not (start and end):
        return False
    agreements = []
    for text, begins, ends in zip(column.sample, start.minutes, end.minutes, strict=True):
        if text and begins is not None and ends is not None:
            span = (ends - begins) % DAY
            agreements.append(any(abs(m - span) <= _SAME_WITHIN for m in _lengths(text)))
    return share(agreements) >= _MOST


def _lengths(text: str) -> list[int]:
    found = []
    for unit in (1, 60, 1 / 60):
        try:
            found.append(cells.parse_duration(text, unit))
        except (ValueError, OverflowError):
            continue
    return found


def _choose_durations(choice: Choice) -> None:
    taken = choice.taken
    for name in ("expected", "actual"):
        found = choice.named(name, sure=False)
        worded = (
            each
            for each in found
            if not each.wording.unknown or each.ideas & {"duration", "minutes"}
        )
        choice.guess(name, next(worded, None))
    booked = bool(taken.keys() & {"expected", "planned_end"})
    inner = (
        choice.best("incision") or choice.best("start"),
        choice.best("closure") or choice.best("end"),
    )
    plain = choice.named("duration", sure=booked or "actual_end" in taken)
    for column in (each for each in plain if each.given):
        if _is_span(column, taken.get("planned"), taken.get("planned_end")) or _is_span(
            column, *inner
        ):
            choice.explained.add(column)
        elif _is_span(column, taken.get("actual_start"), taken.get("actual_end")):
            choice.take("actual", column)
            choice.explained.add(column)
        elif booked or ("actual_start" in taken and taken.keys().isdisjoint(_OUTCOMES)):
            choice.guess("actual", column)
        elif choice.guess("expected", column):
            booked = True
            ragged = share(min(_lengths(text)[:1], default=0) % 5 for text in column.given) > 0.5
            if ragged and ("actual_end" in taken or "done" in _statuses(choice)):
                choice.warnings.append(
                    f"'{column.name}' is taken as the booking, though its minutes are not round. "
                    "If it was measured afterwards, use --map expected=."
                )


def _doubt_the_clock(choice: Choice) -> None:
    """Mornings and small hours with never an afternoon are a 12-hour clock."""
    for name in ("planned", "actual_start"):
        if column := choice.taken.get(name):
            hours = {minute // 60 for minute in column.minutes if minute is not None}
            marked = any(text.lower().endswith(("m", "m.")) for text in column.given)
            padded = any(text.startswith("0") for text in column.given)
            small, mornings = hours & set(range(1, 6)), hours & set(range(7, 13))
            if small and mornings and hours <= set(range(1, 13)) and not (marked or padded):
                choice.warnings.append(
                    f"The times under '{column.name}' have no AM or PM, so 1:30 is read as night. "
                    "If it is the afternoon, write it as 13:30 or 1:30 PM."
                )


def _say_which(choice: Choice, *, surgical: bool) -> None:
    used = [choice.taken[n] for n in ("actual_start", "actual_end") if n in choice.taken]
    if "actual_start" not in choice.taken or not used[0].given:
        return
    names = " and ".join(f"'{column.name}'" for column in used)
    if surgical and not _before(choice.best("actual_end"), used[-1]):
        text = f"Actual times are incision and closure times ({names}), so cases look too short."
    elif any("anaesthesia" in column.ideas for column in used):
        text = f"Actual times are anaesthesia times ({names})."
    elif used[0].ideas & {"in", "room"}:
        text = f"Actual times are in-room times ({names})."
    else:
        text = f"Actual times are taken as in-room times ({names})."
    choice.remarks.append(text)
