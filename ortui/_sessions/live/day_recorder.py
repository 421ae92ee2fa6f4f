"""Recording on one day's board. Each entry goes to the journal of the case that it is about."""

import datetime as dt
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cache

from ortui._advice.explain.instructions import Instruction
from ortui._advice.search.history import AdviceHistory
from ortui._domain.errors import InputError, OrtuiError, RefusedError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.guest_entries import Parts, by_journal
from ortui._domain.events.journal_entries import (
    Entry,
    decisions_in_force,
    entries_in_force,
    events_in_force,
    undo_chain,
    undo_of,
    undone,
)
from ortui._domain.events.kinds.case_progress import SentFor
from ortui._domain.events.kinds.journal_notes import (
    AcceptFileEdit,
    CallMade,
    CarryOver,
)
from ortui._domain.events.suite import Guest, Suite
from ortui._domain.model.clock import LAST_MINUTE, short_date, within_48_hours
from ortui._domain.model.day import Day
from ortui._reports.styled_text import listed
from ortui._reports.wording.sending_for import SendDue, any_sent_for, sends_due
from ortui._sessions.advice_history import dismissal, stored_history
from ortui._sessions.forms import carry_form
from ortui._sessions.forms.carried_case import carry_cautions
from ortui._sessions.forms.concurrent_edits import (
    own_changes_on,
    refuse_outranked_correction,
    standing_answers,
)
from ortui._sessions.forms.form_input import FormInput
from ortui._sessions.forms.form_table import entry_from_form
from ortui._sessions.live import last_entry
from ortui._sessions.live.entry_preview import EntryPreview
from ortui._sessions.live.entry_refusals import (
    refuse_a_patient_on_two_lists,
    refuse_half_a_carry,
    refuse_if_carried,
    refuse_if_joined,
)
from ortui._sessions.live.other_journals import OtherJournals, parts_of
from ortui._sessions.proposals.proposal import Proposal
from ortui._sessions.session import Session
from ortui._storage.days import earlier_days
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.days.open_days import OpenDays
from ortui._storage.feed_lock import feed_lock
from ortui._storage.sites.site_file import Settings

_RECENT_DAYS = 5
"""A site that sent for nobody on so many days is taken not to record it."""


