"""The call list: whom to tell, with each call ticked off as it is made."""

from collections.abc import Callable, Sequence

from ortui._domain.errors import RefusedError
from ortui._domain.model.clock import WallClock
from ortui._reports.styled_text import Line, Span, fit, wrap
from ortui._reports.wording.call_list import Call
from ortui._reports.wording.sentences import capital
from ortui._sessions.call_sheet import CallSheet
from ortui._tui.screens.base.list_page import ListPage
from ortui._tui.screens.base.page import BottomSheet, KeyHint

_ROW = "case: "


def _row(call: Call, clock: WallClock, width: int) -> list[Line]:
    people, indent = ", ".join(call.people), " " * len(" [ ] ")
    if not (call.made and call.told):
        role = "bad" if call.puts_back_after_sending else "heading"
        said = wrap(call.sentence(clock), width, role, " [ ] ")
        return said + wrap(f"tell {people}", width, "", indent)
    by = f"by {call.told.by}, " if call.told.by else ""
    told = f"told {people} ({by}{clock.show(call.told.at)})"
    return wrap(call.sentence(clock), width, "dim", " [x] ") + wrap(told, width, "dim", indent)


class CallListPage(BottomSheet, ListPage):
    empty_text = "Nobody is left to tell."

    def __init__(self, sheet: CallSheet) -> None:
        super().__init__("Whom to tell")
        self.sheet = sheet
        self._calls: dict[str, Call] = {}
        """By row, as they are on the screen."""

    def rows(self, width: int) -> dict[str, list[Line]]:
        rows, groups, view = {}, self.sheet.groups(), self.app.session.view
        self._calls = {_ROW + call.case.id: call for each in groups for call in each.calls}
        for number, (change, calls) in enumerate(groups):
            if not change:
                title = "Times that have moved as the day went"
            elif number or change.event.at < view.now:
                title = f"{view.day.clock.show(change.event.at)} {capital(change.words)}"
            else:
                title = ""
            if title:
                rows[f"{self.HEADING}{number}"] = [[Span(fit(f" {title}", width), "dim")]]
            rows |= {_ROW + call.case.id: _row(call, view.day.clock, width) for call in calls}
        self._first = next((key for key, call in self._calls.items() if not call.made), None)
        return rows

    def remarks(self) -> Sequence[str]:
        return [f"{sum(call.made for call in self._calls.values())} of {len(self._calls)} done"]

    def key_hints(self) -> Sequence[KeyHint]:
        return [KeyHint("tick", "tick off"), KeyHint("up down", "move"), KeyHint("back", "close")]

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        return super().handler_for_key(key) or self.pass_to_board(key)

    def do_tick(self) -> None:
        if not self.selected:
            raise RefusedError(self.empty_text)
        self.sheet.toggle(call := self._calls[self.selected])
        if not call.made:
            self.do_down()

    do_clicked = do_tick

    def do_choose(self) -> None:
        self.do_back()
