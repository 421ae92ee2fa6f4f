"""Which columns are the plan and which are what happened, checked against one another."""

from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import MOST, Column, before, later_by, mostly, share
from ortui._importing.columns.duration_columns import choose_durations
from ortui._importing.columns.unlabelled_times import choose_plain_times
from ortui._importing.import_options import shell_flag
from ortui._importing.problems import Problem

_PLAN = ("planned", "planned_end")
_ACTUAL = ("actual_start", "actual_end")


def choose_times(choice: ColumnChoice) -> None:
    """Choose the planned and actual times and durations, clearest headers first."""
    for name in _PLAN:
        choice.take(name, choice.best(name))
    incision, closure = choice.best("incision"), choice.best("closure")
    _choose_in_room(choice, incision, closure)
    for name in (*_PLAN, *_ACTUAL):
        choice.guess(name, _unsure(choice, name))
    choice.take("planned", _plan_at_night(choice))
    choose_plain_times(choice, incision)
    stood_in = [choice.take("actual_start", incision), choice.take("actual_end", closure)]
    choice.explained.update(filter(None, (incision, closure)))
    for first, last in (_PLAN, _ACTUAL):
        _put_in_order(choice, first, last)
    choose_durations(choice)
    _doubt_the_clock(choice)
    _say_which(choice, surgical=any(stood_in))


def _unsure(choice: ColumnChoice, name: str) -> Column | None:
    """The best column with unknown header words, if its known ones say more than "in" or "time"."""
    partly_known = (each for each in choice.named(name, sure=False) if each.wording.unknown)
    return next((each for each in partly_known if len(each.ideas - {"time", "date"}) > 1), None)


def _choose_in_room(choice: ColumnChoice, incision: Column | None, closure: Column | None) -> None:
    """Choose the actual start and end, passing over times inside the operation.

    A "Time out" before the end, for example, is the safety check and not the patient leaving.
    """

    def is_inside(name: str, column: Column) -> bool:
        if name == "actual_start":
            return before(incision, column)
        later = [incision, closure]
        if column.ideas <= {"out", "time"}:
            later += [choice.best("end"), *(c for c in choice.named(name) if "end" in c.ideas)]
        return any(before(column, each) for each in later)

    for name in filter(choice.is_open, _ACTUAL):
        for column in choice.named(name):
            if not is_inside(name, column):
                choice.take(name, column)
                break
            choice.explained.add(column)
            choice.warnings.append(
                Problem(
                    f"'{column.name}' falls within the operation, so it is not taken as '{name}'.",
                    f"If it is, use {shell_flag(name, column.name)}.",
                    (name,),
                )
            )


def _plan_at_night(choice: ColumnChoice) -> Column | None:
    """A "Planned" column of small hours that is a start rather than a duration, or None.

    02:30 is a start only if no other column is one, or if the actual start is close to it.
    """
    entered = choice.taken.get("actual_start")
    if not entered and (choice.best("start") or choice.best("incision")):
        return None
    for column in choice.unused:
        named = column.ideas and column.ideas <= {"plan", "time"} and not column.wording.unknown
        at_night = column.holds_times and not (column.daytime or column.bare_numbers)
        close = not entered or mostly(column, entered, lambda minutes: abs(minutes) <= 60)
        if named and at_night and close:
            return column
    return None


def _put_in_order(choice: ColumnChoice, first: str, last: str) -> None:
    """Swap a start and an end column, with a warning, if the end mostly comes first."""
    start, end = choice.taken.get(first), choice.taken.get(last)
    settled = choice.exported or choice.options.columns.keys() & {first, last}
    if start and end and not settled:
        backwards = [-8 * 60 < minutes < 0 for minutes in later_by(start, end)]
        if share(backwards) >= MOST and len(backwards) > 1:
            choice.taken |= {first: end, last: start}
            choice.doubt(first, f"'{end.name}' comes before '{start.name}', so it is the start.")


def _doubt_the_clock(choice: ColumnChoice) -> None:
    """Warn if the starts look like a 12-hour clock with no AM or PM."""
    for name in ("planned", "actual_start"):
        if column := choice.taken.get(name):
            hours = {minute // 60 for minute in column.minutes if minute is not None}
            marked = any(text.lower().endswith(("m", "m.")) for text in column.given)
            padded = any(text.startswith("0") for text in column.given)
            small, mornings = hours & set(range(1, 6)), hours & set(range(7, 13))
            if small and mornings and hours <= set(range(1, 13)) and not (marked or padded):
                choice.warnings.append(
                    Problem(
                        f"The times under '{column.name}' have no AM or PM, so 1:30 is read as "
                        f"night. "
                        "If it is the afternoon, write it as 13:30 or 1:30 PM."
                    )
                )


def _say_which(choice: ColumnChoice, *, surgical: bool) -> None:
    """Add a remark on whether the actual times are in-room, anaesthesia or surgical ones."""
    used = [choice.taken[n] for n in _ACTUAL if n in choice.taken]
    if "actual_start" not in choice.taken or not used[0].given:
        return
    names = " and ".join(f"'{column.name}'" for column in used)
    if surgical and not before(choice.best("actual_end"), used[-1]):
        text = f"Actual times are incision and closure times ({names}), so cases look too short."
    elif any("anaesthesia" in column.ideas for column in used):
        text = f"Actual times are anaesthesia times ({names})."
    elif used[0].ideas & {"in", "room"}:
        text = f"Actual times are in-room times ({names})."
    elif used[0].ideas & {"surgery", "procedure"}:
        text = f"Actual times ({names}) may be incision and closure, making cases look short."
    else:
        text = f"Actual times are taken as in-room times ({names})."
    choice.remarks.append(text)
