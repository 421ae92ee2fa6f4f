"""The board's application: the open day, and the screens that show it."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from textual import events
from textual.screen import Screen

from ortui._domain.errors import OrtuiError
from ortui._planning.whole_day.problem import Limits
from ortui._planning.whole_day.search import TIME_LIMIT
from ortui._reports.drawn_schedule import DrawnSchedule, as_booked, as_expected, so_far
from ortui._reports.styled_text import Click, Span
from ortui._reports.wording.missed_deadlines import PlanOnShow, alarm
from ortui._scoring.score import Score
from ortui._sessions.call_sheet import CallSheet
from ortui._sessions.day_sources import DaySource
from ortui._sessions.proposals.advice_report import AdviceReport
from ortui._sessions.proposals.what_if import WhatIf
from ortui._sessions.session import Session
from ortui._tui.app.action_screen import ActionScreen, key_name
from ortui._tui.app.actions import Keymap
from ortui._tui.app.adviser import Adviser
from ortui._tui.app.whole_day_search import WholeDaySearch
from ortui._tui.runtime.terminal_app import TerminalApp
from ortui._tui.runtime.themes import Theme

_SCHEDULES_KEPT = 12
"""Enough for a what-if's latest steps, and the rooms that a case was tried in."""


class _Alarms(NamedTuple):
    score: Score
    report: AdviceReport | None
    sentences: list[str]


