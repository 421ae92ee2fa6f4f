"""The optimum as booked: progress, a preview of the best so far, then apply or discard."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ortui._domain.errors import RefusedError, StaleError
from ortui._domain.events.day_record import DayRecord
from ortui._planning.whole_day.problem import Limits
from ortui._reports.gantt import chart as gantt
from ortui._reports.pages import optimise_report, score_report
from ortui._reports.styled_text import Line, count, wrap
from ortui._reports.wording.missed_deadlines import alarm
from ortui._sessions.forms.form_input import YES, FormInput
from ortui._sessions.proposals.proposal import Proposal
from ortui._storage import toml_values as v
from ortui._tui.app.whole_day_search import WholeDaySearch, usual_limits
from ortui._tui.screens.base.form_page import FormPage
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.screens.base.text_page import ScrollingPage
from ortui._tui.widgets.form_fields import FormField

_MOST_SECONDS = 3600


class OptimisePage(ScrollingPage):
    """Shows `app.search`, which carries on if the user goes back to the board."""

    def __init__(
        self, search: WholeDaySearch, apply: Callable[[Proposal], None], replan: Callable[[], None]
    ) -> None:
        super().__init__()
        self.search = search
        self.apply = apply
        self._show_replan = replan

    def _again(self, limits: Limits, seconds: float) -> None:
        self.search = self.app.start_search(limits, seconds)

    def title_text(self) -> str:
        return f"The optimum as booked, from {score_report.view_text(self.search.current.view)}"

    def remarks(self) -> Sequence[str]:
        limits, said = self.search.limits, []
        if limits.max_moves is not None:
            said.append(f"at most {count(limits.max_moves, 'change')}")
        if limits.max_room_moves:
            said.append(f"up to {count(limits.max_room_moves, 'room move')}")
        if not limits.cancel:
            said.append("no cancelling")
        return said

    def alarms(self) -> Sequence[str]:
        return alarm(self.search.best_schedule.times)

    def lines(self, width: int) -> list[Line]:
        search = self.search
        if result := search.result:
            lines = wrap(
                optimise_report.verdict(result, search.past_days),
                width,
                "good" if result.feasible else "bad",
            )
        else:
            lines = wrap(search.status, width, "heading")
        current, best = search.current_schedule, search.best_schedule
        chart = gantt.schedule_chart(best, width)
        preview = optimise_report.preview(current, best, width)
        if len(lines + chart + preview) + 4 <= self.app.size.height:
            return [*lines, [], *chart, [], *preview]
        return [*lines, *preview, [], *chart]

    def key_hints(self) -> Sequence[KeyHint]:
        done = self.search.result is not None
        return [
            KeyHint("choose", "apply") if done else KeyHint("stop", "stop and keep the best"),
            KeyHint(
                "room_moves", "keep rooms" if self.search.limits.max_room_moves else "move rooms"
            ),
            KeyHint("limits", "limits"),
            KeyHint("booked", "the real day"),
            KeyHint("background", "board"),
            KeyHint("up down", "scroll"),
            KeyHint("back", "discard"),
        ]

    def stop_running_work(self) -> bool:
        running = not (self.search.result or self.search.stop.is_set())
        self.do_stop()
        return running

    def do_stop(self) -> None:
        self.search.stop.set()

    def do_booked(self) -> None:
        self.do_back()
        self._show_replan()

    def do_background(self) -> None:
        self.app.close(self)

    def do_back(self) -> None:
        self.app.end_search()
        self.app.close(self)

    def do_choose(self) -> None:
        search = self.search
        if not search.result:
            self.do_stop()
            return
        if not (proposal := search.proposal()):
            self.app.say("Nothing to change.")
        else:
            try:
                self.apply(proposal)
            except StaleError:
                self.app.session.catch_up()
                self._again(search.limits, search.seconds)
                raise
        self.do_back()

    def do_room_moves(self) -> None:
        limits = self.search.limits
        most = None if limits.max_room_moves else usual_limits(self.app.session.view).max_room_moves
        if not (most or limits.max_room_moves):
            raise RefusedError("No waiting case is allowed another room. Give rooms a group.")
        self._again(replace(limits, max_room_moves=most), self.search.seconds)

    def do_limits(self) -> None:
        def rerun(typed: dict[str, str]) -> None:
            answers = FormInput(DayRecord(self.search.current.view.day), 0, False, typed)
            most = answers.number("moves", v.COUNT) if answers.text("moves") else None
            seconds = answers.number("seconds", v.whole(1, _MOST_SECONDS))
            rooms = answers.number("rooms", v.COUNT) if answers.text("rooms") else 0
            self._again(Limits(answers.flag("cancel"), most, rooms or None), seconds)

        limits = self.search.limits
        most = "" if limits.max_moves is None else str(limits.max_moves)
        fields = [
            FormField("moves", "Most cases to change", most, "empty for no cap"),
            FormField("cancel", "May cancel", YES if limits.cancel else "", flag=True),
            FormField("seconds", "Seconds", f"{self.search.seconds:g}"),
            FormField("rooms", "Most room moves", str(limits.max_room_moves or 0)),
        ]
        self.app.open(FormPage("Optimise again within limits", fields, rerun))
