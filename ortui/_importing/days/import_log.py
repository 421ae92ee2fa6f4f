"""A case log as days."""

import datetime as dt
import gc
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ortui._domain.model.clock import WallClock
from ortui._domain.model.clock_changes import site_on
from ortui._domain.model.day import Day, validate
from ortui._domain.model.site import Site
from ortui._domain.model.spellings import NAME_FIELDS, Spellings
from ortui._importing.cells.word_meanings import Meanings
from ortui._importing.columns.header_words import wording
from ortui._importing.days import case_order_and_ids, room_names_and_hours
from ortui._importing.days.row_to_case import NO_DATE, NO_ROOM_GIVEN, CaseDraft, DraftsByDate
from ortui._importing.days.starter_site import starter_equipment, starter_site
from ortui._importing.import_options import ImportOptions
from ortui._importing.problems import Problem
from ortui._importing.rows.parsed_log import ParsedLog, UnclearLogError
from ortui._importing.rows.read_log import read_log
from ortui._storage.file_io import naming
from ortui._storage.toml_values import MAX_LIST

_NEXT_STEPS = {
    NO_DATE: (
        "Name the column with --map date=COLUMN, or the day with --date YYYY-MM-DD.",
        ("date", "--date"),
    ),
    NO_ROOM_GIVEN: ("Name the column with --map room=COLUMN.", ("room",)),
}
_ANY_NEXT_STEP = (
    "Name the right column with --map FIELD=COLUMN, or leave one out with --map FIELD=.",
    ("--map",),
)


@dataclass(frozen=True)
class ImportedLog:
    """The days made from a log, and the account of how it was read."""

    log: ParsedLog
    days: list[Day]
    """Each is on `site`, with any equipment that it lacks. An export brings its own settings."""
    site: Site
    """The one given, or else a first one for this hospital."""
    named: frozenset[tuple[dt.date, str]]
    """The cases whose id is the file's own name for them. Other ids are only positions."""

    @property
    def kept(self) -> int:
        """The number of cases imported."""
        return sum(len(day.cases) for day in self.days)


@contextmanager
def without_collection() -> Iterator[None]:
    """Pause garbage collection: a large log makes millions of objects and no cycles."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@without_collection()
def import_log(
    path: Path, options: ImportOptions | None = None, site: Site | None = None
) -> ImportedLog:
    """Read a case log as days on `site`, or on a site guessed from the log."""
    return build_days(read_log(path, (options or ImportOptions()).at_site(site)), site)


def build_days(log: ParsedLog, site: Site | None = None) -> ImportedLog:
    """Group the log's rows into valid days with rooms and settings. Empties `log.values`."""
    options, drafts = log.mapping, DraftsByDate(log)
    log.values.clear()
    by_date = _at_the_site(log, drafts.by_date)
    if not by_date:
        raise _nothing_usable(log)
    every = [draft for listed in by_date.values() for draft in listed]
    room_names_and_hours.name_rooms(log, every, site.rooms if site else (), Meanings(options.words))
    _name_equipment(log, every, site or Site())
    _spell_names_alike(log, every, site)
    del every
    named, cases, hours = set[tuple[dt.date, str]](), {}, {}
    for date in sorted(by_date):
        details = drafts.details.get(date)
        listed = case_order_and_ids.in_list_order(
            log, by_date.pop(date), details.order if details else ()
        )
        named.update((date, name) for name in case_order_and_ids.own_ids(listed))
        cases[date], hours[date] = (
            case_order_and_ids.as_cases(log, listed),
            room_names_and_hours.given_hours(listed),
        )
    guesses, days = room_names_and_hours.usual_hours(cases, options.zone), []
    for date in cases:
        if date in drafts.details:
            cases[date] = drafts.details[date].with_hold_ups(cases[date])
            day = replace(drafts.details[date].day, date=date)
        else:
            day = Day(date, site_on(site, date).rooms if site else ())
        in_use = room_names_and_hours.rooms_of(
            WallClock(date, options.zone), cases[date], day.rooms, hours[date], guesses
        )
        days.append(replace(day, rooms=in_use, cases=tuple(cases[date])))
    if any(room.filled for day in days for room in day.rooms):
        log.remarks.append(
            "Opening hours are guessed from each room's usual first start and last end. "
            "Real ones go under [[rooms]] in the site file."
        )
    site, days = _on_site(log, days, site, exported=set(drafts.details))
    log.left_out.sort()
    if wording(log.columns.get("id", "")).ideas == {"number"}:  # a bare "No." counts the rows
        named.clear()
    return ImportedLog(log, days, site, frozenset(named))


