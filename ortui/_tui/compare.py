"""The current schedule beside a room's options, an emergency's placements, or the advice."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ortui._domain.errors import InputError, RefusedError, StaleError
from ortui._domain.site import STAKEHOLDERS
from ortui._files.site_file import TABLES
from ortui._reports import pages
from ortui._reports.lines import Line, Span
from ortui._reports.words import NAMES
from ortui._scoring.score import Score
from ortui._sessions.choices import Choices, Outlook, outlook, with_outlook
from ortui._sessions.comparison import comparison
from ortui._sessions.proposals import Proposal
from ortui._tui.adviser import Adviser
from ortui._tui.page import Page, Scrolling

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp

_LADDER = (0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 10)


class ComparePage(Scrolling):
    def __init__(
        self,
        app: "BoardApp",
        find: Callable[[Score], Choices],
        room: str | None,
        apply: Callable[[Proposal], None],
        adviser: Adviser | None,
    ) -> None:
        super().__init__(app)
        self.find, self.room, self.apply, self.adviser = find, room, apply, adviser
        self.editing: str | None = None
        self.chosen = 1
        self.refresh()

    def refresh(self) -> None:
        """The choices come at once; their expected totals and the advice follow."""
        current = self.app.session.score
        self.found = found = self.find(current)
        self.chosen = min(self.chosen, len(found.choices) - 1)
        self.thinking = self.adviser is not None
        if self.adviser:
            work = partial(self._look_ahead, found, current, self.adviser.known(current))
            self.app.in_background(work, partial(self._looked, found))

    def _look_ahead(self, found: Choices, current: Score, known: Outlook | None) -> Choices:
        if found is not self.found:
            return found
        return with_outlook(found, known or outlook(current), self.room)

    def _looked(self, before: Choices, found: Choices) -> None:
        if self.found is before:
            self.found, self.thinking = found, False
            if len(before.choices) == 1:
                self.chosen = len(found.choices) - 1

    def draw(self, width: int, height: int) -> list[Line]:
        choices, view = self.found.choices, self.found.choices[0].score.view
        proposal = choices[self.chosen].proposal
        changed = (proposal.rooms if proposal else set()) | {self.room, choices[self.chosen].room}
        rooms = [room.id for room in view.day.rooms if room.id in changed]
        body = comparison(
            self.found,
            rooms,
            width - 1,
            chosen=self.chosen,
            height=height - 1,
            editing=self.editing,
        )
        status = "looking ahead..." if self.thinking else "* recommended"
        title = f"{self.found.title} at {pages.view_text(view)}"
        return self.window(title, status, [[Span(" "), *line] for line in body], width, height)

    def hints(self) -> Sequence[tuple[str, str]]:
        hints = [("left right", "choose"), ("choose", "apply"), ("priorities", "priorities")]
        return [*hints, ("save", "save them"), ("back", "back")]

    def typed(self, key: str) -> bool:
        if found := key in map(str, range(len(self.found.choices))):
            self.do_pick(key)
        return found

    def do_pick(self, number: str) -> None:
        self.chosen = max(min(int(number), len(self.found.choices) - 1), 0)

    def do_left(self) -> None:
        self.do_pick(str(self.chosen - 1))

    def do_right(self) -> None:
        self.do_pick(str(self.chosen + 1))

    def do_choose(self) -> None:
        if self.thinking and len(self.found.choices) == 1:
            raise RefusedError("The advice is not ready yet.")
        if proposal := self.found.choices[self.chosen].proposal:
            try:
                self.apply(proposal)
            except StaleError:
                self.app.session.catch_up()
                self.refresh()
                raise
        else:
            self.app.say("Left as it is.")
        self.app.close(self)

    def do_priorities(self) -> None:
        self.app.open(_Priorities(self.app, self))

    def do_save(self) -> None:
        session = self.app.session
        if session.read_only or not session.site_path:
            what = (
                "This board is read-only"
                if session.read_only
                else "The sample days have no site file"
            )
            raise RefusedError(f"{what}. These priorities last until you quit.")
        self.app.say(f"Saved the priorities to {session.save_priorities()}")


class _Priorities(Page):
    """Edits in place, in the table of the page below."""

    overlay = True

    def __init__(self, app: "BoardApp", table: ComparePage) -> None:
        super().__init__(app)
        self.table, self.number, self.digits = table, 0, ""
        self._move(0)

    def draw(self, width: int, height: int) -> list[Line]:
        return []

    def hints(self) -> Sequence[tuple[str, str]]:
        typing = (
            f"{NAMES[STAKEHOLDERS[self.number]]} = {self.digits}" if self.digits else "or type it"
        )
        return [
            ("up down", "whose"),
            ("left right", "less/more"),
            ("=0-9", typing),
            ("save", "save"),
            ("back", "done"),
        ]

    def closed(self) -> None:
        self.table.editing = None

    def _move(self, by: int) -> None:
        self.number, self.digits = (self.number + by) % len(STAKEHOLDERS), ""
        self.table.editing = STAKEHOLDERS[self.number]

    def _set(self, value: float) -> None:
        name = STAKEHOLDERS[self.number]
        self.app.session.set_priority(name, TABLES["priorities"][name].read(value))
        self.table.refresh()

    def _climb(self, direction: int) -> None:
        now, self.digits = self.app.session.view.site.priorities.of(STAKEHOLDERS[self.number]), ""
        self._set(next((v for v in _LADDER[::direction] if (v - now) * direction > 0), now))

    def typed(self, key: str) -> bool:
        if key not in (*"0123456789.", "backspace"):
            return False
        digits = self.digits[:-1] if key == "backspace" else self.digits + key
        if digits.count(".") > 1 or len(digits) > 8:
            raise InputError("A priority is a number such as 0.5.")
        self._set(float(f"0{digits}"))
        self.digits = digits
        return True

    def do_up(self) -> None:
        self._move(-1)

    def do_down(self) -> None:
        self._move(1)

    def do_left(self) -> None:
        self._climb(-1)

    def do_right(self) -> None:
        self._climb(1)

    def do_save(self) -> None:
        self.table.do_save()

    def do_choose(self) -> None:
        self.do_back()
