"""The board on a past day, with its time controls."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ortui._domain.errors import RefusedError
from ortui._domain.model.clock import parse_typed, within_48_hours
from ortui._reports.pages.manager_figures import SHORT_COLUMNS, figure_rows, tally
from ortui._reports.styled_text import Line, listed, table
from ortui._scoring.score import Score
from ortui._sessions.day_sources import DaySource
from ortui._sessions.proposals.expected_schedule import expected_schedule
from ortui._sessions.replay.replay_session import ReplaySession
from ortui._tui.screens.base.form_page import FormPage
from ortui._tui.screens.base.menu import Menu, MenuItem
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.screens.base.text_page import TextPage
from ortui._tui.screens.board.board import Board
from ortui._tui.screens.replay import day_review
from ortui._tui.widgets.form_fields import FormField

STEP = 5
_PLAY_SECONDS = 0.5


class ReplayBoard(Board):
    playing = False
    _prepared_after: Score | None = None

    def on_mount(self) -> None:
        self._player = self.set_interval(_PLAY_SECONDS, self._tick, pause=True)

    @property
    def replay(self) -> ReplaySession:
        assert isinstance(self.app.session, ReplaySession)
        return self.app.session

    def redraw(self) -> None:
        super().redraw()
        # A step is the likeliest next key, so it is worked out while the user reads.
        if self._times_known and self._prepared_after is not self.replay.score:
            self._prepared_after = self.replay.score
            self.call_after_refresh(self._prepare_next_step)

    def mode_text(self) -> str:
        parts = ["simulated" if self.replay.simulated else "replay"]
        if self.playing:
            parts.append("playing")
        if self.score.view.day.synthetic:
            parts.append("synthetic day")
        return ", ".join(parts)

    def key_hints(self) -> Sequence[KeyHint]:
        return [
            KeyHint("step", "step"),
            KeyHint("play", "pause" if self.playing else "play"),
            KeyHint("choose", "compare"),
            KeyHint("advice", "advice"),
            KeyHint("optimise", "replan"),
            KeyHint("palette", "more"),
            KeyHint("move", "move"),
            KeyHint("find", "find"),
            KeyHint("next_event", "next event"),
            KeyHint("booked", "as booked"),
            KeyHint("cases", "cases"),
            KeyHint("what_if", "what-if"),
            KeyHint("attention", "attention"),
            KeyHint("go_to", "go to"),
            KeyHint("undo", "undo"),
            KeyHint("review", "review"),
            KeyHint("day", "day"),
            KeyHint("quit", "quit"),
            KeyHint("help", "help"),
        ]

    def _go(self, minute: int) -> None:
        was_over = self.replay.over
        self.replay.go_to(minute)
        self.cursor.centre = self.replay.now
        if self.replay.over:
            self._play(False)
            if not was_over:
                self._review()

    def _play(self, playing: bool) -> None:
        self.playing = playing
        (self._player.resume if playing else self._player.pause)()

    def _tick(self) -> None:
        if self.is_active:
            self.app.act(self.do_step)

    def do_play(self) -> None:
        self._play(not self.playing)

    def do_step(self) -> None:
        self._go(self._next_step)

    @property
    def _next_step(self) -> int:
        return within_48_hours((self.replay.now // STEP + 1) * STEP)

    def _prepare_next_step(self) -> None:
        work = self.replay.prepare(self.replay.record_at(self._next_step), self._next_step)
        self.app.in_background(work, lambda _: None)

    def do_step_back(self) -> None:
        self._go((self.replay.now - 1) // STEP * STEP)

    def _to_event(self, minute: int | None, otherwise: str) -> None:
        if minute is None:
            self.app.say(otherwise, "dim")
            return
        self._go(minute)
        now, said = self.replay.now, []
        for case in self.score.view.day.cases:
            facts = {"arrives for": case.arrived, "ends in": case.actual_end}
            facts |= {"starts in": case.actual_start, "is cancelled in": case.cancelled}
            facts |= {
                "is blocked in": case.block.since if case.block else None,
                "has no bed in": case.no_bed,
            }
            room = case.room or "the queue"
            said += [f"{case.id} {verb} {room}" for verb, time in facts.items() if time == now]
        if self.is_active:
            self.app.say(listed(said), "heading")

    def do_next_event(self) -> None:
        self._to_event(self.replay.next_event(), "The day is over.")

    def do_last_event(self) -> None:
        self._to_event(self.replay.last_event(), "Nothing happened before this.")

    def do_go_to(self) -> None:
        field = FormField("time", "Time", hint="930, 9:30 or 9.30; 25:10 is after midnight")
        self.app.open(
            FormPage("Go to", [field], lambda typed: self._go(parse_typed(typed["time"])))
        )

    def _review(self) -> None:
        write = partial(day_review.review, self.replay.review(), self.replay.decision_texts())
        self.app.open(TextPage("The day is over", write))

    def do_review(self) -> None:
        self._play(False)
        self.replay.go_to(max(self.replay.now, self.replay.final_event()))
        self._review()

    @property
    def _sources(self) -> Sequence[DaySource]:
        if len(self.app.sources) < 2:
            raise RefusedError("Only one day is open. Open its folder to reach the others.")
        return self.app.sources

    def do_all_figures(self) -> None:
        """Show the other open days' figures. This day's would give away its future."""

        def count(sources: list[DaySource]) -> list[Line]:
            views = (
                record.alone().view(record.latest_view())
                for record in map(DaySource.record, sources)
            )
            scores = (expected_schedule(*pair).drawn for pair in zip(sources, views, strict=True))
            _, *rows = figure_rows([(s.view.day.date, s.view.name, tally(s)) for s in scores])
            return table(SHORT_COLUMNS, ([row[0], *row[2:]] for row in rows))

        def show(lines: list[Line]) -> None:
            self.app.notice = None
            if self.is_active:
                self.app.open(TextPage("Figures of the other days", lambda _: lines))

        others = [source for source in self._sources if source is not self.replay.source]
        self.app.say("Counting...", "dim")
        self.app.in_background(partial(count, others), show)

    def do_day(self) -> None:
        sources = self._sources
        items = [MenuItem(Path(each.name).stem, partial(self._open_day, each)) for each in sources]
        self.app.open(Menu("Pick a day", items, sources.index(self.replay.source)))

    def _open_day(self, source: DaySource) -> None:
        replay = ReplaySession(source)
        replay.flags = self.replay.flags
        self.app.session = replay
        self.reset_for_new_day()
        self._play(False)
