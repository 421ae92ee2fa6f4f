"""The live board's session: it follows the date, last night's cases and the feed's state."""

import atexit
import datetime as dt
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from ortui._domain.errors import OrtuiError, RefusedError, StaleError
from ortui._domain.events.journal_entries import Entry, in_force_of_kind
from ortui._domain.events.kinds.journal_notes import AcknowledgeFeedWarnings
from ortui._domain.model.clock import wall_time
from ortui._domain.model.day import Day
from ortui._domain.schedule.overnight import overnight_ids, past_midnight
from ortui._sessions.live.day_recorder import DayRecorder
from ortui._sessions.live.feed_health import FeedStatus, feed_status
from ortui._sessions.live.feed_questions import Answer, Question, event_for_answer, questions
from ortui._sessions.live.left_from_yesterday import left_over, waiting_tonight
from ortui._sessions.live.record_system_differences import SystemDifference, system_differences
from ortui._storage.days.day_folder import day_store
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.days.journal import file_stamp
from ortui._storage.feed_status import STATUS_NAME, FeedActivity, read_status
from ortui._storage.sites.site_file import Settings, folder_site
from ortui._storage.upkeep.scratch_copy import scratch_copy

_ONE_DAY = dt.timedelta(days=1)
_DAWN_HOUR = 6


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
        self._night: Day | None = None
        self._scratch: TemporaryDirectory[str] | None = None
        super().__init__(
            store, flags, read_only=read_only, starts_at=starts_at, who=who, clock=clock
        )
        self.folder, self._follows = store.path.parent, follows
        self._home, self._home_store = self.date, store
        """Today, or the day that was named."""
        self._stuck = False
        """`trouble` is with the new day, which cannot be opened."""
        self._neighbours: dict[dt.date, DayRecorder] = {}
        self._left_over: str | None = None
        self._overnight_entries = self._overnight_undone = 0
        """How many of this user's latest entries, and undos, went to yesterday's journal."""
        self._heard: FeedActivity | None = None
        self._heard_stamp: object = None
        self._yesterday_seen: StoredDay | None = None
        self._status: FeedStatus | None = None
        self._asked: tuple[StoredDay, list[Question]] | None = None
        self._look_around()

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
        follows = starts_at is None
        live = cls(
            store,
            flags,
            read_only=read_only,
            starts_at=starts_at,
            who=who,
            clock=clock,
            follows=follows,
        )
        if follows and live._night_goes_on(live.date - _ONE_DAY):
            live._move_home(live.date - _ONE_DAY)
            live._look_around()
        return live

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
        self._home_store, self._neighbours = store, {}
        self._open(store)
        self._overnight_entries = self._overnight_undone = 0
        self._look_around()

    def open_day(self, offset: int) -> None:
        """Go on or back from the day that is shown; 0 returns to today."""
        date = self.date + offset * _ONE_DAY if offset else self._home
        if date == self._home:
            self._open(self._home_store)
        else:
            store = self._store_of(date)
            if date < self._home and not store.path.exists():
                raise RefusedError(f"This folder has no day for {date}.")
            self._open(store)
        self._overnight_entries = self._overnight_undone = 0
        self._look_around()

    def catch_up(self) -> bool:
        before = self.date, self.trouble
        if self._stuck:
            self.trouble = None
        changed = super().catch_up()
        if self._follows:
            self._roll_over()
        return self._look_around() or changed or before != (self.date, self.trouble)

    def _store_of(self, date: dt.date) -> DayStore:
        return day_store(self.folder, date, self.store.site, self.store.journal.patience)

    def _neighbour(self, date: dt.date) -> DayRecorder | None:
        """Another day of the folder, up to date; None if it cannot be read."""
        try:
            if date not in self._neighbours:
                store = self._store_of(date)
                self._neighbours[date] = DayRecorder(
                    store,
                    self.flags,
                    read_only=self.read_only,
                    who=self.who,
                    clock=self._board_time,
                )
        except OrtuiError:
            return None
        self._neighbours[date].catch_up()
        return self._neighbours[date]

    def _wall_time(self) -> dt.datetime:
        return wall_time(self.snapshot.day.site.zone, self._clock())

    def _night_goes_on(self, date: dt.date) -> bool:
        """Whether to stay on `date` after midnight: it has patients waiting, and today has none."""
        now = self._wall_time()
        if now.date() != date + _ONE_DAY or now.hour >= _DAWN_HOUR:
            return False
        night = self._neighbour(date)
        if not night or not waiting_tonight(night.snapshot.merged):
            return False
        morning = self._neighbour(now.date())
        cases = morning.snapshot.merged.cases if morning else ()
        return not any(case.emergency or case.actual_start is not None for case in cases)

    def _roll_over(self) -> None:
        today, self._stuck = self._wall_time().date(), False
        if today > self._home and not self._night_goes_on(self._home):
            try:
                self._move_home(today)
            except OrtuiError as error:
                self._stuck, self.trouble = not self.trouble, self.trouble or error.message

    def _move_home(self, date: dt.date) -> None:
        """Make `date` today. The board follows, unless the user has opened another day."""
        store = self._store_of(date)
        if self.date == self._home:
            self._open(store)
        self._home, self._home_store, self._neighbours = date, store, {}
        self._overnight_entries = self._overnight_undone = 0

    def _yesterday(self) -> DayRecorder | None:
        return self._neighbour(self.date - _ONE_DAY)

    def _look_around(self) -> bool:
        """Take in yesterday's cases and the feed's state. True if either changed."""
        before = self._night, self._left_over, self._status
        self._night = self._left_over = None
        if yesterday := self._yesterday():
            self._night = past_midnight(yesterday.snapshot.merged)
            self._relearn_if_changed(yesterday.snapshot)
        if not yesterday or yesterday.trouble:
            self._left_over = "Yesterday cannot be read: a case from last night may be missing."
        elif self.today:
            self._left_over = left_over(yesterday.snapshot.merged, self.now)
        if self._night != before[0]:
            self.changed()
        if (stamp := file_stamp(self.folder / STATUS_NAME)) != self._heard_stamp:
            self._heard, self._heard_stamp = read_status(self.folder), stamp
        if self._heard:
            seen = max(_acknowledged(each.snapshot) for each in (self, yesterday) if each)
            self._status = feed_status(self._heard, self.snapshot.merged, self._clock(), seen)
        else:
            self._status = None
        return before != (self._night, self._left_over, self._status)

    def _relearn_if_changed(self, yesterday: StoredDay) -> None:
        """Yesterday joins the forecast once its last case ends, as it does for `ortui advise`."""
        before, self._yesterday_seen = self._yesterday_seen, yesterday
        if before is not None and before is not yesterday:
            self._forget_earlier_days()
            self.changed()

    def _night_before(self) -> Day | None:
        return self._night

    def left_over(self) -> str | None:
        return self._left_over

    def record(
        self,
        form: str,
        typed: Mapping[str, str],
        correcting: int | None = None,
        *,
        ahead: bool = True,
        opened_with: Mapping[str, str] | None = None,
    ) -> Entry:
        """An entry about a case that ran past midnight goes to yesterday's journal."""
        self._look_around()
        guests = overnight_ids(self._night, self.snapshot.merged) if self._night else {}
        guest = None if correcting else guests.get(typed.get("case", ""))
        if not guest or not (yesterday := self._yesterday()):
            return super().record(form, typed, correcting, ahead=ahead, opened_with=opened_with)
        name = guest.id
        if form not in ("end", "more", "closing", "no-bed"):
            raise RefusedError(f"{name} is on yesterday's list. Open yesterday to change it.")
        entry = yesterday.record(form, {**typed, "case": name}, ahead=ahead)
        self._overnight_entries, self._overnight_undone = self._overnight_entries + 1, 0
        self._look_around()
        return entry

    def _append(self, make: Callable[[StoredDay], Entry]) -> Entry:
        entry = super()._append(make)
        self._overnight_entries = self._overnight_undone = 0
        self._look_around()
        return entry

    def undo(self) -> str:
        if self._overnight_entries and (yesterday := self._yesterday()):
            return self._stepped(yesterday.undo(), -1)
        return super().undo()

    def redo(self) -> str:
        if self._overnight_undone and (yesterday := self._yesterday()):
            return self._stepped(yesterday.redo(), 1)
        return super().redo()

    def _stepped(self, words: str, step: int) -> str:
        self._overnight_entries += step
        self._overnight_undone -= step
        self._look_around()
        return words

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


def _acknowledged(snapshot: StoredDay) -> float:
    acknowledgements = in_force_of_kind(snapshot.entries, AcknowledgeFeedWarnings)
    return acknowledgements[-1][0].until if acknowledgements else 0


def open_questions(snapshot: StoredDay) -> list[Question]:
    return questions(snapshot.merged, snapshot.system, snapshot.answered)
