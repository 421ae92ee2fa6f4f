"""Recording one day on the wall clock: forms, decisions, undo and redo go to its journal."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from ortui._advice.explain.instructions import Instruction
from ortui._advice.search.history import AdviceHistory
from ortui._domain.errors import InputError, OrtuiError, RefusedError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.journal_entries import (
    Entry,
    decisions_in_force,
    entries_in_force,
    events_in_force,
    in_force_of_kind,
    undo_chain,
    undo_of,
    undone,
)
from ortui._domain.events.kinds.case_progress import Reinstate
from ortui._domain.events.kinds.edits import JoinCases
from ortui._domain.events.kinds.journal_notes import AcceptFileEdit, CarryOver, TickCall, Undo
from ortui._domain.model.clock import LAST_MINUTE, within_48_hours
from ortui._domain.model.day import Day
from ortui._reports.styled_text import listed
from ortui._reports.wording.sending_for import SendDue, any_sent_for, sends_due
from ortui._sessions.advice_history import dismissal, stored_history
from ortui._sessions.forms import carry_form
from ortui._sessions.forms.concurrent_edits import (
    own_changes_on,
    refuse_outranked_correction,
    standing_answers,
)
from ortui._sessions.forms.form_input import FormInput
from ortui._sessions.forms.form_table import entry_from_form
from ortui._sessions.live.entry_preview import EntryPreview
from ortui._sessions.proposals.proposal import Proposal
from ortui._sessions.session import Session
from ortui._storage.days import earlier_days
from ortui._storage.days.day_store import DayStore, StoredDay, signature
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
        self._open(store)
        if starts_at is not None:
            wall = self.snapshot.day.clock
            begins = wall.timestamp(wall.from_wall(starts_at))
            self._shift = begins + 0.5 - clock()  # the half second keeps clear of rounding
            self._tick()

    def _open(self, store: DayStore) -> None:
        self.store, self._stamp, self.snapshot = store, store.stamp(), store.read()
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
        return replace(self.snapshot.record, night_before=self._night_before())

    def _night_before(self) -> Day | None:
        """What ran on past midnight into this day. A recorder alone knows of no other day."""
        return None

    def catch_up(self) -> bool:
        before, stamp = self.now, self.store.stamp()
        self._tick()
        if stamp == self._stamp and not self.trouble:
            return self.now != before
        trouble = self.trouble
        try:
            self.snapshot, self.trouble = self.store.read(), None
        except OrtuiError as error:
            self._stamp, self.trouble = stamp, error.message
            return self.now != before or trouble != self.trouble
        self._stamp = stamp
        self.changed()
        return True

    def _append(self, make: Callable[[StoredDay], Entry]) -> Entry:
        if self.read_only:
            raise RefusedError("This board is read-only.")
        self._tick()
        self.snapshot = self.store.append(
            lambda latest: replace(make(latest), who=self.who), self._night_before()
        )
        self._stamp = None
        self.changed()
        return self.snapshot.entries[-1]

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
                standing = standing_answers(form, typed, latest.merged)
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
            if isinstance(entry.event, CarryOver | Reinstate):
                _refuse_if_carried(latest, entry.event.case)
            if isinstance(entry.event, CarryOver) and not latest.edited:
                return carry_form.book(self.store, latest, entry.event, entry.typed, self.who)
            return replace(entry, corrects=target)

        return self._append(make)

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
            self.record_shown,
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
        entry.event.refuse_if_impossible(self.record_shown.merged())
        at = entry.event.at
        if self.today:
            at = max(self.now, at)
        elif at >= LAST_MINUTE:  # a past day's edit bears the wall clock, which is not that day's
            at = self.record_shown.day.opens
        return EntryPreview(self, entry, at)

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
        _refuse_if_joined(snapshot, entry)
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

        self._append(make)
        return proposal

    def accept(self) -> Entry:
        """Keep an edit to the day file. The event's `changes` list what it changed."""

        def make(latest: StoredDay) -> Entry:
            words, changes = "accept the edited day file", tuple(latest.changes or ())
            if changes:
                words += f": {listed(changes, most=3)}"
            return Entry(AcceptFileEdit(self.now, changes), words)

        return self._append(make)

    def tick(self, key: str, words: str, *, done: bool = True) -> Entry:
        """Tick a call off, or untick it. `words` name the call."""
        event = TickCall(self.now, key, done)
        return self._append(lambda _: Entry(event, f"{'tick off' if done else 'untick'} {words}"))

    def ticks(self) -> dict[str, Entry]:
        """The calls that are ticked off, by key."""
        ticks = in_force_of_kind(self.snapshot.entries, TickCall)
        latest = {tick.call: (tick.done, entry) for tick, entry in ticks}
        return {key: entry for key, (done, entry) in latest.items() if done}

    def turn_down(self, instruction: Instruction) -> None:
        self._append(lambda _: dismissal(instruction, self.now))

    def _advice_history(self) -> AdviceHistory:
        return stored_history(self.snapshot, self.now)

    def sends_due(self) -> list[SendDue]:
        """The patients whom it is time to send for."""
        if not self.today:
            return []
        recent = sorted(self._earlier_days(), key=lambda day: day.date)[-_RECENT_DAYS:]
        return sends_due(self.drawn_schedule.times, recorded_lately=any_sent_for(recent))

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

    def _undo(self, pick: Callable[[StoredDay], Entry]) -> Entry:
        def make(latest: StoredDay) -> Entry:
            entry = pick(latest)
            if entry.number in undone(latest.entries) or isinstance(entry.event, AcceptFileEdit):
                raise RefusedError(f"Entry {entry.number} is not in force, so it cannot be undone.")
            original, comes_back = undo_chain(latest.entries, entry)
            _refuse_if_joined(latest, original)
            if isinstance(original.event, CarryOver) and not latest.edited:
                carry_form.follow_undo(self.store, original.event, comes_back, self.who)
            return undo_of(latest.entries, entry, self.now)

        return self._append(make)

    def undo_entry(self, number: int) -> Entry:
        return self._undo(lambda latest: self.entry(latest, number))

    def _own(self, latest: StoredDay) -> list[Entry]:
        """This user's entries in force, newest first: undo never reaches a colleague's work."""
        void, me = undone(latest.entries), signature(self.who)
        mine = (e for e in reversed(latest.entries) if e.who == me and not e.from_feed)
        return [entry for entry in mine if entry.number not in void]

    def undo(self) -> str:
        def pick(latest: StoredDay) -> Entry:
            for entry in self._own(latest):
                if not isinstance(entry.event, Undo | AcceptFileEdit):
                    return entry
            raise RefusedError("You have nothing to undo. The history has everyone's entries.")

        undo = self._undo(pick)
        return undo_chain(self.snapshot.entries, undo).original.words

    def redo(self) -> str:
        def pick(latest: StoredDay) -> Entry:
            for entry in self._own(latest):
                if not isinstance(entry.event, Undo):
                    break
                if undo_chain(latest.entries, entry).leaves_it_undone:
                    return entry
            raise RefusedError("There is nothing to redo.")

        undo = self._undo(pick)
        return undo_chain(self.snapshot.entries, undo).original.words


def _refuse_if_carried(snapshot: StoredDay, case: str) -> None:
    for carried, entry in in_force_of_kind(snapshot.entries, CarryOver):
        if carried.case == case:
            raise RefusedError(
                f"{case} was carried to {carried.date}. Undo entry {entry.number} first."
            )


def _refuse_if_joined(snapshot: StoredDay, entry: Entry) -> None:
    """A join took over the case as it then stood, so changing its past would do nothing."""
    for number, later in entries_in_force(snapshot.entries).items():
        join = later.event
        if not isinstance(join, JoinCases) or number <= entry.number:
            continue
        if join.removed in entry.event.case_ids:
            raise RefusedError(
                f"{join.removed} has since been joined to {join.kept}. Undo entry {number} first."
            )
