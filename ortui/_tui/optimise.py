"""Re-optimising the whole day: progress, a preview of the best so far, then apply or discard."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ortui._domain.errors import StaleError
from ortui._domain.events import Record
from ortui._files import values as v
from ortui._planning.whole_day.best_so_far import Progress, Result
from ortui._planning.whole_day.problem import Limits
from ortui._planning.whole_day.search import TIME_LIMIT, optimise
from ortui._reports import gantt, pages, results
from ortui._reports.lines import Line, Span, wrap
from ortui._scoring.score import score
from ortui._sessions.answers import YES, Answers
from ortui._sessions.proposals import Proposal
from ortui._tui.form import Field, FormPage
from ortui._tui.page import Scrolling

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp


class OptimisePage(Scrolling):
    def __init__(
        self, app: "BoardApp", apply: Callable[[Proposal], None], over: Callable[[], None]
    ) -> None:
        super().__init__(app)
        self.apply, self.over = apply, over
        self.seconds, self.limits, self.stop = TIME_LIMIT, Limits(), threading.Event()
        self._begin()

    def _begin(self) -> None:
        self.stop.set()
        self.stop = stop = threading.Event()
        self.current = self.best = self.app.session.score
        self.result: Result | None = None
        self.status = "Optimising..."

        def progressed(found: Progress) -> None:
            self.app.later(partial(self._progressed, stop, found))

        work = partial(
            optimise,
            self.current.view,
            time_limit=self.seconds,
            limits=self.limits,
            stop=stop,
            on_progress=progressed,
        )
        self.app.in_background(work, partial(self._finished, stop), self.do_back)

    def _progressed(self, run: threading.Event, found: Progress) -> None:
        if run is self.stop and not self.result:
            if found.schedule != self.best.starts:
                self.best = score(self.current.view, found.schedule)
            best = f"{self.best.total:.2f}" if found.feasible else "none yet"
            self.status = (
                f"Optimising: best {best}, bound {found.bound or 0:.2f}, {found.seconds:.0f} s"
            )

    def _finished(self, run: threading.Event, result: Result) -> None:
        if run is self.stop:
            self.result, self.best = result, result.score
            self.status = f"Optimised: {result.status}"
            if result.trouble:
                self.app.say(result.trouble, "bad")

    def draw(self, width: int, height: int) -> list[Line]:
        if self.result:
            lines = wrap(
                results.verdict(self.result), width - 2, "good" if self.result.feasible else "bad"
            )
        else:
            lines = [[Span(self.status, "heading")]]
        chart = gantt.chart(self.best, width - 2)
        changes = results.preview(self.current, self.best, width - 2)
        fits = len(lines) + len(chart) + len(changes) + 3 <= height
        lines += [[], *chart, [], *changes] if fits else [*changes, [], *chart]
        title = f"The whole day from {pages.view_text(self.current.view)}"
        limits = ["no cancelling"] * (not self.limits.cancel)
        limits += [f"at most {self.limits.max_moves} moves"] * (self.limits.max_moves is not None)
        return self.window(
            title, ", ".join(limits), [[Span(" "), *line] for line in lines], width, height
        )

    def hints(self) -> Sequence[tuple[str, str]]:
        first = ("choose", "apply") if self.result else ("stop", "stop and keep the best")
        return [
            first,
            ("limits", "limits"),
            ("background", "board"),
            ("up down", "scroll"),
            ("back", "discard"),
        ]

    def interrupted(self) -> bool:
        running = not (self.result or self.stop.is_set())
        self.do_stop()
        return running

    def do_stop(self) -> None:
        self.stop.set()

    def do_background(self) -> None:
        self.app.close(self)

    def do_back(self) -> None:
        self.do_stop()
        self.over()
        self.app.close(self)

    def do_choose(self) -> None:
        if not self.result:
            self.do_stop()
            return
        if self.best.starts == self.current.starts:
            self.app.say("Nothing to change.")
        else:
            try:
                self.apply(Proposal.of_schedule(self.current, self.best))
            except StaleError:
                self.app.session.catch_up()
                self._begin()
                raise
        self.do_back()

    def do_limits(self) -> None:
        def rerun(typed: dict[str, str]) -> None:
            answers = Answers(Record(self.current.view.day), 0, False, typed)
            most = answers.number("moves", v.COUNT) if answers.text("moves") else None
            self.seconds = answers.number("seconds", v.whole(1, 3600))
            self.limits = Limits(answers.flag("cancel"), most)
            self._begin()

        most = self.limits.max_moves
        fields = [
            Field(
                "moves", "Most cases to move", "" if most is None else str(most), "empty for no cap"
            ),
            Field("cancel", "May cancel", YES * self.limits.cancel, flag=True),
            Field("seconds", "Seconds", f"{self.seconds:g}"),
        ]
        self.app.open(FormPage(self.app, "Optimise again within limits", fields, rerun))