class BoardApp(TerminalApp[None]):
    """Holds what the pages share, and runs every action.

    The board and the help are passed in as factories, so that this module imports no page.
    """

    CSS_PATH: ClassVar[Any] = [TerminalApp.CSS_PATH, Path(__file__).with_name("board.tcss")]

    def __init__(
        self,
        session: Session,
        sources: Sequence[DaySource],
        make_board: Callable[[], ActionScreen],
        make_help: Callable[[Keymap, str], ActionScreen],
        theme: Theme,
        keymap: Keymap,
        *,
        ascii_only: bool = False,
        mouse: bool = True,
    ) -> None:
        super().__init__(theme, ascii_only=ascii_only, mouse=mouse)
        self.session, self.sources, self.keymap = session, sources, keymap
        self.notice: Span | None = None
        """The answer to the user's last key. It stays until their next."""
        self.news: Span | None = None
        """What someone else has just done."""
        self.show_booked = False
        """Whether schedules are drawn as booked, rather than as they will go."""
        self.times_known = asyncio.Event()
        """Set once the earlier days have been read. Until then no expected time is shown."""
        self.first_room: str | None = None
        """Where the cursor starts, if not on the first room."""
        self.calls = CallSheet(session)
        self.adviser = Adviser(self, lambda: self.session, lambda: self.calls)
        self.search: WholeDaySearch | None = None
        """The search of the whole day, from its start until it is applied or discarded."""
        self._make_board, self._make_help = make_board, make_help
        self._drawn_schedules: list[DrawnSchedule] = []
        self._alarms: _Alarms | None = None
        self._to_open: list[Screen[None]] = []
        self._to_close: list[Screen[Any]] = []

    def get_default_screen(self) -> ActionScreen:
        self.board = self._make_board()
        return self.board

    def on_mount(self) -> None:
        # Begun any sooner, the reading would take turns with the first screen and delay it.
        self.call_after_refresh(
            self.in_background, self.session.past_days, lambda _: self.times_known.set()
        )

    def drawn_schedule(self, score: Score) -> DrawnSchedule:
        """Return a scored schedule ready to draw: at its expected times, or as booked."""
        if not self.times_known.is_set():
            return so_far(score)
        return as_booked(score) if self.show_booked else self.expected_schedule(score)

    def expected_schedule(self, score: Score) -> DrawnSchedule:
        """Return a scored schedule at its expected times, however it is being drawn."""
        for known in (self.session.drawn_schedule, *self._drawn_schedules):
            if known.booked is score:
                return known
        schedule = as_expected(score, self.session.past_days())
        self._drawn_schedules = [schedule, *self._drawn_schedules[: _SCHEDULES_KEPT - 1]]
        return schedule

    def what_if(self, current: Score) -> WhatIf:
        return WhatIf(current, self.expected_schedule, self.session.past_days)

    def alarms(self, score: Score) -> list[str]:
        """Return a sentence for each deadline that this schedule misses."""
        if not self.times_known.is_set():
            return []
        report = self.adviser.shown if score is self.session.score else None
        known = self._alarms
        if not known or known.score is not score or known.report is not report:
            advice = PlanOnShow("The advice", report.advice.followed) if report else None
            sentences = alarm(self.expected_schedule(score).times, advice)
            known = self._alarms = _Alarms(score, report, sentences)
        return known.sentences

    def start_search(self, limits: Limits, seconds: float = TIME_LIMIT) -> WholeDaySearch:
        """Start to re-optimise the day as it stands, in place of any earlier search."""
        self.end_search()
        warn = partial(self.say, role="bad")
        self.search = WholeDaySearch(
            self, self.session.drawn_schedule, self.session.past_days(), limits, seconds, warn
        )
        return self.search

    def end_search(self) -> None:
        """Stop the search of the whole day, if there is one, and discard what it has found."""
        if self.search:
            self.search.stop.set()
        self.search = None

    def say(self, text: str, role: str = "good") -> None:
        """Show the answer to the user's key, until their next."""
        self.notice = Span(text, role)

    def show_news(self, text: str, role: str = "") -> None:
        """Show something that the user did not cause, such as a colleague's entry."""
        self.news = Span(text, role)

    def open(self, screen: Screen[None]) -> None:
        """Open a screen once the action is over, so that a form can open one and then close."""
        self._to_open.append(screen)

    def open_help(self) -> None:
        self.open(self._make_help(self.keymap, self.session.mode))

    def close(self, page: ActionScreen) -> None:
        """Close a page, and any opened over it, once the action is over."""
        self._to_close.append(page)

    def close_all(self) -> None:
        self._to_close += self.screen_stack[1:]

    def act(self, action: Callable[[], object]) -> None:
        """Run an action, say why if it is refused, and redraw. All change comes this way."""
        if not self.screen_stack:
            return
        try:
            action()
        except OrtuiError as error:
            self.say(f"{error.title}: {error.message}", "bad")
        while any(page in self.screen_stack[1:] for page in self._to_close):
            self.pop_screen()
        for screen in self._to_open:
            self.push_screen(screen)
        self._to_open, self._to_close = [], []
        self.redraw()

    def redraw(self) -> None:
        for screen in reversed(self.screen_stack):
            if isinstance(screen, ActionScreen):
                if screen.is_mounted:
                    screen.redraw()
                if not screen.see_through:
                    return

    def _forget_notices(self) -> None:
        self.notice = self.news = None

    def handle_click(self, click: Click) -> None:
        page = self.screen
        if not self.times_known.is_set():
            return
        if click and isinstance(page, ActionScreen) and (method := page.action_method(click[0])):
            self._forget_notices()
            self.act(partial(method, click[1]) if click[1] else method)

    async def before_key(self, event: events.Key) -> None:
        await self.times_known.wait()
        page = self.screen
        if not isinstance(page, ActionScreen):
            await self._palette_filled(event)
            return
        if awaited := page.key_waits_for(key_name(event)):
            await awaited.wait()
        if self.notice or self.news:
            self._forget_notices()
            page.redraw_notice()

    async def _palette_filled(self, event: events.Key) -> None:
        """Wait for the palette's search, so that Enter picks from the matches of all the text."""
        if not event.is_printable:
            searches = [each.wait() for each in self.workers if each.node is self.screen]
            await asyncio.gather(*searches, return_exceptions=True)

    async def action_quit(self) -> None:
        if not (isinstance(self.screen, ActionScreen) and self.screen.stop_running_work()):
            self.exit()
