"""The call list: whom to tell, with each call ticked off as it is made."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult

from ortui._domain.errors import RefusedError
from ortui._domain.model.room import room_name
from ortui._reports.styled_text import Line, wrap
from ortui._reports.wording.call_list import Call
from ortui._reports.wording.sentences import capital
from ortui._sessions.call_sheet import CallSheet
from ortui._tui.screens.base.list_page import ListPage
from ortui._tui.screens.base.page import BottomSheet, KeyHint
from ortui._tui.widgets.styled_lines import StyledLines

_TIMES = "The times hold if cases take as long as booked; the advice quotes likely ones."


def _what_changed(call: Call) -> str:
    room = room_name(call.room)
    if call.now == "cancelled":
        said = f"{call.case} in {room} is cancelled; it was for {call.was}"
    elif call.was == "cancelled":
        said = f"{call.case} in {room} is on again, at {call.now}"
    else:
        where = (
            f"moves from {room_name(call.moved_from)} to {room},"
            if call.moved_from
            else f"in {room}"
        )
        said = f"{call.case} {where} at {call.now}"
        if call.was != call.now:
            said += f", not {call.was}"
    return f"{said} ({call.note})" if call.note else said


def _row(call: Call, made_by: str | None, width: int) -> list[Line]:
    people, indent = ", ".join(call.people), " " * len(" [ ] ")
    if made_by is None:
        return wrap(_what_changed(call), width, "heading", " [ ] ") + wrap(
            f"tell {people}", width, "", indent
        )
    told = f"told {people} (by {made_by})" if made_by else f"told {people}"
    return wrap(_what_changed(call), width, "dim", " [x] ") + wrap(told, width, "dim", indent)


class CallListPage(BottomSheet, ListPage):
    empty_text = "Nobody is left to tell."

    def __init__(self, sheet: CallSheet) -> None:
        super().__init__("Whom to tell")
        self.sheet = sheet
        self._calls: dict[str, Call] = {}

    def body(self) -> ComposeResult:
        yield self.options
        yield StyledLines(lambda width: wrap(_TIMES, width, "dim", " "))

    def rows(self, width: int) -> dict[str, list[Line]]:
        rows, ticks, rounds = {}, self.sheet.ticks(), self.sheet.rounds()
        self._calls = {call.key: call for each in rounds for call in each.calls}
        for number, each in enumerate(rounds):
            if number:
                title = f"Earlier: {capital(each.words)}"
                rows[f"{self.HEADING}{number}"] = wrap(title, width, "dim", " ")
            for call in each.calls:
                rows[call.key] = _row(call, ticks.get(call.key), width)
        return rows

    def remarks(self) -> Sequence[str]:
        made = len(self._calls.keys() & self.sheet.ticks().keys())
        return [f"{made} of {len(self._calls)} done"]

    def key_hints(self) -> Sequence[KeyHint]:
        return [KeyHint("tick", "tick off"), KeyHint("up down", "move"), KeyHint("back", "close")]

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        return super().handler_for_key(key) or self.pass_to_board(key)

    def do_tick(self) -> None:
        if not self.selected:
            raise RefusedError(self.empty_text)
        done = self.selected not in self.sheet.ticks()
        self.sheet.tick(self._calls[self.selected], done=done)
        if done:
            self.do_down()

    do_clicked = do_tick

    def do_choose(self) -> None:
        self.do_back()