class DayRecorder(Session):
    mode = "live"

    def __init__(
        self,
        store: DayStore,
        flags: Settings | None = None,
        *,
        read_only: bool = False,
        starts_at: int | None = None,
        who: str = "",
        clock: Callable[[], float] = time.time,
    ) -> None:
        """With `starts_at`, the clock runs on from that wall time: a rehearsal."""
        super().__init__(store.site_path, flags or {})
        self.read_only, self.who, self._clock = read_only, who, clock
        self.rehearsal, self._shift = starts_at is not None, 0.0
        self._read_earlier_days = cache(self._earlier_days_on_disk)
        self._opened = time.time()
        self._known_as_mine: set[tuple[dt.date, int]] = set()
        """Entries that were made here, or that this person has been asked about."""
        self._open(store)
        if starts_at is not None:
            wall = self.snapshot.day.clock
            begins = wall.timestamp(wall.from_wall(starts_at))
            self._shift = begins + 0.5 - clock()  # the half second keeps clear of rounding
            self._tick()

    def _open(self, store: DayStore) -> None:
        stamp, snapshot = store.stamp(), store.read()
        self._open_days = OpenDays(store.path.parent, store.site, min(store.journal.patience, 3))
        self.store, self._stamp = store, stamp
        self.snapshot = replace(snapshot, suite=self._open_days.around(snapshot.day.date))
        self.last_journal = snapshot.day.date
        """The day whose journal took this session's last entry."""
        self.trouble: str | None = None
        """Why the files cannot be read just now; the board keeps showing the last good state."""
        self._forget_earlier_days()
        self._tick()
        self.changed()

    def _board_time(self) -> float:
        """The timestamp that the board shows, which in a rehearsal is not the real one."""
        return self._clock() + self._shift

    def _tick(self) -> None:
        elapsed = self.snapshot.day.clock.elapsed(self._board_time())
        self.now = within_48_hours(elapsed)
        self.today = self.now == elapsed

    def _record(self) -> DayRecord:
        record = self.snapshot.record
        if self.today or self.now:
            return record
        return replace(record, suite=replace(record.suite, has_begun=False))

    def catch_up(self) -> bool:
        now, trouble, snapshot, today = self.now, self.trouble, self.snapshot, self.today
        stamp = self.store.stamp()
        self._tick()
        if stamp != self._stamp or self.trouble:
            self._stamp = stamp
            try:
                self.snapshot, self.trouble = self.store.read(self.snapshot.suite), None
            except OrtuiError as error:
                self.trouble = error.message
        self._read_other_days()
        if self.snapshot is not snapshot or self.today != today:
            self.changed()
            return True
        return self.now != now or self.trouble != trouble

    def _read_other_days(self) -> None:
        old, new = self.snapshot.suite, self._open_days.around(self.snapshot.day.date)
        if new is not old:
            self.snapshot = replace(self.snapshot, suite=new)
            self.changed()
            # A day joins the forecast once its last case ends, as it does for `ortui advise`.
            if _finished(new, self.snapshot.day.date) != _finished(old, self.snapshot.day.date):
                self._forget_earlier_days()

    @property
    def guests(self) -> dict[str, Guest]:
        return self.snapshot.guests

    @contextmanager
    def _writing(self) -> Iterator[None]:
        if self.read_only:
            raise RefusedError("This board is read-only.")
        self._read_other_days()
        # A journal's lock holds off its own writers, but not one who fills the room from another.
        is_shared = any(each.case.waiting or each.case.running for each in self.guests.values())
        folder, patience = self.store.path.parent, self.store.journal.patience
        with feed_lock(folder, patience) if is_shared else nullcontext():
            self._tick()
            self._read_other_days()
            try:
                yield
            finally:
                self._stamp = None
                self._read_other_days()
                self.changed()

    def _append(self, make: Callable[[StoredDay], Entry], about: Collection[str] = ()) -> Entry:
        """`about` names the cases that the entry may concern, so that their journals are found.

        It returns the entry in this board's names and times, with its number in `last_journal`.
        """
        with self._writing():
            if about and self.snapshot.suite.days:
                latest = self.store.read(self.snapshot.suite)
                guests = latest.guests
                if any(latest.suite.name_on_board(latest.merged, name) in guests for name in about):
                    entry = make(latest)
                    # Its own journal would refuse it too, but in another day's names and times.
                    entry.event.refuse_if_impossible(latest.with_guests)
                    return self._append_parts(latest, entry, by_journal(entry.event, guests))
            return self._append_to(self.snapshot.day.date, make)

    def _append_parts(self, latest: StoredDay, entry: Entry, parts: Parts) -> Entry:
        """One entry holds the rest, so that they are undone together."""
        journals, elsewhere = OtherJournals(self.store, latest, self.who), parts.elsewhere
        self.snapshot = latest
        if parts.own:
            date, main = latest.day.date, replace(entry, event=parts.own)
        else:
            (guest, event), *elsewhere = elsewhere
            date, main = guest.home.date, journals.at_home(entry, guest, event)
        with journals.parts(entry, elsewhere) as written:
            stored = self._append_to(date, lambda _: replace(main, parts=written))
        words = stored.words if isinstance(entry.event, CarryOver) else entry.words
        return replace(stored, event=entry.event, words=words)

    def _append_to(self, date: dt.date, make: Callable[[StoredDay], Entry]) -> Entry:
        journals = OtherJournals(self.store, self.snapshot, self.who)
        store = journals.store_of(date)

        def checked(latest: StoredDay) -> Entry:
            entry = make(latest)
            if isinstance(entry.event, CarryOver):
                refuse_if_carried(latest, entry.event.case)
            else:
                refuse_a_patient_on_two_lists(latest, entry)
            if isinstance(entry.event, CarryOver) and not latest.edited:
                entry = carry_form.book(store, latest, entry.event, entry.typed, self.who)
            return replace(entry, who=self.who)

        written = store.append(checked, journals.suite_of(date))
        if store is self.store:
            self.snapshot = written
        self.last_journal = date
        self._known_as_mine.add((date, written.entries[-1].number))
        return written.entries[-1]

    def record(
        self,
        form: str,
        typed: Mapping[str, str],
        correcting: int | None = None,
        *,
        ahead: bool = True,
        opened_with: Mapping[str, str] | None = None,
    ) -> Entry:
        """Store the entry that a filled-in form makes. Without `ahead`, a future time is refused.

        An emergency with no room, unless it is unplaced, goes where the advice says. With
        `opened_with`, the answers that the form began with, an edit or a correction saves only
        what differs from them.
        """
        if correcting is None:
            typed = self.with_room(form, typed)

        def make(latest: StoredDay) -> Entry:
            record, target, standing = latest.record, None, None
            if correcting is not None:
                target = self.original(latest, correcting).number
                record = replace(record, events=events_in_force(latest.entries, before=target))
                standing = entries_in_force(latest.entries)[target].typed
            elif opened_with is not None:
                standing = standing_answers(form, typed, latest.suite, latest.merged)
            given = dict(typed)
            if opened_with is not None and standing is not None:
                given = own_changes_on(standing, opened_with, typed, latest.merged)
            answers = FormInput(self.with_flags(record), self.now, self.today, given, latest.system)
            entry = entry_from_form(form, answers)
            if not ahead and entry.event.at > self.now:
                raise InputError(
                    f"{answers.show(entry.event.at)} is still to come. "
                    "Record it when it has happened."
                ).within("at")
            if target is not None:
                refuse_outranked_correction(latest.entries, target, entry.event)
            return replace(entry, corrects=target)

        is_about_a_case = correcting is None and "case" in typed
        return self._append(make, [typed["case"].strip()] if is_about_a_case else ())

    def with_room(self, form: str, typed: Mapping[str, str]) -> Mapping[str, str]:
        """The answers, with the advised room for an emergency that has none and is not unplaced.

        It is slow, so it runs before the journal is locked.
        """
        if form != "emergency" or typed.get("room", "").strip() or typed.get("unplaced"):
            return typed
        return {**typed, "room": self._draft(form, typed).typed["room"]}

    def _draft(self, form: str, typed: Mapping[str, str]) -> Entry:
        self._tick()
        answers = FormInput(
            self.with_flags(self.snapshot.record),
            self.now,
            self.today,
            dict(typed),
            self.snapshot.system,
            self.advice_inputs,
        )
        return entry_from_form(form, answers)

    def preview(self, form: str, typed: Mapping[str, str]) -> EntryPreview:
        """What recording this form would do, with everyone's latest entries. Nothing is stored."""
        self.catch_up()
        entry = self._draft(form, typed)
        entry.event.refuse_if_impossible(self.snapshot.with_guests)
        at = entry.event.at
        if self.today:
            at = max(self.now, at)
        elif at >= LAST_MINUTE:  # a past day's edit bears the wall clock, which is not that day's
            at = self.record_shown.day.opens
        return EntryPreview(self, entry, at, self._carry_cautions(entry))

    def _carry_cautions(self, entry: Entry) -> list[str]:
        if not isinstance(entry.event, CarryOver):
            return []
        guest = self.guests.get(entry.event.case)
        home = guest.home.merged if guest else self.snapshot.merged
        case = guest.case if guest else home.case(entry.event.case)
        target = OtherJournals(self.store, self.snapshot, self.who).store_of(entry.event.date)
        return carry_cautions(home, case, target, entry.typed)

    def cautions(self, form: str, typed: Mapping[str, str]) -> list[str]:
        """What must be said before this form is recorded. Refusing it is left to `record`."""
        try:
            return self.preview(form, typed).cautions
        except OrtuiError:
            return []

    @staticmethod
    def entry(snapshot: StoredDay, number: int) -> Entry:
        if not 1 <= number <= len(snapshot.entries):
            raise InputError(
                f"There is no entry {number}; the journal has {len(snapshot.entries)}."
            )
        return snapshot.entries[number - 1]

    def original(self, snapshot: StoredDay, number: int) -> Entry:
        """The entry that a correction of this one would replace."""
        entry = self.entry(snapshot, number)
        if not entry.typed:
            raise RefusedError(f"Entry {number} was not made with a form: undo it instead.")
        entry = self.entry(snapshot, entry.corrects or number)
        if entry.number not in entries_in_force(snapshot.entries):
            raise RefusedError(
                f"Entry {entry.number} was undone or replaced, so it is not in force."
            )
        refuse_if_joined(snapshot, entry)
        return entry

    def typed_for(self, number: int) -> dict[str, str]:
        """What was typed for an entry or its latest correction, to fill the form again."""
        return dict(
            entries_in_force(self.snapshot.entries)[
                self.original(self.snapshot, number).number
            ].typed
        )

    def apply(self, proposal: Proposal) -> Proposal:
        def make(latest: StoredDay) -> Entry:
            nonlocal proposal
            view = self.with_flags(latest.record).view(self.now)
            proposal = proposal.rechecked(view, self.past_days)
            return proposal.entry()

        self._append(make, proposal.event.case_ids)
        return proposal

    def accept(self) -> Entry:
        """Keep an edit to the day file. The event's `changes` list what it changed."""

        def make(latest: StoredDay) -> Entry:
            words, changes = "accept the edited day file", tuple(latest.changes or ())
            if changes:
                words += f": {listed(changes, most=3)}"
            return Entry(AcceptFileEdit(self.now, changes), words)

        return self._append(make)

    def tick(self, call: CallMade, people: str) -> Entry:
        words = f"{'tick off' if call.done else 'untick'} the call about {call.case} to {people}"
        return self._append(lambda _: Entry(call, words), [call.case])

    def turn_down(self, instruction: Instruction) -> None:
        self._append(lambda _: dismissal(instruction, self.now))

    def _advice_history(self) -> AdviceHistory:
        return stored_history(self.snapshot, self.now)

    def sends_due(self) -> list[SendDue]:
        """The patients whom it is time to send for."""
        if not self.today:
            return []
        recent = sorted(self._earlier_days(), key=lambda day: day.date)[-_RECENT_DAYS:]
        sent_today = any(isinstance(event, SentFor) for event in self.snapshot.record.events)
        is_in_use = sent_today or any_sent_for(recent)
        return sends_due(self.drawn_schedule.times, recorded_lately=is_in_use)

    def _forget_earlier_days(self) -> None:
        self._past_days.cache_clear()
        self._read_earlier_days.cache_clear()

    def _earlier_days(self) -> Sequence[Day]:
        return self._read_earlier_days()

    def _earlier_days_on_disk(self) -> Sequence[Day]:
        return earlier_days.read_earlier_days(
            self.store.path, self.snapshot.day.date, self.store.site
        )

    def decisions(self) -> Sequence[Entry]:
        return decisions_in_force(self.snapshot.entries)

    def _undo(self, date: dt.date, number: int) -> Entry:
        journals = OtherJournals(self.store, self.snapshot, self.who)

        def make(latest: StoredDay) -> Entry:
            entry = self.entry(latest, number)
            if entry.number in undone(latest.entries) or isinstance(entry.event, AcceptFileEdit):
                raise RefusedError(f"Entry {entry.number} is not in force, so it cannot be undone.")
            refuse_if_joined(latest, undo_chain(latest.entries, entry).original)
            now = self.now + latest.day.clock.midnight_of(self.snapshot.day.clock)
            return undo_of(latest.entries, entry, max(now, 0))

        # The parts go first: a carried case that has since been started cannot be taken back.
        stored = journals.store_of(date).read()
        original, comes_back = undo_chain(stored.entries, self.entry(stored, number))
        parts = () if stored.edited else parts_of(original)
        make(stored)
        if original.carried_from and not comes_back:
            refuse_half_a_carry(journals.store_of(original.carried_from.date), date, original)
        journals.follow(parts, in_force=comes_back)
        try:
            return self._append_to(date, make)
        except OrtuiError:
            journals.follow(parts, in_force=not comes_back)
            raise

    def undo_entry(self, number: int) -> Entry:
        with self._writing():
            return self._undo(self.snapshot.day.date, number)

    def undo_last(self, *, redo: bool = False, ask: bool = False) -> tuple[Entry, str]:
        """Returns the new entry, and the words of the one that it takes back or makes again."""
        with self._writing():
            board = self.snapshot = self.store.read(self.snapshot.suite)
            others = OtherJournals(self.store, board, self.who).lately_written()
            own = last_entry.own_entries(self.who, board, others)
            day, entry = last_entry.to_redo(own) if redo else last_entry.to_undo(own)
            words = undo_chain(day.entries, entry).original.words
            if day is not board:
                words += f", from the list of {short_date(day.day.date)}"
            if ask:
                self._ask_once_if_made_elsewhere(day.day.date, entry, words)
            return self._undo(day.day.date, entry.number), words

    def _ask_once_if_made_elsewhere(self, date: dt.date, entry: Entry, words: str) -> None:
        """Two people who share an account and give no name look like one."""
        if entry.instant > self._opened and (date, entry.number) not in self._known_as_mine:
            self._known_as_mine.add((date, entry.number))
            raise RefusedError(f"Undo again if this, from another terminal, is yours: {words}.")

    def undo(self) -> str:
        return self.undo_last(ask=True)[1]

    def redo(self) -> str:
        return self.undo_last(redo=True)[1]


def _finished(suite: Suite, before: dt.date) -> list[Day]:
    days = (other.merged for other in suite.days if other.date < before)
    return [day for day in days if earlier_days.is_finished(day)]