def _at_the_site(
    log: ParsedLog, by_date: dict[dt.date, list[CaseDraft]]
) -> dict[dt.date, list[CaseDraft]]:
    """Keep only the drafts of the hospital that --only-site names, if it names one."""
    if not (wanted := log.mapping.only_site) or not by_date:
        return by_date
    if "site" not in log.columns and "only_site" in log.mapping.remembered:
        return by_date
    with naming(log.path):
        room_names_and_hours.require_site(
            log, (draft for drafts in by_date.values() for draft in drafts), wanted
        )
    kept = {
        date: room_names_and_hours.keep_one_site(log, drafts, wanted)
        for date, drafts in by_date.items()
    }
    return {date: drafts for date, drafts in kept.items() if drafts}


def _nothing_usable(log: ParsedLog) -> UnclearLogError:
    reason = Counter(reason for _, reason in sorted(log.left_out)).most_common(1)[0][0]
    line = min(line for line, each in log.left_out if each == reason)
    problem = Problem(
        f"No row can be used. On line {line}, {reason}.", *_NEXT_STEPS.get(reason, _ANY_NEXT_STEP)
    )
    read = ", ".join(f"{name}='{column}'" for name, column in log.columns.items())
    unused = ", ".join(f"'{name}'" for name in log.unused) or "none"
    said = [str(problem), *log.remarks, f"The columns were read as {read}. Not used: {unused}."]
    return UnclearLogError(f"{log.path}: {' '.join(said)}", [problem])


def _spell_names_alike(log: ParsedLog, drafts: list[CaseDraft], site: Site | None) -> None:
    """One spelling for each surgeon, anaesthetist and ward: the site's, or else the commonest."""
    if log.exact:
        return
    spellings = Spellings()
    for room in site.rooms if site else ():
        spellings.of("anaesthetist", room.anaesthetist or "")
    for key in (key for key in NAME_FIELDS if key in log.columns):
        counts = Counter(name for draft in drafts if (name := draft.values.get(key)))
        usual = {name: spellings.of(key, name) for name, _ in counts.most_common()}
        if others := {name for name in usual if usual[name] != name}:
            log.remarks.append(
                f"Names under '{log.columns[key]}' that differ only in capitals or spacing "
                "are taken as one."
            )
            for draft in drafts:
                if draft.values.get(key) in others:
                    draft.values[key] = usual[draft.values[key]]


def _name_equipment(log: ParsedLog, drafts: list[CaseDraft], site: Site) -> None:
    """One spelling for each item, the site's if it has one."""
    if "equipment" not in log.columns or log.exact:
        return
    counts = Counter(name for draft in drafts for name in draft.values.get("needs", ()))
    usual = {item.id.casefold(): item.id for item in site.equipment}
    spelling = {name: usual.setdefault(name.casefold(), name) for name, _ in counts.most_common()}
    if too_many := len(usual) > MAX_LIST:
        log.unused.append(column := log.columns.pop("equipment"))
        log.doubts.append(
            Problem(
                f"'{column}' is not used: it names over {MAX_LIST} items, so it may be free text.",
                "Use --map equipment= to leave it out.",
                ("equipment",),
            )
        )
    for draft in drafts:
        if (needs := draft.values.pop("needs", None)) and not too_many:
            draft.values["needs"] = tuple(dict.fromkeys(spelling[name] for name in needs))


def _on_site(
    log: ParsedLog, days: list[Day], site: Site | None, exported: set[dt.date]
) -> tuple[Site, list[Day]]:
    """Give the days their settings, and declare the equipment that they need."""
    plain = [day for day in days if day.date not in exported]
    base = site or (starter_site(plain) if plain else Site())
    days = [
        day if day.date in exported else replace(day, site=site_on(base, day.date)) for day in days
    ]
    lacking = [_undeclared(day) for day in days]
    items = starter_equipment(days, dict.fromkeys(name for names in lacking for name in names))
    if items:
        names = ", ".join(item.id for item in items[:8]) + (", ..." if items[8:] else "")
        log.remarks.append(f"Equipment counts are guessed from the most in use at once: {names}.")
    finished = []
    for day, missing in zip(days, lacking, strict=True):
        added = (
            items
            if site is None and day.date not in exported
            else [i for i in items if i.id in missing]
        )
        with naming(f"{log.path}, {day.date}"):
            finished.append(validate(replace(day, site=day.site.with_equipment(added))))
    return site or base.with_equipment(items), finished


def _undeclared(day: Day) -> list[str]:
    declared = {item.id for item in day.site.equipment}
    return [name for case in day.cases for name in case.needs if name not in declared]
