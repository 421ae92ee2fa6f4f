"""The present plan beside others: a room's candidates, a case's places, or the advice."""

import asyncio
import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from textual.containers import VerticalScroll

from ortui._advice.offer import NOW
from ortui._domain.errors import RefusedError, StaleError
from ortui._reports.gantt.legend import RECOMMENDED
from ortui._reports.pages import score_report
from ortui._reports.styled_text import Line, Span, count, wrap
from ortui._reports.wording.forecast_basis import basis_words
from ortui._sessions.proposals.choices import Choice, Choices
from ortui._sessions.proposals.comparison_layout import HowShown, comparison
from ortui._sessions.proposals.proposal import Proposal
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.screens.base.text_page import ScrollingPage
from ortui._tui.screens.pages import advice_menus
from ortui._tui.screens.pages.choice_finders import ChoiceFinder
from ortui._tui.screens.pages.priorities_page import PrioritiesPage


class OtherPage(NamedTuple):
    """The page that judges the same question the other way: as booked, or for the real day."""

    name: str
    open: Callable[[], None]


class ComparisonPage(ScrollingPage):
    def __init__(
        self,
        finder: ChoiceFinder,
        apply: Callable[[Proposal], None],
        other: OtherPage | None = None,
    ) -> None:
        super().__init__()
        self.finder = finder
        self.apply = apply
        self.other = other
        self.editing: str | None = None
        """The stakeholder whose priority is being edited."""
        self.picked: int | None = None
        """None until the user moves the cursor, which starts on the recommendation."""
        self.in_full = False
        """Whether instructions are shown whole, and not in their two lines."""
        self.complete = asyncio.Event()
        self.stop = threading.Event()
        """Ends the search that is under way."""
        self._searching = threading.Lock()
        now = Choice(NOW, self.app.session.drawn_schedule, "")
        self.offered = Choices(finder.title, [now])
        self.find_again()

    def find_again(self) -> None:
        """What is on show stays until the first new answer is there."""
        self.stop.set()
        self.stop = stop = threading.Event()
        self.complete.clear()
        app = self.app  # a thread cannot ask the page for it once that has closed
        job, finder = app.adviser.job, self.finder

        def show(offered: Choices) -> None:
            if stop is self.stop:
                self.offered = offered

        def work() -> None:
            # Typing a priority asks again with each key, and only the last answer is wanted.
            with self._searching:
                for offered in finder.find(job, stop) if stop is self.stop else ():
                    app.post_to_ui(partial(show, offered))

        def finished() -> None:
            if stop is self.stop:
                self.complete.set()

        app.in_background(work, lambda _: finished(), finished)

    def on_unmount(self) -> None:
        self.stop.set()

    @property
    def _answered(self) -> bool:
        return self.complete.is_set() or len(self.offered.choices) > 1

    @property
    def chosen(self) -> int | None:
        """The number of the choice that Enter would apply, or None if there is none yet."""
        if self.picked is not None:
            return min(self.picked, len(self.offered.choices) - 1)
        return (self.offered.recommended or 0) if self._answered else None

    def title_text(self) -> str:
        return (
            f"{self.offered.title} at {score_report.view_text(self.offered.choices[0].score.view)}"
        )

    def remarks(self) -> Sequence[str]:
        state = "" if self.offered.recommended is None else f"{RECOMMENDED} recommended"
        drawn = "drawn as booked" if self.app.show_booked else ""
        return [drawn, state if self.complete.is_set() else "looking ahead..."]

    def alarms(self) -> Sequence[str]:
        return self.offered.alarm(self.chosen)

    def lines(self, width: int) -> list[Line]:
        if not self._answered:
            return [[Span(" Looking ahead...", "dim")]]
        height = self.app.size.height - len(self.top_lines(self.app.size.width)) - 1
        how = HowShown(self.chosen, height, self.editing, self.app.show_booked, self.in_full)
        lines = comparison(self.offered, self.finder.rooms, width, how)
        if self._confirming:
            keys, others = self.app.keymap.shown, len(self.offered.choices) - 1 - (self.chosen or 0)
            said = f"Nothing moves. {keys('choose')} confirms it"
            said += f"; {keys('right')} shows {count(others, 'other choice')}." if others else "."
            return [*lines, [], *wrap(said, width, "dim", " ")]
        basis = self.offered.choices[0].schedule.times.basis
        footnote = [[], *wrap(basis_words(basis), width, "dim", " ")] if basis else []
        return lines + footnote if self.in_full or len(lines + footnote) <= height else lines

    @property
    def _confirming(self) -> bool:
        return self.chosen is not None and self.chosen == self.offered.to_confirm

    @property
    def _advises(self) -> bool:
        """Whether the starred plan holds an instruction of the advice."""
        starred = self.offered.choices[self.offered.recommended or 0].offer
        advised = {each.case for each in self.app.adviser.instructions}
        return any(each.case in advised for each in starred.instructions) if starred else False

    def key_hints(self) -> Sequence[KeyHint]:
        return [
            KeyHint("left right", "choose"),
            KeyHint("choose", "confirm" if self._confirming else "apply"),
            *(
                [KeyHint("details", "less" if self.in_full else "why")]
                if self.offered.offers
                else []
            ),
            *([KeyHint("booked", self.other.name)] if self.other else []),
            *([KeyHint("dismiss", "dismiss")] if self._advises else []),
            KeyHint("priorities", "priorities"),
            KeyHint("back", "back"),
        ]

    def key_waits_for(self, key: str) -> asyncio.Event | None:
        """A key typed ahead waits only if it is about a choice that is not there yet."""
        if key in tuple("0123456789"):
            waits = int(key) >= len(self.offered.choices)
        else:
            about_choice = {"choose", "left", "right"} & set(self.app.keymap.actions(key))
            # Applying always waits: a better answer could replace the one that the key was for.
            waits = "choose" in about_choice or (bool(about_choice) and not self._answered)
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

    def do_details(self) -> None:
        self.in_full = not self.in_full

    def do_booked(self) -> None:
        if self.other is None:
            raise RefusedError("This page has no counterpart as booked.")
        self.app.close(self)
        self.other.open()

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
