"""A page draws lines and acts on keys.

Pages are a plain stack, not Textual screens: keys come in bursts over SSH, and each must reach
the page that the one before it opened.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ortui._reports.lines import Line, Span, fit_line, width_of

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp


class Page:
    """The method `do_x` does action `x`; a click on `("x", value)` calls `do_x(value)`."""

    overlay = False
    """Drawn over the foot of the page below, rather than instead of it."""

    def __init__(self, app: "BoardApp") -> None:
        self.app = app

    def draw(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def hints(self) -> Sequence[tuple[str, str]]:
        """For the footer, most useful first: actions, with spaces between, and what they do."""
        return [("back", "back")]

    def typed(self, key: str) -> bool:
        """A first look at each key. True if it was used."""
        return False

    def pasted(self, text: str) -> None:
        """Pasted text is never taken for keys."""

    def why_not(self, actions: Sequence[str]) -> str:
        """Why a key that stands for these actions elsewhere does nothing here."""
        return ""

    def interrupted(self) -> bool:
        """True if Ctrl+C had something to stop here, and so should not quit."""
        return False

    def closed(self) -> None:
        """Called when the page leaves the stack."""

    def do_back(self) -> None:
        self.app.close(self)

    def do_quit(self) -> None:
        self.do_back()


def bar(left: str, right: str, width: int) -> Line:
    gap = max(width - width_of([Span(left + right)]) - 2, 1)
    return fit_line(
        [Span(f" {left}", "bar heading"), Span(f"{' ' * gap}{right} ", "bar")], width, "bar"
    )


def rule(title: str, width: int) -> Line:
    label = [Span("─", "rule"), Span(f" {title} ", "heading")] if title else []
    return [*label, Span("─" * (width - width_of(label)), "rule")]


class Scrolling(Page):
    """A title bar over lines that may not fit."""

    top = 0
    _page = 10

    def window(
        self, title: str, status: str, lines: list[Line], width: int, height: int
    ) -> list[Line]:
        self._page = max(height - 1, 1)
        self.top = max(min(self.top, len(lines) - self._page), 0)
        if below := max(len(lines) - self.top - self._page, 0):
            status = f"{status}   {below} more below".strip()
        return [bar(title, status, width), *lines[self.top : self.top + self._page]]

    def do_up(self) -> None:
        self.top -= 1

    def do_down(self) -> None:
        self.top += 1

    def do_page_up(self) -> None:
        self.top -= self._page - 1

    def do_page_down(self) -> None:
        self.top += self._page - 1


class Reading(Scrolling):
    def __init__(self, app: "BoardApp", title: str, write: Callable[[int], list[Line]]) -> None:
        super().__init__(app)
        self.title, self.write = title, write

    def draw(self, width: int, height: int) -> list[Line]:
        return self.window(
            self.title, "", [[Span(" "), *line] for line in self.write(width - 2)], width, height
        )

    def hints(self) -> Sequence[tuple[str, str]]:
        return [("up down", "scroll"), ("back", "back")]

    def do_choose(self) -> None:
        self.do_back()
