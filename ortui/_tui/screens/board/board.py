"""The main page, and what it offers whether the day is replayed or live."""

from collections.abc import Callable, Container, Sequence
from functools import partial

from ortui._domain.events.decisions import after
from ortui._domain.model.patient_status import Status
from ortui._reports.drawn_schedule import expected_in
from ortui._reports.gantt.legend import BROKEN, DECIDE
from ortui._reports.pages import score_report
from ortui._reports.styled_text import Line, Span, count, wrap
from ortui._reports.wording.forecast_basis import basis_words
from ortui._reports.wording.room_alerts import AlertKind, RoomAlert
from ortui._reports.wording.sending_for import put_back
from ortui._reports.wording.team_shortages import team_shortages
from ortui._sessions.call_sheet import CallSheet
from ortui._sessions.calls_due import calls_not_made
from ortui._sessions.proposals.proposal import Proposal
from ortui._storage.user_settings import remember
from ortui._tui.app.actions import GROUPS
from ortui._tui.app.whole_day_search import usual_limits
from ortui._tui.runtime import terminal_features
from ortui._tui.runtime.themes import load_theme, theme_files
from ortui._tui.screens.base.menu import Menu, MenuItem
from ortui._tui.screens.base.text_page import TextPage, TextSheet
from ortui._tui.screens.board import advice_panel, case_details_text
from ortui._tui.screens.board.pending_page import PendingPage
from ortui._tui.screens.board.what_if_page import WhatIfPage
from ortui._tui.screens.pages import advice_menus, choice_finders
from ortui._tui.screens.pages.call_list_page import CallListPage
from ortui._tui.screens.pages.comparison_page import ComparisonPage, OtherPage
from ortui._tui.screens.pages.optimise_page import OptimisePage
from ortui._tui.screens.pages.replan_page import ReplanPage
from ortui._tui.widgets.gantt import GanttContent
from ortui._tui.widgets.gantt_cursor import GanttCursor
from ortui._tui.widgets.window_sizes import TALL, WIDE

_LONGEST_ECHO = 120
"""The user has just read a longer decision, and the call list will spell it out."""


