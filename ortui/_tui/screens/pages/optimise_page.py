"""Re-optimising the whole day: progress, a preview of the best so far, then apply or discard."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ortui._domain.errors import RefusedError, StaleError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.decisions import changes, decision
from ortui._domain.schedule.view import View
from ortui._planning.whole_day.best_so_far import Progress, Result
from ortui._planning.whole_day.problem import ROOM_MOVES, Limits, other_rooms
from ortui._planning.whole_day.search import TIME_LIMIT, optimise
from ortui._reports.gantt import chart as gantt
from ortui._reports.pages import optimise_report, score_report
from ortui._reports.styled_text import Line, count, wrap
from ortui._scoring.score import score
from ortui._sessions.forms.form_input import YES, FormInput
from ortui._sessions.proposals.proposal import Proposal
from ortui._storage import toml_values as v
from ortui._tui.screens.base.form_page import FormPage
from ortui._tui.screens.base.page import Hint
from ortui._tui.screens.base.text_page import Scrolling
from ortui._tui.widgets.form_fields import Field

if TYPE_CHECKING:
    from ortui._tui.app.board_app import BoardApp

_MOST_SECONDS = 3600


def usual_limits(view: View) -> Limits:
    """With room moves wherever a case is allowed another room."""
    movable = any(other_rooms(view, slot) for slot in view.slots.values())
    return Limits(max_room_moves=ROOM_MOVES if movable else None)


class Search:
    """One search of the whole day. It carries on while its page is closed."""

    def __init__(self, app: "BoardApp", limits: Limits, seconds: float = TIME_LIMIT) -> None:
        self.limits, self.seconds, self.stop = limits, seconds, threading.Event()
        self.current = self.best = app.session.score
        self.result: Result | None = None
        self.status = "Optimising..."
        self._app = app
        self._rooms: Mapping[str, str] = {}
        work = partial(
            optimise,
            self.current.view,
            time_limit=seconds,
            limits=limits,
            stop=self.stop,
            on_progress=lambda found: app.later(partial(self._progressed, found)),
        )
        app.in_background(work, self._finished, self._failed)

    def _progressed(self, found: Progress) -> None:
        if self.result or self.stop.is_set():
            return
        if (found.schedule, found.rooms) != (self.best.starts, self._rooms):
            self._rooms = found.rooms
            self.best = score(self.current.view.with_rooms(found.rooms), found.schedule)
        best = f"best total {self.best.total:.2f}" if found.feasible else "best breaks a rule"
        floor = f"; none can be below {found.bound:.2f}" if found.bound else ""
        self.status = f"Optimising: {best} after {found.seconds:.0f} s{floor}"

    def _finished(self, result: Result) -> None:
        self.result, self.best = result, result.score
        self.status = "The search of the whole day is done"
        if result.trouble:
            self._app.say(result.trouble, "bad")

    def proposal(self) -> Proposal | None:
        """None if the best schedule is the one in force."""
        view, best = self.current.view, self.best
        if not (moved := changes(view, best.starts, best.view)):
            return None
        touched = {room for each in moved for room in (each.old_room, each.new_room)}
        starts = {name: best.starts[name] for room in touched for name in view.queues[room]}
        rooms = {each.case: each.new_room for each in moved if each.new_room != each.old_room}
        return Proposal.of_event(self.current, decision(view, starts, rooms))

    def _failed(self) -> None:
        self.status = "The search of the whole day failed"
        self.stop.set()


class OptimisePage(Scrolling):
    """The board holds the search, as `board.search`, until it is applied or discarded."""

    def __init__(self, search: Search, apply: Callable[[Proposal], None]) -> None:
        super().__init__()
        self.search, self.apply = search, apply

    def _again(self, limits: Limits, seconds: float) -> None:
        self.search.stop.set()
        self.search = self.app.board.search = Search(self.app, limits, seconds)

    def title_text(self) -> str:
        return f"The whole day from {score_report.view_text(self.search.current.view)}"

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
        return self.app.alarms(self.search.best)

    def lines(self, width: int) -> list[Line]:
        search = self.search
        if result := search.result:
            lines = wrap(
                optimise_report.verdict(result), width, "good" if result.feasible else "bad"
            )
        else:
            lines = wrap(search.status, width, "heading")
        chart = gantt.chart(search.best, width)
        preview = optimise_report.preview(search.current, search.best, width)
        if len(lines + chart + preview) + 4 <= self.app.size.height:
            return [*lines, [], *chart, [], *preview]
        return [*lines, *preview, [], *chart]

    def hints(self) -> Sequence[Hint]:
        done = self.search.result is not None
        return [
            Hint("choose", "apply") if done else Hint("stop", "stop and keep the best"),
            Hint("room_moves", "keep rooms" if self.search.limits.max_room_moves else "move rooms"),
            Hint("limits", "limits"),
            Hint("background", "board"),
            Hint("up down", "scroll"),
            Hint("back", "discard"),
        ]

    def interrupted(self) -> bool:
        running = not (self.search.result or self.search.stop.is_set())
        self.do_stop()
        return running

    def do_stop(self) -> None:
        self.search.stop.set()

    def do_background(self) -> None:
        self.app.close(self)

    def do_back(self) -> None:
        self.app.board.end_search()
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
            Field("moves", "Most cases to change", most, "empty for no cap"),
            Field("cancel", "May cancel", YES if limits.cancel else "", flag=True),
            Field("seconds", "Seconds", f"{self.search.seconds:g}"),
            Field("rooms", "Most room moves", str(limits.max_room_moves or 0)),
        ]
        self.app.open(FormPage("Optimise again within limits", fields, rerun))
