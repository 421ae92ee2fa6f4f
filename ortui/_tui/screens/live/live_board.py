"""The board on the wall clock, and recording what happens."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from ortui._domain.errors import RefusedError
from ortui._domain.model.room import room_name
from ortui._domain.schedule.slot import Slot, State
from ortui._reports.pages import score_report
from ortui._reports.styled_text import Span
from ortui._reports.wording.sentences import capital
from ortui._sessions.forms.concurrent_edits import BothChangedError
from ortui._sessions.forms.form_table import FORMS
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.event_json import to_stored
from ortui._tui.screens.base.form_page import FormPage
from ortui._tui.screens.base.menu import Menu, MenuItem
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.screens.board.board import Board
from ortui._tui.screens.live import event_form_fields, live_status
from ortui._tui.screens.live.feed_page import FeedPage
from ortui._tui.screens.live.history_page import HistoryPage

_POLL_SECONDS = 0.5
_NEWS_MINUTES = 2
_RECORD_MENU_KEYS = {
    "close": "c",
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


class _NewEmergencyForm(FormPage):
    """The one page that stays open when the day changes."""


class LiveBoard(Board):
    def __init__(self) -> None:
        super().__init__()
        self._date, self._heard_at = self.live.date, 0

    def on_mount(self) -> None:
        self.set_interval(_POLL_SECONDS, self._poll)

    @property
    def live(self) -> LiveSession:
        assert isinstance(self.app.session, LiveSession)
        return self.app.session

    def _poll(self) -> None:
        known = len(self.live.snapshot.entries)
        if self.live.catch_up() or self.live.date != self._date:
            self.app.act(partial(self._caught_up, known))

    def _caught_up(self, known: int) -> None:
        live = self.live
        if live.date != self._date:
            self._show_new_day()
            self.app.show_news(f"A new day: {score_report.date_text(live.view)}.")
            self._heard_at = live.now
        elif new := live.snapshot.entries[known:]:
            earlier = f" ({len(new) - 1} more in the history)" if len(new) > 1 else ""
            who = "Record system" if new[-1].from_feed else new[-1].who
            self.app.show_news(f"{who}: {new[-1].words}{earlier}")
            self._heard_at = live.now
        elif live.now > self._heard_at + _NEWS_MINUTES:
            self.app.news = None

    def _show_new_day(self) -> None:
        """Close the pages about the day before, unless an emergency is being typed."""
        self._date = self.live.date
        if not isinstance(self.app.screen, _NewEmergencyForm):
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

    def key_hints(self) -> Sequence[KeyHint]:
        if self.live.read_only:
            first = []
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
            KeyHint("choose", "options"),
            KeyHint("move", "move"),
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
        """Open the form `name`, to record an event or to correct the entry `correcting`.

        `known` fills the form's fields. Values that have no field are submitted as they are.
        """
        if self.live.read_only:
            raise RefusedError("This board is read-only.")
        form, fields = FORMS[name], event_form_fields.fields_of(self.live, name, known)

        opened_with = dict(known)

        def submit(typed: dict[str, str]) -> None:
            changed = {f.name: typed[f.name] for f in fields if typed[f.name] != f.text}
            try:
                self._record(name, {**opened_with, **changed}, correcting, opened_with)
            except BothChangedError as error:
                opened_with.update(error.theirs)  # now seen, so the next Enter is the answer
                raise RefusedError(
                    f"{error} Replace it with yours? Enter does; or type both, or Esc keeps theirs."
                ) from None

        title = f"Correct entry {correcting}: {form.title}" if correcting else form.title
        if form.subject not in form.fields and (subject := known.get(form.subject)):
            title += f": {self._describe_case(subject) if form.subject == 'case' else subject}"
        page = _NewEmergencyForm if name == "emergency" and not correcting else FormPage
        self.app.open(page(title, fields, submit))

    def _describe_case(self, name: str) -> str:
        """Return a case's id, room and procedure: enough to notice that it is the wrong case."""
        if not (slot := self.score.view.slots.get(name)):
            return name
        where = f"{name} in {room_name(slot.case.room)}"
        return f"{where}, {slot.case.procedure}" if slot.case.procedure else where

    def _record(
        self,
        name: str,
        typed: dict[str, str],
        correcting: int | None,
        opened_with: Mapping[str, str],
    ) -> None:
        entry = self.live.record(
            name, typed, correcting, ahead=False, advised=False, opened_with=opened_with
        )
        keys = self.app.keymap.shown
        carry = f"; {keys('carry')} carries it over to another day" if name == "cancel" else ""
        self.app.say(f"{capital(entry.words)}. {keys('undo')} undoes it{carry}.")
        view, subject = self.score.view, to_stored(entry.event).subject
        if name in ("start", "end"):
            self.cursor.case = None
        elif name == "add-room":
            self.do_pick_room(subject)
        elif name in ("emergency", "add-case", "cancel", "reinstate") and subject in view.slots:
            self.do_pick_case(subject)
        if correcting or subject not in view.slots:
            return
        if name == "emergency":
            self.do_place()
        elif name in ("cancel", "reinstate"):
            self.offer_calls(entry)

    def _case_in_state(self, *states: State) -> Slot:
        """The selected case if it is in one of these states, or else the room's first that is."""
        slots = [self.slot, *self.score.view.by_room[self.room]]
        if not (slot := next((each for each in slots if each.state in states), None)):
            raise RefusedError(f"{self.room} has no {states[0].value} case.")
        return slot

    def _ask_about_case(self, name: str, *states: State) -> None:
        self.ask(name, {"case": self._case_in_state(*states).id})

    def do_start(self) -> None:
        self._ask_about_case("start", State.WAITING)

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

    def do_not_ready(self) -> None:
        self._ask_about_case("not-ready", State.WAITING)

    def do_cancel(self) -> None:
        if self.slot.state is State.CANCELLED:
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
        elif subject == "case" or (name == "surgeon-late" and self.cursor.slot(view)):
            known = event_form_fields.about_case(name, self.slot)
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
        applies = {"item-out": self.score.view.site.equipment, "join": self.live.feed_status()}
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
