"""The current schedule beside a room's options, an emergency's placements, or the advice."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ortui._domain.errors import RefusedError, StaleError
from ortui._reports import pages
from ortui._reports.lines import Line, Span
from ortui._reports.marks import RECOMMENDED
from ortui._scoring.score import Score
from ortui._sessions.choices import Choices
from ortui._sessions.comparison import comparison
from ortui._sessions.proposals import Proposal
from ortui._tui.page import Hint, Scrolling
from ortui._tui.priorities import PrioritiesPage


@dataclass(frozen=True)
class Question:
    """How a page's choices are found."""

    at_once: Callable[[Score], Choices]
    in_full: Callable[[Score, Choices], Choices]
    """From those, with whatever takes sampled futures. It runs off the UI thread."""
    rooms: Sequence[str] = ()


class ComparePage(Scrolling):
    def __init__(
        self, current: Score, question: Question, apply: Callable[[Proposal], None]
    ) -> None:
        super().__init__()
        self.question, self.apply = question, apply
        self.editing: str | None = None
        """The stakeholder whose priority is being edited."""
        self.picked: int | None = None
        """None until the user moves the cursor, which starts on the recommendation."""
        self.complete = asyncio.Event()
        self.found = question.at_once(current)

    def on_mount(self) -> None:
        self._look_ahead()

    def find_again(self) -> None:
        self.found = self.question.at_once(self.app.session.score)
        self._look_ahead()

    def _look_ahead(self) -> None:
        self.complete.clear()
        first = self.found

        def work() -> Choices:
            # Typing a priority asks again with each key; only the last answer is wanted.
            if first is not self.found:
                return first
            return self.question.in_full(first.choices[0].score, first)

        def done(found: Choices) -> None:
            if first is self.found:
                self.found = found
                self.complete.set()

        self.app.in_background(work, done, self.complete.set)

    @property
    def chosen(self) -> int | None:
        if self.picked is not None:
            return min(self.picked, len(self.found.choices) - 1)
        if not self.complete.is_set():
            return None
        return next((k for k, each in enumerate(self.found.choices) if each.recommended), 0)

    def title_text(self) -> str:
        return f"{self.found.title} at {pages.view_text(self.found.choices[0].score.view)}"

    def remarks(self) -> Sequence[str]:
        state = f"{RECOMMENDED} recommended" if self.complete.is_set() else "looking ahead..."
        return ["AS BOOKED" if self.app.booked else "", state]

    def alarms(self) -> Sequence[str]:
        return self.app.alarms(self.found.choices[self.chosen or 0].score)

    def lines(self, width: int) -> list[Line]:
        if len(self.found.choices) == 1 and not self.complete.is_set():
            return [[], [Span("Looking ahead...", "dim")]]
        return comparison(
            self.found,
            self.question.rooms,
            width,
            chosen=self.chosen,
            height=self.app.size.height - 2,
            editing=self.editing,
            picture=self.app.picture,
        )

    def hints(self) -> Sequence[Hint]:
        return [
            Hint("left right", "choose"),
            Hint("choose", "apply"),
            Hint("priorities", "priorities"),
            Hint("save", "save them"),
            Hint("back", "back"),
        ]

    def needed_for(self, key: str) -> asyncio.Event | None:
        """A key typed ahead waits only if it is about a choice that is not there yet."""
        if key in tuple("0123456789"):
            waits = int(key) >= len(self.found.choices)
        else:
            about_choice = {"choose", "left", "right"} & set(self.app.keymap.actions(key))
            waits = bool(about_choice) and self.picked is None
        return self.complete if waits else None

    def for_key(self, key: str) -> Callable[[], object] | None:
        if key in map(str, range(len(self.found.choices))):
            return partial(self.do_pick, key)
        return super().for_key(key)

    def do_pick(self, number: str) -> None:
        self.picked = max(min(int(number), len(self.found.choices) - 1), 0)

    def do_left(self) -> None:
        self.do_pick(str((self.chosen or 0) - 1))

    def do_right(self) -> None:
        self.do_pick(str((self.chosen or 0) + 1))

    def do_choose(self) -> None:
        if self.chosen is None:
            raise RefusedError("The advice is not ready yet.")
        if proposal := self.found.choices[self.chosen].proposal:
            try:
                self.apply(proposal)
            except StaleError:
                self.app.session.catch_up()
                self.picked = None
                self.find_again()
                raise
        else:
            self.app.say("Left as it is.")
        self.app.close(self)

    def do_priorities(self) -> None:
        self.app.open(PrioritiesPage(self))

    def do_save(self) -> None:
        session = self.app.session
        if session.read_only:
            raise RefusedError("This board is read-only. These priorities last until you quit.")
        if not session.site_path:
            raise RefusedError(
                "The sample days have no site file. These priorities last until you quit."
            )
        self.app.say(f"Saved the priorities to {session.save_priorities()}")
