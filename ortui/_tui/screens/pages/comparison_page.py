"""The current schedule beside a room's options, an emergency's placements, or the advice."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial

from textual.containers import VerticalScroll

from ortui._domain.errors import RefusedError, StaleError
from ortui._reports.gantt.legend import RECOMMENDED
from ortui._reports.pages import score_report
from ortui._reports.styled_text import Line, Span, count, wrap
from ortui._sessions.proposals.choices import Choices
from ortui._sessions.proposals.comparison_layout import comparison
from ortui._sessions.proposals.proposal import Proposal
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.screens.base.text_page import ScrollingPage
from ortui._tui.screens.pages import advice_menus
from ortui._tui.screens.pages.choice_finders import ChoiceFinder
from ortui._tui.screens.pages.priorities_page import PrioritiesPage


class ComparisonPage(ScrollingPage):
    def __init__(self, finder: ChoiceFinder, apply: Callable[[Proposal], None]) -> None:
        super().__init__()
        self.finder, self.apply = finder, apply
        self.editing: str | None = None
        """The stakeholder whose priority is being edited."""
        self.picked: int | None = None
        """None until the user moves the cursor, which starts on the recommendation."""
        self.complete = asyncio.Event()
        self.find_again()

    def find_again(self) -> None:
        """Show the quick choices now, and replace them when the forecast is ready."""
        session = self.app.session
        self.offered = self.finder.without_forecast(session.score, session.past_days())
        self.complete.clear()
        first, job = self.offered, self.app.adviser.job

        def work() -> Choices:
            # Typing a priority asks again with each key; only the last answer is wanted.
            if first is not self.offered:
                return first
            return self.finder.with_forecast(first, job.run())

        def done(offered: Choices) -> None:
            if first is self.offered:
                self.offered = offered
                self.complete.set()

        self.app.in_background(work, done, self.complete.set)

    @property
    def chosen(self) -> int | None:
        """The number of the choice that Enter would apply, or None if there is none yet."""
        if self.picked is not None:
            return min(self.picked, len(self.offered.choices) - 1)
        return self.offered.recommended

    def title_text(self) -> str:
        return (
            f"{self.offered.title} at {score_report.view_text(self.offered.choices[0].score.view)}"
        )

    def remarks(self) -> Sequence[str]:
        state = f"{RECOMMENDED} recommended" if self.complete.is_set() else "looking ahead..."
        place = "" if self.chosen is None else f"{self.chosen + 1} of {len(self.offered.choices)}"
        return ["AS BOOKED" if self.app.show_booked else "", state, place]

    def alarms(self) -> Sequence[str]:
        return self.offered.alarm(self.chosen)

    def lines(self, width: int) -> list[Line]:
        height = self.app.size.height - len(self.top_lines(self.app.size.width)) - 1
        lines = comparison(
            self.offered,
            self.finder.rooms,
            width,
            chosen=self.chosen,
            height=height,
            editing=self.editing,
            show_booked=self.app.show_booked,
        )
        if len(self.offered.choices) == 1 and not self.complete.is_set():
            return [[Span(" Looking ahead...", "dim")], *lines]
        if self._confirming:
            keys, others = self.app.keymap.shown, len(self.offered.choices) - 1 - (self.chosen or 0)
            said = f"Nothing moves. {keys('choose')} confirms it"
            said += f"; {keys('right')} shows {count(others, 'other choice')}." if others else "."
            return [*lines, [], *wrap(said, width, "dim", " ")]
        report = self.app.adviser.recent
        basis = [[], *wrap(report.basis, width, "dim")] if report else []
        about_one_room = bool(self.finder.rooms)
        return lines if about_one_room and len(lines + basis) > height else lines + basis

    @property
    def _confirming(self) -> bool:
        return self.chosen is not None and self.chosen == self.offered.to_confirm

    @property
    def _advises(self) -> bool:
        return any(each.recommended and each.proposal for each in self.offered.choices)

    def key_hints(self) -> Sequence[KeyHint]:
        return [
            KeyHint("left right", "choose"),
            KeyHint("choose", "confirm" if self._confirming else "apply"),
            *([KeyHint("dismiss", "dismiss")] if self._advises else []),
            KeyHint("priorities", "priorities"),
            KeyHint("save", "save them"),
            KeyHint("back", "back"),
        ]

    def key_waits_for(self, key: str) -> asyncio.Event | None:
        """A key typed ahead waits only if it is about a choice that is not there yet."""
        if key in tuple("0123456789"):
            waits = int(key) >= len(self.offered.choices)
        else:
            about_choice = {"choose", "left", "right"} & set(self.app.keymap.actions(key))
            waits = bool(about_choice) and self.picked is None
        return self.complete if waits else None

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        if key in map(str, range(len(self.offered.choices))):
            return partial(self.do_pick, key)
        return super().handler_for_key(key)

    def do_pick(self, number: str) -> None:
        self.picked = max(min(int(number), len(self.offered.choices) - 1), 0)

    def do_left(self) -> None:
        self.do_pick(str((self.chosen or 0) - 1))

    def do_right(self) -> None:
        self.do_pick(str((self.chosen or 0) + 1))

    def do_choose(self) -> None:
        if self.chosen is None:
            raise RefusedError("The advice is not ready yet.")
        if proposal := self.offered.choices[self.chosen].proposal:
            try:
                self.apply(proposal)
            except StaleError:
                self.app.session.catch_up()
                self.picked = None
                self.find_again()
                raise
        else:
            self.app.say("Nothing was changed.")
        self.app.close(self)

    def do_dismiss(self) -> None:
        advice_menus.dismiss(self.app, then=self.do_back)

    def do_priorities(self) -> None:
        self.query_one(VerticalScroll).scroll_end(animate=False)
        self.app.open(PrioritiesPage(self))

    def stop_editing(self) -> None:
        self.editing = None
        self.query_one(VerticalScroll).scroll_home(animate=False)

    def do_save(self) -> None:
        session = self.app.session
        if session.read_only:
            raise RefusedError("This board is read-only. These priorities last until you quit.")
        if not session.site_path:
            raise RefusedError(
                "The sample days have no site file. These priorities last until you quit."
            )
        self.app.say(f"Saved the priorities to {session.save_priorities()}")
