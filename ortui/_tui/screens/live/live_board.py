"""The board on the wall clock, and recording what happens."""

import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from ortui._advice.explain.deadline_remedies import RoomToOpen, room_to_open, rooms_to_open
from ortui._domain.errors import RefusedError
from ortui._domain.events.journal_entries import Entry
from ortui._domain.model.day import Case
from ortui._domain.schedule.slot import State
from ortui._reports.pages import score_report
from ortui._reports.styled_text import Span
from ortui._reports.wording.hold_ups import status_without_slot
from ortui._reports.wording.sentences import capital, signer
from ortui._sessions.forms.form_input import exact
from ortui._sessions.forms.form_table import FORMS
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.event_json import to_stored
from ortui._tui.screens.base.menu import Menu, MenuItem
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.screens.board.board import Board
from ortui._tui.screens.live import event_form_fields, hold_up_menus, live_status
from ortui._tui.screens.live.entry_forms import EntryForm, describe_case
from ortui._tui.screens.live.feed_page import FeedPage
from ortui._tui.screens.live.history_page import HistoryPage

_POLL_SECONDS = 0.5
_NEWS_MINUTES = 2
_READING_SECONDS = 2
"""A key this soon after news has changed the prompt was meant for the patient named before."""
_PLACE_AHEAD = 30
"""A new emergency that cannot start for longer than this is left in the queue unasked."""
_RECORD_MENU_KEYS = {
    "close": "c",
    "open": "w",
    "out-of-use": "o",
    "item-out": "i",
    "surgeon-late": "l",
    "surgeon": "s",
    "anaesthetist-late": "L",
    "anaesthetist": "S",
    "staff": "n",
    "add-case": "a",
    "edit-case": "e",
    "remove-case": "d",
    "join": "j",
    "add-room": "A",
    "edit-room": "E",
    "remove-room": "D",
}
_SCRATCH_KEY = "p"
_IN_PROGRESS = (State.RUNNING, State.OVERDUE)


