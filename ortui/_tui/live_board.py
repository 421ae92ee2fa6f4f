"""The board on the wall clock, and recording what happens."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ortui._domain.clock import parse_typed
from ortui._domain.errors import InputError, RefusedError
from ortui._domain.slot import Slot, State
from ortui._reports.lines import Span
from ortui._reports.words import capital
from ortui._sessions import edits
from ortui._sessions.answers import exact
from ortui._sessions.forms import FLAGS, FORMS, LABELS, TIMES
from ortui._sessions.live import Live
from ortui._tui.board import Board
from ortui._tui.form import Field, FormPage
from ortui._tui.history import HistoryPage
from ortui._tui.menu import Item, Menu

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp

_POLL_SECONDS = 0.5
_MENU = {
    "close": "c",
    "out-of-use": "o",
    "surgeon-late": "l",
    "surgeon": "s",
    "anaesthetist-late": "L",
    "anaesthetist": "S",
    "staff": "n",
    "add-case": "a",
    "edit-case": "e",
    "remove-case": "d",
    "add-room": "A",
    "edit-room": "E",
    "remove-room": "D",
}


class LiveBoard(Board):
    def __init__(self, app: "BoardApp") -> None:
        super().__init__(app)
        app.set_interval(_POLL_SECONDS, self._poll)

    @property
    def live(self) -> Live:
        assert isinstance(self.app.session, Live)
        return self.app.session

    def _poll(self) -> None:
        known = len(self.live.snapshot.entries)
        if self.live.catch_up():
            if new := self.live.snapshot.entries[known:]:
                self.app.say(f"{new[-1].who}: {new[-1].words}", "heading")
            elif self.app.notice.role != "bad":
                self.app.say("")
            self.app.redraw()

    def status(self) -> str:
        live = self.live
        when = "live" if live.today else "this day is over" if live.now else "not begun"
        return when + ", rehearsal" * live.rehearsal + ", read-only" * live.read_only

    def banner(self) -> str | None:
        if self.live.trouble:
            folder = f"{self.live.store.journal.path.parent}/"
            return f"NOT UP TO DATE. {self.live.trouble.replace(folder, '')}"
        if self.live.snapshot.edited:
            key = self.app.keymap.shown("record")
            return f"The day file was edited. Restore it, or keep the edit: {key}, then y."
        return None

    def hints(self) -> Sequence[tuple[str, str]]:
        recording = [
            ("start", "start"),
            ("end", "end"),
            ("more", "more"),
            ("emergency", "emergency"),
            ("record", "record"),
        ]
        if not self.score.view.slots:
            recording = [("record", "add cases and rooms"), ("emergency", "emergency")]
        return [
            *([] if self.live.read_only else recording),
            ("choose", "options"),
            ("optimise", "optimise"),
            ("advice", "advice"),
            ("what_if", "what-if"),
            ("attention", "attention"),
            ("undo", "undo"),
            ("history", "history"),
            ("quit", "quit"),
            ("help", "help"),
        ]

    def ask(self, name: str, known: Mapping[str, str], correcting: int | None = None) -> None:
        """Open a form. What is `known` fills its fields, or stands as it is where it has none."""
        if self.live.read_only:
            raise RefusedError("This board is read-only.")
        form, show = FORMS[name], self.score.view.day.clock.show
        shown = {
            key: show(parse_typed(text[1:])) if key in TIMES and text.startswith("=") else text
            for key, text in known.items()
        }
        fields = []
        for key in form.fields:
            label, hint = LABELS.get(key, (key.title(), "930, 9:30 or 9.30" * (key in TIMES)))
            hint = "empty for the best one" if (name, key) == ("emergency", "room") else hint
            fields.append(Field(key, label, shown.get(key, ""), hint, key in FLAGS))

        def submit(typed: dict[str, str]) -> None:
            changed = {key: text for key, text in typed.items() if text != shown.get(key)}
            self._record(name, {**known, **changed}, correcting)

        subject = "" if form.subject in form.fields else known.get(form.subject, "")
        title = (
            f"Correct entry {correcting}: " * bool(correcting)
            + form.title
            + f": {subject}" * bool(subject)
        )
        self.app.open(FormPage(self.app, title, fields, submit))

    def _record(self, name: str, typed: dict[str, str], correcting: int | None) -> None:
        live = self.live
        live.catch_up()
        at, clock = typed.get("at", "").strip(), self.score.view.day.clock
        if live.today and at[:1].isdigit() and clock.typed(at, live.now, past=True) > live.now:
            raise InputError(f"at: {at} is still to come. Record it when it has happened.")
        entry = live.record(name, typed, correcting)
        self.app.say(f"{capital(entry.words)}. {self.app.keymap.shown('undo')} undoes it.")
        view, subject = self.score.view, entry.event.subject
        self.chart.case = ""
        if name in ("emergency", "add-case", "cancel") and subject in view.slots:
            self.chart.pick_case(view, subject)
            if name == "emergency" and not correcting:
                self.do_place()
        elif name == "add-room":
            self.chart.pick_room(view, subject)

    def _case(self, *states: State) -> Slot:
        """The selected case if it is in one of these states, or else the room's first that is."""
        slots = [self.slot, *self.score.view.by_room[self.room]]
        if not (found := next((slot for slot in slots if slot.state in states), None)):
            raise RefusedError(f"{self.room} has no {states[0].value} case.")
        return found

    def do_start(self) -> None:
        self.ask("start", {"case": self._case(State.WAITING).id})

    def do_end(self) -> None:
        self.ask("end", {"case": self._case(State.RUNNING, State.OVERDUE).id})

    def do_more(self) -> None:
        self.ask("more", {"case": self._case(State.RUNNING, State.OVERDUE, State.WAITING).id})

    def do_not_ready(self) -> None:
        self.ask("not-ready", {"case": self._case(State.WAITING).id})

    def do_cancel(self) -> None:
        cancelled = self.slot.state is State.CANCELLED
        slot = self.slot if cancelled else self._case(State.WAITING)
        self.ask("reinstate" if cancelled else "cancel", {"case": slot.id})

    def do_emergency(self) -> None:
        self.ask("emergency", {})

    def _starting_point(self, name: str) -> dict[str, str]:
        view, subject = self.score.view, FORMS[name].subject
        if name == "add-case":
            room, slots = view.day.room(self.room), view.by_room[self.room]
            free = max(
                [room.open, view.free[room.id], *(s.end + view.site.timing.turnover for s in slots)]
            )
            surgeon = slots[-1].case.surgeon if slots else None
            return {"room": room.id, "planned": exact(free), "surgeon": surgeon or ""}
        if name == "add-room":
            return {"open": "=08:00", "close": "=16:00"}
        if name == "edit-case":
            return {"case": self.slot.id, **edits.case_answers(self.slot.case)}
        if name == "edit-room":
            return edits.room_answers(view.day.room(self.room)) | {"room": self.room}
        if name == "surgeon-late":
            return {"name": ((slot := self.chart.slot(view)) and slot.case.surgeon) or ""}
        if name == "anaesthetist-late":
            return {"name": view.day.room(self.room).anaesthetist or ""}
        if subject == "case":
            return {"case": self.slot.id}
        return {"room": self.room} if subject == "room" else {}

    def _choose(self, name: str) -> None:
        self.ask(name, self._starting_point(name))

    def do_record(self) -> None:
        items = [
            Item([Span(FORMS[name].title)], partial(self._choose, name), key)
            for name, key in _MENU.items()
        ]
        if self.live.snapshot.edited:
            items.insert(0, Item([Span("Keep the edit to the day file")], self.live.accept, "y"))
        self.app.open(Menu(self.app, "Record", items))

    def do_history(self) -> None:
        self.app.open(HistoryPage(self.app, self.live, self.ask))
