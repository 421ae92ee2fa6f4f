"""From a table's columns to a column for each field."""

import datetime as dt
from collections.abc import Iterable

from ortui._domain.errors import suggest
from ortui._importing.case_fields import FIELDS
from ortui._importing.cells import dates_and_times
from ortui._importing.cells.normalised_text import plain
from ortui._importing.columns import role_checks
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column, share
from ortui._importing.columns.header_words import is_known
from ortui._importing.columns.hospital_column import choose_site
from ortui._importing.columns.planned_or_actual import choose_times
from ortui._importing.columns.role_checks import named_otherwise
from ortui._importing.columns.unused_columns import warn_of_unused
from ortui._importing.exported_table import COLUMNS, is_export
from ortui._importing.import_options import ImportOptions, shell_flag
from ortui._importing.problems import Problem, ProblemError

_PLAINLY_NAMED = (
    *("arrived", "deadline", "cancelled", "cancel_reason"),
    *("sent_for", "in_holding", "xray", "tissue", "complex", "id"),
)
_NOUNS = ("anaesthetist", "surgeon", "procedure", "ward", "equipment")


def count_known(row: Iterable[str], options: ImportOptions) -> int:
    """How many different headers in a row are known, or named by the user."""
    named = {plain(name) for name in options.columns.values() if name}
    return len({plain(cell) for cell in row if cell and (is_known(cell) or plain(cell) in named)})


def recognise(columns: list[Column], options: ImportOptions) -> ColumnChoice:
    """Choose a column for each field: the user's choices first, then the easiest to tell."""
    choice = ColumnChoice(columns, options, exported=is_export([column.name for column in columns]))
    saved = [name for key, name in options.columns.items() if name and key in options.remembered]
    if 2 * sum(not _called(columns, name) for name in saved) > len(saved):
        choice.options = options.without_saved_layout()
        choice.warnings.append(
            Problem(
                "The saved mapping is for a file with other columns, so only its words are used."
            )
        )
    _take_the_chosen(choice)
    if choice.exported:
        for header, name in COLUMNS.items():
            choice.take(name, _called(choice.unused, header))
    _choose_status_and_urgency(choice)
    _choose_room(choice)
    _choose_date(choice)
    _choose_hours(choice)
    choose_times(choice)
    _check_the_date(choice)
    for name in _PLAINLY_NAMED:
        choice.take(name, choice.best(name))
    for name in _NOUNS:  # "Responsible surgeon" is one, and "Surgeon fee" is not
        candidates = choice.named(name, sure=False)
        choice.guess(
            name, next((each for each in candidates if not each.wording.ends_unknown), None)
        )
    choose_site(choice)
    warn_of_unused(choice)
    choice.taken = {name: choice.taken[name] for name in FIELDS if name in choice.taken}
    return choice


def _take_the_chosen(choice: ColumnChoice) -> None:
    """Take the columns that the user named. Raise InputError for an unknown name."""
    problems = []
    for name, wanted in choice.options.columns.items():
        if name not in FIELDS:
            problems.append(f"--map: there is no field '{name}'. {suggest(name, FIELDS)}")
        elif column := _called(choice.columns, wanted):
            choice.taken[name] = column
        elif wanted and name in choice.options.remembered:
            choice.warnings.append(
                Problem(
                    f"The saved mapping takes '{name}' from '{wanted}', which this file lacks.",
                    f"Use --map {name}=COLUMN, or --map {name}= to leave it out.",
                    (name,),
                )
            )
        elif wanted:
            names = (column.name for column in choice.columns)
            problems.append(f"there is no column '{wanted}'. {suggest(wanted, names)}")
    if problems:
        flags = ("--map",) if choice.options.columns.keys() - FIELDS.keys() else ()
        raise ProblemError(Problem(" Also, ".join(problems), settled_by=flags))


def _called(columns: list[Column], name: str) -> Column | None:
    """The column with this header, matched exactly or else ignoring case and punctuation."""
    exact = (column for column in columns if column.name == " ".join(name.split()))
    alike = (column for column in columns if plain(name) and plain(column.name) == plain(name))
    return next(exact, None) or next(alike, None)


