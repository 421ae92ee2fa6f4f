"""A list to pick from."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ortui._reports.lines import Line, Span, fit_line
from ortui._tui.page import Page, rule

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp


class Item(NamedTuple):
    line: Line
    pick: Callable[[], object]
    key: str = ""


class Menu(Page):
    overlay = True

    def __init__(self, app: "BoardApp", title: str, items: Sequence[Item], at: int = 0) -> None:
        super().__init__(app)
        self.title, self.items, self.at = title, items, at
        self._rows = 10

    def draw(self, width: int, height: int) -> list[Line]:
        self._rows = max(height - 2 if self.overlay else height - 1, 1)
        top = max(min(self.at - self._rows // 2, len(self.items) - self._rows), 0)
        place = f" ({self.at + 1} of {len(self.items)})" * (len(self.items) > self._rows)
        lines = [rule(self.title + place, width)]
        for k, item in enumerate(self.items[top : top + self._rows], top):
            line = [
                Span(">" if k == self.at else " "),
                Span(item.key and f" {item.key} ", "key"),
                Span(" "),
                *item.line,
            ]
            role = "selected" * (k == self.at)
            lines.append(
                [Span(s.text, role or s.role, ("pick", str(k))) for s in fit_line(line, width)]
            )
        return lines

    def hints(self) -> Sequence[tuple[str, str]]:
        return [("up down", "move"), ("choose", "choose"), ("back", "back")]

    def typed(self, key: str) -> bool:
        for k, item in enumerate(self.items):
            if key == item.key:
                self.do_pick(str(k))
                return True
        return False

    def _move(self, by: int) -> None:
        self.at = max(min(self.at + by, len(self.items) - 1), 0)

    def do_up(self) -> None:
        self._move(-1)

    def do_down(self) -> None:
        self._move(1)

    def do_page_up(self) -> None:
        self._move(-self._rows)

    def do_page_down(self) -> None:
        self._move(self._rows)

    def do_pick(self, number: str) -> None:
        self.at = int(number)
        self.do_choose()

    def do_choose(self) -> None:
        self.app.close(self)
        if self.items:
            self.items[self.at].pick()