class Board(PendingPage):
    def __init__(self) -> None:
        super().__init__(GanttCursor())
        self._advice_height = 1
        self._visited: str | None = None
        """The room that the attention key last went to."""
        if self.app.first_room:
            self.do_pick_room(self.app.first_room)

    def mode_text(self) -> str:
        return self.app.session.mode

    def warnings(self) -> list[Span]:
        """Return the trouble that stays on show until it is put right."""
        return []

    def title_text(self) -> str:
        view = self.score.view
        return f"{score_report.date_text(view)}  {score_report.view_text(view)}  {self.mode_text()}"

    def remarks(self) -> Sequence[str]:
        listed = self.score.view.day.cases
        done = sum(case.status is Status.DONE for case in listed)
        running = sum(case.running for case in listed)
        cases = f"{done} done, {running} running, {sum(case.waiting for case in listed)} waiting"
        calls = self.app.adviser.calls_to_make
        to_make = [f"{count(calls, 'call')} ({self.app.keymap.shown('tell')})"] if calls else []
        return [*to_make, *(super().remarks() or [cases])]

    def alarms(self) -> Sequence[str]:
        return self.app.alarms(self.score)

    def gantt_content(self) -> GanttContent:
        roles = {
            alert.room: "bad" if alert.kind.about_deadline else "warning"
            for alert in self.app.adviser.alerts
        }
        show_ranges = not self.app.show_booked
        return GanttContent(self.schedule, roles, show_ranges, rows_below=self.pending_height)

    def prompts(self) -> list[Span]:
        """Return what is to be done now, each with its key."""
        view, said = self.score.view, []
        for short in team_shortages(self.app.session.drawn_schedule.times)[:1]:
            when = "now" if short.at == view.now else f"at {view.day.clock.show(short.at)}"
            need = f"{count(len(short.rooms), 'room')}, {count(short.teams, short.item)}"
            key = self.app.keymap.shown("evening")
            said.append(Span(f"Short of staff {when}: {need}. {key} shows the evening.", "warning"))
        return said

    @property
    def _advice_rows(self) -> int:
        return 2 if self.app.size.height < TALL else 4

    def _alerts_to_list(self) -> list[RoomAlert]:
        """Return the room alerts. A narrow window omits those that the alarm or advice gives."""
        width = self.app.size.width
        alerts = [each for each in self.app.adviser.alerts if each.kind is not AlertKind.TEAMS]
        if width >= WIDE:
            return alerts
        told = advice_panel.instructions_that_fit(self.app.adviser.instructions, self._advice_rows)
        # A room's advice alert stands for its instruction of most gain, and is ordered by that.
        day = self.app.session.view.day
        said = {
            (AlertKind.ADVICE, case.room or each.room, -each.gain)
            for each in told
            if (case := day.find(each.case))
        }
        if len(self.alarms()) == 1:
            alerts = [alert for alert in alerts if alert.kind is not AlertKind.DEADLINE]
        return [alert for alert in alerts if (alert.kind, alert.room, alert.order) not in said]

    def attention_items(self, width: int) -> list[list[Line]]:
        rooms = [
            score_report.marked(DECIDE, alert.sentence, width) for alert in self._alerts_to_list()
        ]
        conflicts = super().attention_items(width)
        return conflicts + rooms if self.app.show_booked else rooms + conflicts

    def footnote(self) -> str:
        basis = self.schedule.times.basis
        return basis_words(basis) if basis else ""

    def conflict_page_lines(self, width: int) -> list[Line]:
        said = {
            "Deadlines": [
                score_report.marked(BROKEN, text, width, "bad") for text in self.alarms()
            ],
            "Rooms that need a decision": [
                score_report.marked(DECIDE, alert.sentence, width)
                for alert in self.app.adviser.alerts
            ],
        }
        lines = []
        for title, items in said.items():
            if items:
                lines += [*score_report.heading(title), *(line for item in items for line in item)]
        return [*lines, *super().conflict_page_lines(width)]

    def summary(self, width: int) -> list[Line]:
        keys = self.app.keymap.shown
        said_first = (*self.warnings(), *self.prompts())
        lines = [line for each in said_first for line in wrap(each.text, width, each.role, " ")]
        if self.app.search:
            lines += wrap(f"{self.app.search.status} ({keys('optimise')} shows it)", width, "", " ")
        report = self.app.adviser.shown
        said = advice_panel.advice_lines(report, keys("advice"), width, self._advice_rows)
        if report:
            self._advice_height = len(said)
        # Its rows are kept while the next is worked out, so that the panels do not jump twice.
        return [*lines, *said, *[[]] * (self._advice_height - len(said))]

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        return super().handler_for_key(key) or self._why_not(self.app.keymap.actions(key))

    def _why_not(self, actions: Sequence[str]) -> Callable[[], object] | None:
        """Return a handler that explains a key which belongs to the other kind of board."""
        reasons = {
            "Live": "A replay records nothing. To record a day, open it with: ortui live DAY",
            "Replay": "A live day runs on the wall clock.",
        }
        for group, reason in reasons.items():
            if not GROUPS[group].keys().isdisjoint(actions):
                return partial(self.app.say, reason, "dim")
        return None

    def commands(self) -> dict[str, Callable[[], object]]:
        levels = {
            f"{level} advice: {when}": partial(advice_menus.set_level, self.app, level)
            for level, when in advice_menus.LEVELS.items()
        }
        return levels | {f"theme: {name}": partial(self._use_theme, name) for name in theme_files()}

    def reset_for_new_day(self) -> None:
        """Forget the search, the selection, the calls and the advice of the day that was open."""
        self.app.end_search()
        self.cursor.reset()
        self.app.calls = CallSheet(self.app.session)
        self.app.adviser.forget()

    def on_unmount(self) -> None:
        self.app.end_search()

    def apply(self, proposal: Proposal) -> None:
        """Put a proposal in force, first asking if it puts back a patient who is on the way."""
        if self.app.session.read_only or not (cautions := self._put_back_by(proposal)):
            self._put_in_force(proposal)
            return

        items = [
            MenuItem("Change nothing", partial(self.app.say, "Nothing was changed."), "n"),
            MenuItem(f"Go ahead: {proposal.words}", partial(self._put_in_force, proposal), "y"),
        ]
        self.app.open(Menu("Already on the way", items, intro=" ".join(cautions)))

    def _put_back_by(self, proposal: Proposal) -> list[str]:
        view, past_days = proposal.current.view, self.app.session.past_days()
        if not any(case.on_the_way for case in view.day.cases):
            return []
        return put_back(
            expected_in(view, past_days), expected_in(after(view, proposal.event), past_days)
        )

    def _put_in_force(self, proposal: Proposal) -> None:
        """Apply it, say so, and open the call list if anyone must be told."""
        applied = self.app.session.apply(proposal)
        what = f": {applied.words}" if len(applied.words) <= _LONGEST_ECHO else " every change"
        self.app.say(f"Applied{what}. {self.app.keymap.shown('undo')} undoes it.")
        self.offer_calls(applied.rooms, applied.event.case_ids)

    def offer_calls(self, rooms: Container[str], cases: Container[str]) -> None:
        """Open the call list if a change to these rooms and cases has left any call to make."""
        due = (call.case for call in calls_not_made(self.app.calls.calls()))
        if first := {case.id for case in due if case.room in rooms or case.id in cases}:
            self.app.open(CallListPage(self.app.calls, first))

    def do_tell(self) -> None:
        if self.app.calls.calls():
            self.app.open(CallListPage(self.app.calls))
        else:
            self.app.say("There is no call to make.")

    def do_evening(self) -> None:
        from ortui._tui.screens.pages.evening_page import EveningPage

        self.app.open(EveningPage(self.do_pick_case))

    def do_choose(self) -> None:
        if self.off_chart_case:
            self.do_place()
            return
        self._show_candidates(self.room)

    def _show_candidates(self, room: str) -> None:
        as_booked = OtherPage("as booked", partial(self._show_options_as_booked, room))
        self.app.open(ComparisonPage(choice_finders.candidates(room), self.apply, as_booked))

    def _show_options_as_booked(self, room: str) -> None:
        back = OtherPage("the real day", partial(self._show_candidates, room))
        self.app.open(ComparisonPage(choice_finders.options_as_booked(room), self.apply, back))

    def do_advice(self) -> None:
        self.app.open(ComparisonPage(choice_finders.advice(), self.apply))

    def do_place(self) -> None:
        case = self.case_to_place()
        self.do_pick_case(case.id)
        self.app.open(ComparisonPage(choice_finders.places(case), self.apply))

    def do_dismiss(self) -> None:
        advice_menus.dismiss(self.app)

    def do_level(self) -> None:
        self.app.open(advice_menus.level_menu(self.app))

    def do_optimise(self) -> None:
        if self.app.search:  # it was left to run in the background
            self._show_optimum_as_booked()
        else:
            self._show_replan()

    def _show_replan(self) -> None:
        self.app.open(ReplanPage(self.apply, OtherPage("as booked", self._show_optimum_as_booked)))

    def _show_optimum_as_booked(self) -> None:
        search = self.app.search or self.app.start_search(usual_limits(self.score.view))
        self.app.open(OptimisePage(search, self.apply, self._show_replan))

    def do_what_if(self) -> None:
        if self.slot.fixed and (queue := self.score.view.queues[self.room]):
            self.do_pick_case(queue[0])
        self.app.open(WhatIfPage(self.score, self.cursor, self.apply))

    def do_move(self) -> None:
        from ortui._tui.screens.pages.move_case_page import MoveCasePage

        what_if = self.app.what_if(self.score)
        name = self.waiting_slot().id

        def moved() -> None:
            if proposal := what_if.proposal():
                self.apply(proposal)

        self.do_pick_case(name)
        self.app.open(MoveCasePage(what_if, name, moved))

    def do_attention(self) -> None:
        alerts = self.app.adviser.alerts
        if not alerts:
            self.app.say("No room needs a decision.")
            return
        rooms, place = [alert.room for alert in alerts], 0
        if self.room == self._visited and self.room in rooms:
            place = (rooms.index(self.room) + 1) % len(rooms)
        self._visited = rooms[place]
        self.do_pick_room(rooms[place])
        self.app.say(f"{place + 1} of {len(alerts)}: {alerts[place].sentence}", "warning")

    def do_undo(self) -> None:
        self.app.say(f"Undone: {self.app.session.undo()}.")

    def do_redo(self) -> None:
        self.app.say(f"Redone: {self.app.session.redo()}.")

    def do_details(self) -> None:
        name = self.case.id

        def write(width: int) -> list[Line]:
            return case_details_text.details(self.schedule, name, self.case_notes(name), width)

        self.app.open(TextPage(name, write))

    def do_cases(self) -> None:
        from ortui._tui.screens.pages.case_list_page import CaseListPage

        selected = self.off_chart_case or self.cursor.slot(self.score.view)
        self.app.open(CaseListPage(selected.id if selected else None, self.do_pick_case))

    def do_figures(self) -> None:
        lines = score_report.figure_lines(self.app.session.drawn_schedule)
        self.app.open(TextSheet("Figures, as the day now stands", lambda _: lines))

    def do_export(self) -> None:
        from ortui._tui.screens.pages.export_form import export_form

        self.app.open(export_form(self.app))

    def _use_theme(self, name: str) -> None:
        self.app.use_theme(load_theme(name, terminal_features.colours()))
        self.app.say(f"Theme: {name}")
        remember(theme=name)

    def do_theme(self) -> None:
        names, current = list(theme_files()), self.app.user_theme.name
        place = names.index(current) + 1 if current in names else 0
        self._use_theme(names[place % len(names)])

    def do_mouse(self) -> None:
        self.app.use_mouse(not self.app.mouse)
        self.app.say("Mouse on." if self.app.mouse else "Mouse off: the terminal can select text.")
        remember(mouse=self.app.mouse)

    def do_back(self) -> None:
        self.cursor.case = None

    def do_quit(self) -> None:
        self.app.exit()
