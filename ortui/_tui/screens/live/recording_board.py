"""The live board's keys that record what happens to a patient."""

from collections.abc import Mapping, Sequence
from functools import partial

from ortui._advice.search.closed_rooms import RoomToOpen, room_to_open, rooms_to_open
from ortui._domain.errors import RefusedError
from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.open_work import STILL_DUE
from ortui._domain.model.day import NO_ROOM, Case
from ortui._domain.model.patient_status import IN_PROGRESS, ON_THE_WAY, WAITING, Status
from ortui._domain.model.room import room_name
from ortui._reports.styled_text import listed
from ortui._reports.wording.other_days import LeftOver
from ortui._reports.wording.patient_status import ON_THE_BOARD, status_without_slot
from ortui._reports.wording.sentences import capital
from ortui._sessions.forms.form_input import exact
from ortui._sessions.forms.form_table import FORMS
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.event_json import to_stored
from ortui._tui.screens.base.menu import Menu, MenuItem
from ortui._tui.screens.board.board import Board
from ortui._tui.screens.live import hold_up_menus
from ortui._tui.screens.live.entry_forms import EntryForm, describe_case

_PLACE_AHEAD = 30
"""A new emergency that cannot start for longer than this is left in the queue unasked."""


class RecordingBoard(Board):
    """Picks the case that a key is about, asks what is needed, and records it."""

    @property
    def live(self) -> LiveSession:
        assert isinstance(self.app.session, LiveSession)
        return self.app.session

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

        began_long_ago = name == "start" and entry.event.at < self.live.now - STILL_DUE
        if began_long_ago and subject in self.live.guests and not entry.corrects:
            self.ask("end", {"case": subject})
        if entry.corrects or not case:
            return
        if name == "emergency" and (case.ready or 0) <= self.live.now + _PLACE_AHEAD:
            self.do_place()
        elif name == "ready" and case.id in self.score.view.slots:
            self._offer_later_turn(case)
        elif name in ("cancel", "reinstate", "carry"):
            self.offer_calls({case.room} - {NO_ROOM}, {case.id})

    def _offer_later_turn(self, case: Case) -> None:
        """A case that is ready again takes its old turn, which a stand-in may be on the way to."""
        view = self.score.view
        behind = view.queue(case.room)[view.queues[case.room].index(case.id) + 1 :]
        if not (places := [k for k, slot in enumerate(behind, 1) if slot.case.on_the_way]):
            return

        def go_behind() -> None:
            what_if = self.app.what_if(self.score)
            for _ in range(places[-1]):
                what_if.reorder(case.id, 1)
            if proposal := what_if.proposal():
                self.apply(proposal)

        stand_in = behind[places[-1] - 1].id
        items = [
            MenuItem(f"{stand_in}, who is on the way; {case.id} follows", go_behind),
            MenuItem(f"{case.id}, in its old turn", lambda: None),
        ]
        self.app.open(Menu(f"Who goes first in {room_name(case.room)}?", items))

    def _case_in_state(self, *states: Status) -> Case:
        """The selected case if it is in one of these states, or else the room's first that is."""
        if case := self.off_chart_case:
            if case.status not in states:
                raise RefusedError(f"{case.id} is {status_without_slot(case)}.")
            return case

        slots = [self.slot, *self.score.view.by_room[self.room]]
        if not (slot := next((each for each in slots if each.status in states), None)):
            raise RefusedError(f"{self.room} has no {ON_THE_BOARD[states[0]]} case.")
        return slot.case

    def _ask_about_case(self, name: str, *states: Status) -> None:
        self.ask(name, {"case": self._case_in_state(*states).id})

    def do_start(self) -> None:
        if (case := self._case_in_state(*WAITING)).unplaced:
            raise RefusedError(
                f"{case.id} has no room yet. {self.app.keymap.shown('place')} places it."
            )
        self.ask("start", {"case": case.id})

    def do_end(self) -> None:
        self._ask_about_case("end", *IN_PROGRESS)

    def do_sent_for(self) -> None:
        self._ask_about_case("sent-for", *WAITING)

    def do_in_holding(self) -> None:
        self._ask_about_case("in-holding", *WAITING)

    def do_back_to_ward(self) -> None:
        self._ask_about_case("back-to-ward", *ON_THE_WAY)

    def do_closing(self) -> None:
        self._ask_about_case("closing", *IN_PROGRESS)

    def do_more(self) -> None:
        self._ask_about_case("more", *IN_PROGRESS, *WAITING)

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
        case, reasons = self._case_in_state(*WAITING), self.score.view.site.reasons
        self._ask_why("not-ready", case, reasons.blocked, "Until a time, or for another reason...")

    def do_no_bed(self) -> None:
        case, reasons = self._case_in_state(*IN_PROGRESS), self.score.view.site.reasons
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
        if (case := self.off_chart_case) and case.block:
            self._ask_about_case("place", *WAITING)  # it has no time, so there is none to preview
        elif case:
            self.do_place()
        else:
            super().do_move()

    def do_left_over(self) -> None:
        if not (left := self.live.left_over()):
            raise RefusedError("Nothing is left from earlier days.")
        set_aside = partial(self._offer_to_set_aside, left)
        self.app.open(hold_up_menus.left_over_menu(left, self._settle, set_aside))

    def _offer_to_set_aside(self, left: Sequence[LeftOver]) -> None:
        never_started = [each for each in left if each.case.waiting]
        names = [each.case.id for each in never_started]

        def set_aside() -> None:
            self.live.catch_up()  # a colleague may have taken one up meanwhile
            still_left = {each.lasting_name for each in self.live.left_over() if each.case.waiting}
            chosen = [each for each in never_started if each.lasting_name in still_left]
            for each in chosen:
                self.live.record("set-aside", {"case": each.lasting_name})
            done = listed([each.case.id for each in chosen]) or "none"
            undo = self.app.keymap.shown("undo")
            self.app.say(f"Set {done} aside. {undo} brings them back one by one.")

        items = [
            MenuItem("No", lambda: None, "n"),
            MenuItem("Yes, none of them is still waiting", set_aside, "y"),
        ]
        self.app.open(Menu(f"Stop asking about {listed(names)}?", items))

    def _settle(self, left: LeftOver) -> None:
        def ask(form: str) -> None:
            snapshot = self.live.snapshot
            name = snapshot.suite.name_on_board(snapshot.merged, left.lasting_name)
            self.ask(form, {"case": name})

        def item(text: str, form: str, key: str) -> MenuItem:
            return MenuItem(text, partial(ask, form), key)

        if left.case.running:
            ask("end")
            return
        set_aside = partial(self._record, "set-aside", {"case": left.lasting_name})
        items = [
            item("It is cancelled; it can then be carried to another day", "cancel", "x"),
            item("Do it today: give it a room", "place", "p"),
            item("It was done: record its start, then its end", "start", "s"),
            MenuItem("It was dealt with elsewhere: set it aside", set_aside, "a"),
        ]
        self.app.open(Menu(f"{left.case.id} was never started", items))

    def do_cancel(self) -> None:
        if self.case.cancelled is not None:
            self._ask_about_case("reinstate", Status.OFF_THE_LIST)
        else:
            self._ask_about_case("cancel", *WAITING)

    def do_carry(self) -> None:
        if self.cursor.case and self.case.status is Status.DONE:  # it was abandoned
            self.ask("carry", {"case": self.case.id})
        else:
            self._ask_about_case("carry", Status.OFF_THE_LIST)

    def do_emergency(self) -> None:
        self.ask("emergency", {})
