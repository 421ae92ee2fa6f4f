"""The board on the wall clock: its news, prompts and warnings, and its other pages."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from ortui._advice.search.closed_rooms import rooms_to_open
from ortui._domain.errors import RefusedError
from ortui._reports.pages import score_report
from ortui._reports.styled_text import Span
from ortui._reports.wording.sentences import capital, signer
from ortui._reports.wording.team_shortages import team_shortages
from ortui._sessions.forms.form_input import exact
from ortui._sessions.forms.form_table import FORMS
from ortui._storage.days.day_store import StoredDay
from ortui._tui.screens.base.menu import Menu, MenuItem
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.screens.live import event_form_fields, live_status
from ortui._tui.screens.live.entry_forms import EntryForm
from ortui._tui.screens.live.feed_page import FeedPage
from ortui._tui.screens.live.history_page import HistoryPage
from ortui._tui.screens.live.recording_board import RecordingBoard

_POLL_SECONDS = 0.5
_NEWS_MINUTES = 2
_READING_SECONDS = 2
"""A key this soon after news has changed the prompt was meant for the patient named before."""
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


class LiveBoard(RecordingBoard):
    def __init__(self) -> None:
        super().__init__()
        self._date, self._heard_at = self.live.date, 0
        self._prompted: str | None = None
        """The patient whom the screen says to send for."""
        self._prompt_read_by = 0.0

    def on_mount(self) -> None:
        self.set_interval(_POLL_SECONDS, self._poll)

    def _poll(self) -> None:
        known, prompted = self.live.snapshot, self._prompted
        if self.live.catch_up() or self.live.date != self._date:
            self.app.act(partial(self._caught_up, known))
        if prompted and prompted != self._prompted:
            self._prompt_read_by = time.monotonic() + _READING_SECONDS

    def _caught_up(self, known: StoredDay) -> None:
        live = self.live
        if live.date != self._date:
            self._show_new_day()
            self.app.show_news(f"A new day: {score_report.date_text(live.view)}.")
            self._heard_at = live.now
        elif new := live_status.entries_since(known, live.snapshot):
            earlier = f" ({len(new) - 1} more in the history)" if len(new) > 1 else ""
            who = "Record system" if new[-1].from_feed else signer(new[-1].who)
            self.app.show_news(f"{who}: {new[-1].words}{earlier}")
            self._heard_at = live.now
        elif live.now > self._heard_at + _NEWS_MINUTES:
            self.app.news = None

    def _show_new_day(self) -> None:
        """Close the pages about the day before, except a form that can go on."""
        before, self._date, page = self._date, self.live.date, self.app.screen
        if not (isinstance(page, EntryForm) and page.follow_to_the_next_day(before)):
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
            losers = (
                loser.id
                for each in self.app.adviser.instructions
                for loser in each.losers
                if loser.kind == "case"
            )
            if first.case.id in losers:
                text += " But the advice puts it back."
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
            KeyHint("choose", "compare"),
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

    def do_stay_on(self) -> None:
        """The form starts out as the first shortage of teams needs it."""
        teams = [item.id for item in self.score.view.site.equipment if item.all_cases]
        if not teams:
            raise RefusedError("This site has no roster of teams. Record a later closing instead.")
        known = {"item": teams[0]}
        for short in team_shortages(self.live.drawn_schedule.times)[:1]:
            missing = len(short.rooms) - short.teams
            known = {"item": short.item, "from": exact(short.at), "count": str(missing)}
        self.ask("stay-on", known)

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
            MenuItem("The day before that has a list", partial(show, -1), "p"),
        ]
        if away:
            items.insert(0, MenuItem("Back to today", partial(show, 0), "t"))
        self.app.open(Menu("Open which day?", items))

    def do_history(self) -> None:
        self.app.open(HistoryPage(self.live, self.ask))

    def do_handover(self) -> None:
        from ortui._tui.screens.live.handover_page import HandoverPage

        self.app.open(HandoverPage(self.live, self.ask))