def _choose_status_and_urgency(choice: ColumnChoice) -> None:
    """Choose both by their values first, and then by their headers."""
    tests = {"status": role_checks.holds_statuses, "urgency": role_checks.holds_urgencies}
    for name, holds in tests.items():
        named = choice.named(name)
        telling = [c for c in choice.unused if holds(c, choice.meanings)]
        if name == "urgency":  # a flag under "Emergency" is as telling
            telling += [c for c in named if c.holds_flags and c.ideas & {"emergency", "elective"}]
        ranked = [
            *(column for column in named if column in telling),
            *(column for column in named if "cancel" in column.ideas and column.given),
            *sorted(telling, key=lambda column: ("other" in column.ideas, column.private)),
            *(column for column in named if column.given or "type" not in column.ideas),
        ]
        if choice.take(name, next(iter(ranked), None)) and ranked[0] not in named:
            text = f"'{ranked[0].name}' is taken as '{name}', going by its values."
            if "other" in ranked[0].ideas:
                choice.doubt(name, text)
            else:
                choice.remarks.append(text)


def _choose_room(choice: ColumnChoice) -> None:
    named = choice.named("room")
    telling = [c for c in choice.unused if c.holds_rooms and not c.private]
    telling = [column for column in telling if "other" not in column.ideas]
    plainly = [column for column in named if "room" in column.ideas and column.given]
    ranked = [*plainly, *(c for c in named if c in telling), *telling, *named]
    if not choice.take("room", next(iter(ranked), None)):
        choice.guess("room", choice.best("room", sure=False))
    elif ranked[0] not in named:
        choice.remarks.append(f"'{ranked[0].name}' is taken as 'room', going by its values.")


def _choose_date(choice: ColumnChoice) -> None:
    """Choose the date column. One that is also a start is left for that, dates and all."""
    named = choice.named("date")
    starts = [c for role in ("planned", "actual_start", "start") for c in choice.named(role)]
    timed = [column for column in starts if column.holds_times]
    if choice.take("date", next((column for column in named if column not in timed), None)):
        return
    if any(column.holds_dates for column in timed):
        return
    dated = [c for c in choice.unused if c.holds_dates and not c.holds_times]
    dated = [c for c in dated if not (c.bare_numbers and "date" not in c.ideas)]
    dated = [c for c in dated if not (named_otherwise(c) or c.may_be_births)]
    if len(dated) == 1 and choice.take("date", dated[0]):
        choice.doubt("date", f"'{dated[0].name}' is taken as 'date', being the only dates.")


def _check_the_date(choice: ColumnChoice) -> None:
    """Drop a date column that disagrees with the starts' own dates, like a booking date."""
    date = choice.taken.get("date")
    starts = (choice.taken.get(name) for name in ("planned", "actual_start"))
    start = next((column for column in starts if column and column.holds_dates), None)
    if not (date and start) or "date" in choice.options.columns or choice.exported:
        return
    pairs = [
        (dates_and_times.possible_dates(listed.date), dates_and_times.possible_dates(timed.date))
        for listed, timed in zip(date.stamps, start.stamps, strict=True)
        if listed and timed and listed.date and timed.date
    ]
    steps = (dt.timedelta(0), dt.timedelta(1))
    agreed = share(any(b - a in steps for a in listed for b in timed) for listed, timed in pairs)
    if pairs and agreed < 0.5:
        del choice.taken["date"]
        choice.explained.add(date)
        choice.warnings.append(
            Problem(
                f"'{date.name}' is not the day of the times under '{start.name}', so their own "
                f"dates "
                f"are used.",
                f"If that is wrong, use {shell_flag('date', date.name)}.",
                ("date",),
            )
        )


def _choose_hours(choice: ColumnChoice) -> None:
    """Choose the rooms' opening hours, which unlike a case's times are round and repeat."""
    for name in ("room_open", "room_close"):
        for column in choice.named(name):
            repeated = 2 * len(set(column.minutes)) <= len(column.given)
            said = column.ideas & {"block", "open"} or column.ideas >= {"room", "close"}
            paired = "room_open" in choice.taken and "close" in column.ideas
            if column.on_grid(5) and (said or paired or repeated):
                choice.take(name, column)
