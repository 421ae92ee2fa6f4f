"""A day file together with its journal."""

import datetime as dt
import hashlib
import json
import os
import pwd
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ortui._domain import entries as rules
from ortui._domain.day import Day, validate
from ortui._domain.entries import Entry
from ortui._domain.errors import InputError, OrtuiError, RefusedError, StorageError
from ortui._domain.events import Record
from ortui._files.day_file import day_tables, read_day
from ortui._files.journal import Contents, Journal
from ortui._files.site_file import SITE_NAME


def fingerprint(day: Day) -> str:
    """Blind to comments, layout and site settings, which no entry depends on."""
    facts = json.dumps([str(day.date), day_tables(day)], sort_keys=True)
    return hashlib.sha256(facts.encode()).hexdigest()[:16]


def signature(name: str) -> str:
    """The account always stands in an entry, since anyone can type any name."""
    try:
        account = pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        account = str(os.getuid())
    name = name[:60].encode(errors="replace").decode()
    return f"{name} ({account})" if name else account


@dataclass(frozen=True)
class Snapshot:
    day: Day
    entries: Sequence[Entry]
    edited: bool = False
    """The day file has changed since the last entry."""

    @cached_property
    def record(self) -> Record:
        return Record(self.day, tuple(e.event for e in rules.standing(self.entries).values()))

    @cached_property
    def merged(self) -> Day:
        return validate(self.record.merged())


class Store:
    def __init__(self, path: Path, site: Path | None = None, patience: float = 30) -> None:
        self.path, self.site, self.journal = path, site, Journal(path, patience)

    @property
    def site_path(self) -> Path:
        return self.site or self.path.parent / SITE_NAME

    @property
    def edited_message(self) -> str:
        return (
            f"{self.path} was edited after its journal began. Restore it, or keep the edit with: "
            f"ortui record {self.path} accept"
        )

    def stamp(self) -> object:
        """Changes whenever any of the files does."""

        def of(path: Path) -> object:
            try:
                found = path.stat()
            except OSError:
                return None
            return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns

        return [of(path) for path in (self.path, self.site_path, self.journal.path)]

    def _snapshot(self, day: Day, contents: Contents) -> Snapshot:
        edited = contents.day is not None and contents.day != fingerprint(day)
        snapshot = Snapshot(day, contents.entries, edited)
        try:
            _ = snapshot.merged
        except OrtuiError as error:
            raise StorageError(
                f"{self.path} was edited and no longer fits its journal, {self.journal.path.name}: "
                f"{error} Undo that edit; the journal is intact."
            ) from None
        return snapshot

    def read(self) -> Snapshot:
        return self._snapshot(read_day(self.path, self.site), self.journal.read())

    def append(self, make: Callable[[Snapshot], Entry]) -> Snapshot:
        """Add the entry that `make` draws up from the very latest state. It is then on disk."""
        day = read_day(self.path, self.site)
        with self.journal.writing() as (contents, added):
            before = self._snapshot(day, contents)
            entry = make(before)
            if before.edited and entry.event.kind != rules.ACCEPT:
                raise RefusedError(self.edited_message)
            when = dt.datetime.now().astimezone().isoformat(timespec="seconds")
            entry = replace(
                entry, number=len(before.entries) + 1, who=signature(entry.who), when=when
            )
            after = Snapshot(day, [*before.entries, entry])
            _refuse_impossible(before, entry, after)
            added.append((entry, fingerprint(day)))
        return after


def _refuse_impossible(before: Snapshot, entry: Entry, after: Snapshot) -> None:
    if entry.target is None:
        rules.refuse_out_of_turn(before.merged, entry.event)
    try:
        rules.refuse_new_overlap(before.merged, after.merged)
        validate(after.record.described())
    except (InputError, RefusedError) as error:
        if entry.event.kind == rules.UNDO:
            raise RefusedError(f"Later entries depend on it; undo those first. {error}") from None
        raise RefusedError(str(error)) from None
