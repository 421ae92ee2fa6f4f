"""Warnings for the columns that were not read but look as if they matter. No value is quoted."""

from itertools import compress, repeat

from ortui._importing.case_fields import FIELDS, ValueKind
from ortui._importing.cells.word_meanings import yes_or_no
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column, later_by, share
from ortui._importing.columns.header_words import match
from ortui._importing.columns.role_checks import holds_urgencies, named_otherwise, suits
from ortui._importing.import_options import shell_flag
from ortui._importing.problems import Problem

_TELLING_IDEAS = {
    "cancel": "status",
    "emergency": "urgency",
    "urgency": "urgency",
    "anaesthetist": "anaesthetist",
    "surgeon": "surgeon",
    "procedure": "procedure",
    "ward": "ward",
    "equipment": "equipment",
    "xray": "xray",
    "site": "site",
}
_NEVER_MISSED = ("id", "date", "actual", "cancelled", "cancel_reason", "sent_for", "in_holding")
"""A day is as right without these."""
_FEW = 8
_QUESTIONS = (({"end"}, "status"), ({"actual"}, "status"), ({"plan"}, "urgency"))
_SHAPED = (ValueKind.TIME, ValueKind.DURATION, ValueKind.FLAG)


def warn_of_unused(choice: ColumnChoice) -> None:
    """Add a warning, with the flag that would read it, for each such column."""
    times = []
    for column in choice.unused:
        if not column.given or column in choice.explained:
            continue
        checks = (
            (_warn_of_missed_marks,)
            if column.private
            else (
                _warn_of_missed_marks,
                _warn_of_rival_time,
                _warn_of_open_field,
                _warn_of_local_words,
            )
        )
        if warning := next(filter(None, (check(choice, column) for check in checks)), None):
            choice.warnings.append(warning)
        elif _is_unknown_time(column) and not column.private:
            times.append(column)
    wanted = [name for name in ("planned", "actual_start", "actual_end") if choice.is_open(name)]
    if times and wanted and choice.taken.keys() & {"planned", "actual_start"}:
        names = ", ".join(f"'{column.name}'" for column in times)
        flags = " or ".join(f"--map {name}=COLUMN" for name in wanted)
        choice.warnings.append(
            Problem(
                f"The times under {names} are not used.",
                f"To read them, use {flags}.",
                tuple(wanted),
            )
        )


def _is_unknown_time(column: Column) -> bool:
    timed = not column.bare_numbers or bool(column.ideas & {"start", "end", "in", "out", "time"})
    plain = any(match(column.wording, role) for role in ("start", "end"))
    return column.clocklike and timed and (plain or not named_otherwise(column))


def _warn_of_missed_marks(choice: ColumnChoice, column: Column) -> Problem | None:
    """A warning if the column marks cancellations or emergencies that the one in use does not."""
    meanings = choice.meanings
    checks = (
        ("status", "cancelled", "cancel", meanings.status, column.holds_words),
        ("urgency", "emergency", "emergency", meanings.urgency, holds_urgencies(column, meanings)),
    )
    for name, meaning, idea, meaning_of, worded in checks:
        if name in choice.options.columns:
            continue
        if idea in column.ideas and column.holds_flags:
            marked = [bool(yes_or_no(text)) for text in column.sample]
        elif worded and (name == "urgency" or _mentions_cancelling(column)):
            marked = [meaning_of(text) == meaning for text in column.sample]
        else:
            continue
        used = choice.taken.get(name)
        others = compress(used.sample if used else repeat(""), marked)
        if any(meaning_of(text) != meaning and not yes_or_no(text) for text in others):
            beyond = f" that '{used.name}' does not" if used else ""
            return Problem(
                f"'{column.name}' marks cases as {meaning}{beyond}, and is not used.",
                f"To go by it, use {shell_flag(name, column.name)}.",
                (name,),
            )
    return None


def _mentions_cancelling(column: Column) -> bool:
    """A quick look, since any column of text may be asked."""
    return bool(column.categories) or "cancel" in " ".join(column.given).lower()


def _warn_of_local_words(choice: ColumnChoice, column: Column) -> Problem | None:
    """A warning if the column may be a status or an urgency in a few local words, or a flag."""
    if not 1 < len(column.categories) <= _FEW or "surgery" in column.ideas:
        return None
    names = [name for name in ("urgency", "status") if match(column.wording, name)]
    if column.holds_flags and not column.wording.unknown:
        asked = column.ideas - {"flag", "case"}
        names += [name for ideas, name in _QUESTIONS if asked == ideas]
    if name := next(filter(choice.is_open, names), None):
        return Problem(
            f"'{column.name}' is not used.",
            f"If it is '{name}', use {shell_flag(name, column.name)}, and --word for its words.",
            (name, "--word"),
        )
    return None


def _warn_of_rival_time(choice: ColumnChoice, column: Column) -> Problem | None:
    """A warning if the column is headed like a time column in use, but its times differ."""
    for name, used in choice.taken.items():
        if FIELDS[name].kind is ValueKind.TIME and name not in choice.options.columns:
            twin = column.name.rpartition(" (")[0] == used.name or column.wording == used.wording
            if twin and share(later_by(used, column)) > 0.5:
                return Problem(
                    f"'{column.name}' could be '{name}' as well as '{used.name}', and is not used.",
                    f"If it is the right one, use {shell_flag(name, column.name)}.",
                    (name,),
                )
    return None


def _warn_of_open_field(choice: ColumnChoice, column: Column) -> Problem | None:
    """A warning if the column's header points to a field that has no column."""
    if "other" in column.ideas:
        return None
    missed = [name for name in FIELDS if choice.is_open(name) and name not in _NEVER_MISSED]
    if "planned_end" in choice.taken or "expected" in choice.taken:
        missed = [name for name in missed if name not in ("planned_end", "expected")]
    named = [name for name in missed if match(column.wording, name)]
    if column.wording.unknown:
        named += [name for idea, name in _TELLING_IDEAS.items() if idea in column.ideas]
        if column.holds_durations and column.ideas & {"duration", "minutes"}:
            named.append("expected")
    for name in named:
        if name in missed and suits(column, name, choice.meanings):
            fix = shell_flag(name, column.name)
            return Problem(
                f"'{column.name}' is not used.", f"If it is '{name}', use {fix}.", (name,)
            )
    if not column.wording.unknown and "date" not in column.ideas:
        for name in named:
            if FIELDS[name].kind in _SHAPED and not column.holds_flags:
                return Problem(
                    f"'{column.name}' is named like '{name}', but most of its values cannot be "
                    f"read as that.",
                    f"To read the rest, use {shell_flag(name, column.name)}.",
                    (name,),
                )
    return None
