"""The live board's session: it follows the date and the feed's state."""

import atexit
import datetime as dt
import time
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from ortui._domain.errors import OrtuiError, RefusedError, StaleError
from ortui._domain.events.journal_entries import Entry, in_force_of_kind
from ortui._domain.events.kinds.journal_notes import AcknowledgeFeedWarnings
from ortui._domain.model.clock import wall_time
from ortui._sessions.live.day_recorder import DayRecorder
from ortui._sessions.live.feed_health import FeedStatus, feed_status
from ortui._sessions.live.feed_questions import Answer, Question, event_for_answer, questions
from ortui._sessions.live.record_system_differences import SystemDifference, system_differences
from ortui._storage.days.day_folder import day_store
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.days.journal import file_stamp
from ortui._storage.feed_status import STATUS_NAME, FeedActivity, read_status
from ortui._storage.sites.site_file import Settings, folder_site
from ortui._storage.upkeep.scratch_copy import scratch_copy

_ONE_DAY = dt.timedelta(days=1)


class LiveSession(DayRecorder):
    def __init__(
        self,
        store: DayStore,
        flags: Settings | None = None,
        *,
        read_only: bool = False,
        starts_at: int | None = None,
        who: str = "",
        clock: Callable[[], float] = time.time,
        follows: bool = False,
    ) -> None:
        """With `follows`, it moves on to each new day in the store's folder."""
        self._scratch: TemporaryDirectory[str] | None = None
        super().__init__(
            store, flags, read_only=read_only, starts_at=starts_at, who=who, clock=clock
        )
        self.folder, self._follows = store.path.parent, follows
        self._home, self._home_store = self.date, store
        """Today, or the day that was named."""
        self._stuck = False
        """`trouble` is with the new day, which cannot be opened."""
        self._heard: FeedActivity | None = None
        self._heard_stamp: object = None
        self._status: FeedStatus | None = None
        self._asked: tuple[StoredDay, list[Question]] | None = None
        self._read_feed_status()

    @classmethod
    def following(
        cls,
        folder: Path,
        flags: Settings | None = None,
        site: Path | None = None,
        *,
        read_only: bool = False,
        starts_at: int | None = None,
        who: str = "",
        clock: Callable[[], float] = time.time,
    ) -> "LiveSession":
        """Today in a folder, whether or not it has a file yet."""
        today = wall_time(folder_site(folder, site).zone, clock()).date()
        store = day_store(folder, today, site, patience=3)
        return cls(
            store,
            flags,
            read_only=read_only,
            starts_at=starts_at,
            who=who,
            clock=clock,
            follows=starts_at is None,
        )

    @property
    def date(self) -> dt.date:
        return self.snapshot.day.date

    @property
    def day_words(self) -> str:
        days = (self.date - self._home).days
        named = {0: "", 1: "tomorrow", -1: "yesterday"}
        return named.get(days, f"{abs(days)} days {'ahead' if days > 0 else 'ago'}")

    @property
    def on_scratch_copy(self) -> bool:
        return self._scratch is not None

    @property
    def rehearses_for_real(self) -> bool:
        """Whether a made-up clock's times would go into the real journal."""
        return self.rehearsal and not (self.on_scratch_copy or self.read_only)

    def use_scratch_copy(self) -> None:
        """Go on in a copy of the folder, which is deleted when the program ends."""
        scratch = TemporaryDirectory(prefix="ortui-scratch-")
        store = scratch_copy(self._home_store, self._home, Path(scratch.name))
        atexit.register(scratch.cleanup)
        self._scratch, self.folder, self.site_path = scratch, store.path.parent, store.site_path
        self._home_store = store
        self._open(store)
        self._read_feed_status()

    def open_day(self, offset: int) -> None:
        """Go on or back from the day that is shown; 0 returns to today."""
        date = self.date + offset * _ONE_DAY if offset else self._home
        if offset < 0 and date < self._home:  # over a weekend, or any day with no list
            date = max((each for each in self._open_days.paths() if each <= date), default=date)
        if date == self._home:
            self._open(self._home_store)
        else:
            store = self._store_of(date)
            if date < self._home and not store.path.exists():
                raise RefusedError(f"This folder has no day for {date}.")
            self._open(store)
        self._read_feed_status()

    def catch_up(self) -> bool:
        before = self.date, self.trouble
        if self._stuck:
            self.trouble = None
        changed = super().catch_up()
        if self._follows:
            self._roll_over()
        return self._read_feed_status() or changed or before != (self.date, self.trouble)

    def _store_of(self, date: dt.date) -> DayStore:
        return day_store(self.folder, date, self.store.site, self.store.journal.patience)

    def _roll_over(self) -> None:
        """Make the wall's date today. The board follows, unless the user has opened another day."""
        today, self._stuck = wall_time(self.snapshot.day.site.zone, self._clock()).date(), False
        if today <= self._home:
            return
        try:
            store = self._store_of(today)
            if self.date == self._home:
                self._open(store)
            self._home, self._home_store = today, store
        except OrtuiError as error:
            self._stuck, self.trouble = not self.trouble, self.trouble or error.message

    def _read_feed_status(self) -> bool:
        """True if it has changed."""
        before, self._status = self._status, None
        if (stamp := file_stamp(self.folder / STATUS_NAME)) != self._heard_stamp:
            self._heard, self._heard_stamp = read_status(self.folder), stamp
        if self._heard:
            journals = (self.snapshot.as_other_day, *self.snapshot.suite.days)
            seen = max(_acknowledged(each.entries) for each in journals)
            self._status = feed_status(self._heard, self.snapshot.merged, self._clock(), seen)
        return before != self._status

    def _append(self, make: Callable[[StoredDay], Entry], about: Collection[str] = ()) -> Entry:
        entry = super()._append(make, about)
        self._read_feed_status()
        return entry

    def feed_status(self) -> FeedStatus | None:
        """None where no feed has run."""
        return self._status

    def acknowledge_refusals(self) -> Entry:
        """Clear the feed's warning on every board, until there is new trouble."""
        times = [refusal.when for refusal in self._heard.refusals] if self._heard else []
        event = AcknowledgeFeedWarnings(self.now, max([self._clock(), *times]))
        return self._append(lambda _: Entry(event, "acknowledge the feed's warning"))

    def questions(self) -> list[Question]:
        if not self._asked or self._asked[0] is not self.snapshot:
            self._asked = self.snapshot, open_questions(self.snapshot)
        return self._asked[1]

    def system_differences(self) -> list[SystemDifference]:
        """Without a feed there is no system to compare with."""
        snapshot = self.snapshot
        if not (self._heard or any(entry.from_feed for entry in snapshot.entries)):
            return []
        return system_differences(snapshot.merged, snapshot.system, self.view.in_force)

    def answer(self, question: Question, answer: Answer) -> Entry:
        def make(latest: StoredDay) -> Entry:
            if not any(
                q.key == question.key and answer in q.answers for q in open_questions(latest)
            ):
                raise StaleError("That has been settled or has changed meanwhile. Look again.")
            return Entry(
                *event_for_answer(latest.merged, latest.system, question, answer, self.now)
            )

        return self._append(make)


def _acknowledged(entries: Sequence[Entry]) -> float:
    acknowledgements = in_force_of_kind(entries, AcknowledgeFeedWarnings)
    return acknowledgements[-1][0].until if acknowledgements else 0


def open_questions(snapshot: StoredDay) -> list[Question]:
    return questions(snapshot.merged, snapshot.system, snapshot.answered)
