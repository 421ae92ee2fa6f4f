"""Warnings for the columns that were not read but look as if they matter. No value is quoted."""

from ortui._files.logs.columns import candidates
from ortui._files.logs.columns.candidates import Choice, flag, named_otherwise, suits
from ortui._files.logs.columns.contents import Column, later_by, share
from ortui._files.logs.columns.headers import match
from ortui._files.logs.fields import FIELDS, Kind
from ortui._files.logs.meanings import yes_or_no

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
_SHAPED = (Kind.TIME, Kind.DURATION, Kind.FLAG)


def warn_of_unused(choice: Choice) -> None:
    times = []
    for column in choice.unused:
        if not column.given or column.private or column in choice.explained:
            continue
        if (
            warning := _contradicts(choice, column)
            or _rivals(choice, column)
            or _fills(choice, column)
        ):
            choice.warnings.append(warning)
        elif _is_unknown_time(column):
            times.append(column)
    wanted = [name for name in ("planned", "actual_start", "actual_end") if choice.is_open(name)]
    if times and wanted and choice.taken.keys() & {"planned", "actual_start"}:
        names = ", ".join(f"'{column.name}'" for column in times)
        flags = " or ".join(f"--map {name}=COLUMN" for name in wanted)
        choice.warnings.append(f"The times under {names} are not used. To read them, use {flags}.")


def _is_unknown_time(column: Column) -> bool:
    timed = column.holds_times and column.daytime
    clocklike = not column.bare_numbers or bool(
        column.ideas & {"start", "end", "in", "out", "time"}
    )
    plain = any(match(column.wording, role) for role in ("start", "end"))
    return timed and clocklike and (plain or not named_otherwise(column))


def _contradicts(choice: Choice, column: Column) -> str | None:
    """It marks cases as cancelled or as emergencies that the column in use does not."""
    meanings = choice.meanings
    checks = (
        ("status", "cancelled", "cancel", candidates.holds_statuses, meanings.status),
        ("urgency", "emergency", "emergency", candidates.holds_urgencies, meanings.urgency),
    )
    for name, meaning, idea, holds, meaning_of in checks:
        used = choice.taken.get(name)
        if not used or name in choice.hints.columns:
            continue
        if holds(column, meanings):
            marked = [meaning_of(text) == meaning for text in column.sample]
        elif idea in column.ideas and column.holds_flags:
            marked = [bool(yes_or_no(text)) for text in column.sample]
        else:
            continue
        others = (text for text, mark in zip(used.sample, marked, strict=True) if mark)
        if any(meaning_of(text) != meaning and not yes_or_no(text) for text in others):
            return (
                f"'{column.name}' marks cases as {meaning} that '{used.name}' does not, and is "
                f"not used. To go by it, use {flag(name, column.name)}."
            )
    return None


def _rivals(choice: Choice, column: Column) -> str | None:
    """It is named as well as the column in use, and its times differ."""
    for name, used in choice.taken.items():
        if FIELDS[name].kind is Kind.TIME and name not in choice.hints.columns:
            twin = column.name.rpartition(" (")[0] == used.name or column.wording == used.wording
            if twin and share(later_by(used, column)) > 0.5:
                return (
                    f"'{column.name}' could be '{name}' as well as '{used.name}', and is not used. "
                    f"If it is the right one, use {flag(name, column.name)}."
                )
    return None


def _fills(choice: Choice, column: Column) -> str | None:
    """Its header points to a field that has no column."""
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
            return f"'{column.name}' is not used. If it is '{name}', use {flag(name, column.name)}."
    if not column.wording.unknown and "date" not in column.ideas:
        for name in named:
            if FIELDS[name].kind in _SHAPED and not column.holds_flags:
                return (
                    f"'{column.name}' is named like '{name}', but most of its values cannot be "
                    f"read as that. To read the rest, use {flag(name, column.name)}."
                )
    return None