class LiveBoard(Board):
    def __init__(self) -> None:
        super().__init__()
        self._date, self._heard_at = self.live.date, 0
        self._prompted: str | None = None
        """The patient whom the screen says to send for."""
        self._prompt_read_by = 0.0

    def on_mount(self) -> None:
        self.set_interval(_POLL_SECONDS, self._poll)

    @property
    def live(self) -> LiveSession:
        assert isinstance(self.app.session, LiveSession)
        return self.app.session

    def _poll(self) -> None:
        known, prompted = len(self.live.snapshot.entries), self._prompted
        if self.live.catch_up() or self.live.date != self._date:
            self.app.act(partial(self._caught_up, known))
        if prompted and prompted != self._prompted:
            self._prompt_read_by = time.monotonic() + _READING_SECONDS

    def _caught_up(self, known: int) -> None:
        live = self.live
        if live.date != self._date:
            self._show_new_day()
            self.app.show_news(f"A new day: {score_report.date_text(live.view)}.")
            self._heard_at = live.now
        elif new := live.snapshot.entries[known:]:
            earlier = f" ({len(new) - 1} more in the history)" if len(new) > 1 else ""
            who = "Record system" if new[-1].from_feed else signer(new[-1].who)
            self.app.show_news(f"{who}: {new[-1].words}{earlier}")
            self._heard_at = live.now
        elif live.now > self._heard_at + _NEWS_MINUTES:
            self.app.news = None

    def _show_new_day(self) -> None:
        """Close the pages about the day before, unless an emergency is being typed."""
        self._date = self.live.date
        if not (isinstance(self.app.screen, EntryForm) and self.app.screen.outlives_the_day):
            self.app.close_all()
        self.reset_for_new_day()
        # A day that has yet to begin is opened to check its plan.
        self.app.show_booked = live_status.not_begun(self.live)

    def title_text(self) -> str:
        if live_status.not_begun(self.live):
            return f"{score_report.date_text(self.score.view)}  {self.mode_text()}"
        return super().title_text()

    def mode_text(self) -> str:
        text = live_status.mode_text(self.live)
        return f"{text}, scratch copy" if self.live.on_scratch_copy else text

    def remarks(self) -> Sequence[str]:
        said = []
        if status := self.live.feed_status():
            said.append(status.words)
        if lacking := len(self.live.system_differences()):
            said.append(f"{lacking} not in the system ({self.app.keymap.shown('feed')})")
        return [*super().remarks(), *said] if self.app.show_booked else [*said, *super().remarks()]

    def case_notes(self, name: str) -> Sequence[str]:
        return [each.words for each in self.live.system_differences() if each.case == name]

    def warnings(self) -> list[Span]:
        said = live_status.warnings(self.live, self.app.keymap)
        if self.live.rehearses_for_real:
            offer = f"For a scratch copy: {self.app.keymap.shown('record')}, then {_SCRATCH_KEY}."
            said.append(Span(f"This rehearsal records in the real journal. {offer}", "warning"))
        return said

    def prompts(self) -> list[Span]:
        if self.live.read_only:
            return super().prompts()

        view, keys, said = self.score.view, self.app.keymap.shown, super().prompts()
        for closed in rooms_to_open(view)[:1]:
            said.append(Span(f"{closed.sentence(view)} {keys('open_room')} does it.", "warning"))
        self._prompted = None
        if due := self.live.sends_due():
            picked = [each for each in due if each.case.id == self.cursor.case]
            first = (picked or due)[0]
            self._prompted, more = first.case.id, f" ({len(due) - 1} more)" if due[1:] else ""
            text = f"{first.words(view)}. {keys('sent_as_prompted')} when sent{more}."
            said.append(Span(text, "key"))
        return said

    def key_hints(self) -> Sequence[KeyHint]:
        if self.live.read_only:
            first = []
        elif (case := self.off_chart_case) and case.waiting:
            first = [KeyHint("ready", "ready") if case.block else KeyHint("place", "place")]
            first += [KeyHint("cancel", "cancel"), KeyHint("details", "details")]
            first += [KeyHint("emergency", "emergency"), KeyHint("record", "record")]
        elif self.score.view.slots:
            first = [
                KeyHint("start", "start"),
                KeyHint("end", "end"),
                KeyHint("emergency", "emergency"),
            ]
            first.append(KeyHint("record", "record"))
        else:
            first = [KeyHint("record", "add cases and rooms"), KeyHint("emergency", "emergency")]
        return [
            *first,
            KeyHint("advice", "advice"),
            KeyHint("find", "find"),
            KeyHint("palette", "more"),
            KeyHint("not_ready", "not ready"),
            KeyHint("choose", "options"),
            KeyHint("move", "move"),
            KeyHint("evening", "evening"),
            KeyHint("handover", "handover"),
            KeyHint("more", "longer"),
            KeyHint("undo", "undo"),
            KeyHint("attention", "attention"),
            KeyHint("tell", "calls"),
            KeyHint("cases", "cases"),
            KeyHint("history", "history"),
            KeyHint("quit", "quit"),
            KeyHint("help", "help"),
        ]

    def ask(self, name: str, known: Mapping[str, str], correcting: int | None = None) -> None:
        """Open the form `name`, filled from `known`, to record an event or correct an entry."""
        self._refuse_if_read_only()
        recorded = partial(self._recorded, name)
        self.app.open(EntryForm(self.live, name, known, recorded, correcting))

    def _refuse_if_read_only(self) -> None:
        if self.live.read_only:
            raise RefusedError("This board is read-only.")

    def _record(self, name: str, typed: Mapping[str, str]) -> None:
        """Record without a form, unless there is a caution to be read on one."""
        if self.live.cautions(name, typed):
            self.ask(name, typed)
        else:
            self._recorded(name, self.live.record(name, typed, ahead=False))

    def _recorded(self, name: str, entry: Entry) -> None:
        """Confirm an entry, select what it is about, and open whatever comes next."""
        keys = self.app.keymap.shown
        carry = f"; {keys('carry')} carries it over to another day" if name == "cancel" else ""
        self.app.say(f"{capital(entry.words)}. {keys('undo')} undoes it{carry}.")

        subject = to_stored(entry.event).subject
        case = self.score.view.day.find(subject)
        if name in ("start", "end", "not-ready"):
            self.cursor.case = None
        elif name == "add-room":
            self.do_pick_room(subject)
        elif case and name in ("emergency", "add-case", "cancel", "reinstate", "ready"):
            self.do_pick_case(subject)

        if entry.corrects or not case:
            return
        if name == "emergency" and (case.ready or 0) <= self.live.now + _PLACE_AHEAD:
            self.do_place()
        elif name in ("cancel", "reinstate"):
            self.offer_calls(entry)

    def _case_in_state(self, *states: State) -> Case:
        """The selected case if it is in one of these states, or else the room's first that is."""
        if case := self.off_chart_case:
            if (State.WAITING if case.waiting else State.CANCELLED) not in states:
                raise RefusedError(f"{case.id} is {status_without_slot(case)}.")
            return case

        slots = [self.slot, *self.score.view.by_room[self.room]]
        if not (slot := next((each for each in slots if each.state in states), None)):
            raise RefusedError(f"{self.room} has no {states[0].value} case.")
        return slot.case

    def _ask_about_case(self, name: str, *states: State) -> None:
        self.ask(name, {"case": self._case_in_state(*states).id})

    def do_start(self) -> None:
        if (case := self._case_in_state(State.WAITING)).unplaced:
            raise RefusedError(
                f"{case.id} has no room yet. {self.app.keymap.shown('place')} places it."
            )
        self.ask("start", {"case": case.id})

    def do_end(self) -> None:
        self._ask_about_case("end", *_IN_PROGRESS)

    def do_sent_for(self) -> None:
        self._ask_about_case("sent-for", State.WAITING)

    def do_in_holding(self) -> None:
        self._ask_about_case("in-holding", State.WAITING)

    def do_closing(self) -> None:
        self._ask_about_case("closing", *_IN_PROGRESS)

    def do_more(self) -> None:
        self._ask_about_case("more", *_IN_PROGRESS, State.WAITING)

    def _ask_why(self, name: str, case: Case, reasons: Sequence[str], other: str) -> None:
        self._refuse_if_read_only()
        menu = hold_up_menus.reason_menu(
            f"{FORMS[name].title}: {describe_case(self.score.view, case.id)}",
            reasons,
            lambda reason: self._record(name, {"case": case.id, "reason": reason}),
            MenuItem(other, partial(self.ask, name, {"case": case.id})),
        )
        self.app.open(menu)

    def do_not_ready(self) -> None:
        case, reasons = self._case_in_state(State.WAITING), self.score.view.site.reasons
        self._ask_why("not-ready", case, reasons.blocked, "Until a time, or for another reason...")

    def do_no_bed(self) -> None:
        case, reasons = self._case_in_state(*_IN_PROGRESS), self.score.view.site.reasons
        self._ask_why("no-bed", case, reasons.no_bed, "For another reason, or since earlier...")

    def do_ready(self) -> None:
        """It is about the selected case if that is not ready; otherwise about a blocked one."""
        view = self.score.view
        slot = self.cursor.slot(view)
        selected = self.off_chart_case or (slot.case if slot else None)

        def ask(case: Case) -> None:
            self.ask("ready", {"case": case.id})

        if selected and selected.waiting and (selected.block or (selected.ready or 0) > view.now):
            ask(selected)
        elif len(view.blocked) == 1:
            ask(view.blocked[0])
        elif view.blocked:
            self.app.open(hold_up_menus.blocked_menu(view, ask))
        else:
            raise RefusedError("Nobody is blocked.")

    def do_sent_as_prompted(self) -> None:
        self._refuse_if_read_only()
        if not self._prompted:
            key = self.app.keymap.shown("sent_for")
            raise RefusedError(f"Nobody is due to be sent for. {key} records it for any patient.")
        if not self.is_active or time.monotonic() < self._prompt_read_by:
            self._prompt_read_by = 0
            raise RefusedError(
                f"The prompt is now about {self._prompted}. Read it, and press again."
            )
        self._record("sent-for", {"case": self._prompted})

    def do_open_room(self) -> None:
        if not (offers := rooms_to_open(self.score.view)):
            raise RefusedError("No emergency is waiting for a room to open.")
        self._open_room(offers[0])

    def _open_room(self, closed: RoomToOpen) -> None:
        typed = {"room": closed.room, "from": exact(closed.from_)}
        self._recorded("open", self.live.record("open", typed))
        self.do_pick_case(closed.case)
        super().do_place()

    def do_place(self) -> None:
        view = self.score.view
        if (closed := room_to_open(view, self.case_to_place())) and not self.live.read_only:
            accept = partial(self._open_room, closed)
            self.app.open(hold_up_menus.open_room_menu(view, closed, accept))
        else:
            super().do_place()

    def do_choose(self) -> None:
        if (case := self.off_chart_case) and case.block:
            self.do_ready()
        else:
            super().do_choose()

    def do_move(self) -> None:
        if self.off_chart_case:
            self._ask_about_case("place", State.WAITING)
        else:
            super().do_move()

    def do_cancel(self) -> None:
        if self.case.cancelled is not None:
            self._ask_about_case("reinstate", State.CANCELLED)
        else:
            self._ask_about_case("cancel", State.WAITING)

    def do_carry(self) -> None:
        self._ask_about_case("carry", State.CANCELLED)

    def do_emergency(self) -> None:
        self.ask("emergency", {})

    def _open_form(self, name: str) -> None:
        view, subject = self.score.view, FORMS[name].subject
        known: dict[str, str] = {}
        if name == "add-room":
            known = {"open": "=08:00", "close": "=16:00"}
        elif subject == "case" or (
            name == "surgeon-late" and (self.off_chart_case or self.cursor.slot(view))
        ):
            known = event_form_fields.about_case(name, self.case)
        elif subject == "room" or name in ("add-case", "anaesthetist-late"):
            known = event_form_fields.about_room(view, name, view.day.room(self.room))
        self.ask(name, known)

    def _accept(self) -> None:
        self.app.say(f"{capital(self.live.accept().words)}.")

    def _use_scratch_copy(self) -> None:
        self.live.use_scratch_copy()
        self._show_new_day()
        self.app.say("On a scratch copy: nothing from here on is kept. Earlier entries stay real.")

    def _other_records(self) -> list[MenuItem]:
        view = self.score.view
        applies: dict[str, object] = {
            "item-out": view.site.equipment,
            "join": self.live.feed_status(),
        }
        applies["open"] = any(room.open > view.now for room in view.day.rooms)
        items = [
            MenuItem(FORMS[name].title, partial(self._open_form, name), key)
            for name, key in _RECORD_MENU_KEYS.items()
            if applies.get(name, True)
        ]
        if self.live.rehearses_for_real:
            items.append(
                MenuItem("Practise on a scratch copy", self._use_scratch_copy, _SCRATCH_KEY)
            )
        if self.live.snapshot.edited:
            items.insert(0, MenuItem("Keep the edit to the day file", self._accept, "y"))
        return items

    def commands(self) -> dict[str, Callable[[], object]]:
        records = {f"record: {item.text.lower()}": item.pick for item in self._other_records()}
        return records | super().commands()

    def do_record(self) -> None:
        self.app.open(Menu("Record", self._other_records()))

    def do_feed(self) -> None:
        self.app.open(FeedPage(self.live, self.do_pick_case))

    def do_other_day(self) -> None:
        def show(offset: int) -> None:
            self.live.open_day(offset)
            self._show_new_day()

        away = bool(self.live.day_words)
        items = [
            MenuItem("The next day" if away else "Tomorrow", partial(show, 1), "n"),
            MenuItem("The day before" if away else "Yesterday", partial(show, -1), "p"),
        ]
        if away:
            items.insert(0, MenuItem("Back to today", partial(show, 0), "t"))
        self.app.open(Menu("Open which day?", items))

    def do_history(self) -> None:
        self.app.open(HistoryPage(self.live, self.ask))

    def do_handover(self) -> None:
        from ortui._tui.screens.live.handover_page import HandoverPage

        self.app.open(HandoverPage(self.live, self.ask))
