"""A short list of things to do, each with an optional key."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from textual.app import ComposeResult

from ortui._reports.styled_text import Line, wrap
from ortui._tui.screens.base.list_page import ListPage
from ortui._tui.screens.base.page import BottomSheet, KeyHint
from ortui._tui.widgets.styled_lines import StyledLines


class MenuItem(NamedTuple):
    text: str
    pick: Callable[[], object]
    key: str = ""


class Menu(BottomSheet, ListPage):
    def __init__(
        self, heading: str, items: Sequence[MenuItem], at: int = 0, intro: str = ""
    ) -> None:
        super().__init__(heading, str(at))
        self.items, self.intro = items, intro

    def body(self) -> ComposeResult:
        if self.intro:
            yield StyledLines(lambda width: wrap(self.intro, width, "heading", " "))
        yield self.options

    def rows(self, width: int) -> dict[str, list[Line]]:
        keyed = any(item.key for item in self.items)
        return {
            str(k): wrap(item.text, width, lead=f" {item.key:1}  " if keyed else " ")
            for k, item in enumerate(self.items)
        }

    def key_hints(self) -> Sequence[KeyHint]:
        return [KeyHint("up down", "move"), KeyHint("choose", "choose"), KeyHint("back", "back")]

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        keyed = (partial(self._pick, item) for item in self.items if item.key == key)
        return next(keyed, None) or super().handler_for_key(key)

    def _pick(self, item: MenuItem) -> None:
        self.app.close(self)
        item.pick()

    def do_choose(self) -> None:
        if self.selected:
            self._pick(self.items[int(self.selected)])

    do_clicked = do_choose
