"""Moving a case to a room by its name, with what that would do shown before it is done."""

from collections.abc import Callable, Sequence
from functools import partial

from textual.app import ComposeResult

from ortui._advice.explain.losers import against
from ortui._advice.forecast.comparison import Comparison
from ortui._domain.errors import RefusedError
from ortui._domain.model.room import Room, room_name
from ortui._reports.styled_text import Line, Span, fit, wrap
from ortui._reports.wording import sentences
from ortui._reports.wording.missed_deadlines import alarm
from ortui._reports.wording.sentences import broken_safeguards
from ortui._scoring.score import Score
from ortui._sessions.proposals.what_if import WhatIf
from ortui._tui.screens.base.list_page import ListPage
from ortui._tui.screens.base.page import BottomSheet, KeyHint
from ortui._tui.widgets.form_fields import text_box
from ortui._tui.widgets.palette import rank
from ortui._tui.widgets.styled_lines import StyledLines


class MoveCasePage(BottomSheet, ListPage):
    AUTO_FOCUS = "Input"
    empty_text = "No room is called that."

    def __init__(self, what_if: WhatIf, name: str, moved: Callable[[], None]) -> None:
        """`moved` is called once the move has been made in `what_if`."""
        slot = what_if.waiting(name)
        super().__init__(f"Move {name} from {room_name(slot.case.room)} to which room?")
        self.what_if, self.case, self.moved = what_if, slot.case, moved
        self.box = text_box()
        self.box.placeholder = "type its name or number, or use the arrows"
        self.options.can_focus = False
        self._tried: dict[str, Score | RefusedError] = {}

    def body(self) -> ComposeResult:
        yield self.box
        yield self.options
        yield StyledLines(self._preview, id="preview")

    def _about(self, room: Room) -> str:
        drawn = self.app.drawn_schedule(self.what_if.score).drawn
        day, end = drawn.view.day, drawn.room_end(room.id)
        said = [
            "free now" if end is None or end <= drawn.view.now else f"ends {day.clock.show(end)}"
        ]
        if room.group:
            said.append(room.group)
        if room.id not in day.allowed_rooms(self.case) and len(day.allowed_rooms(self.case)) > 1:
            said.append("not one of its usual rooms")
        return ", ".join(said)

    def rows(self, width: int) -> dict[str, list[Line]]:
        """List the rooms that match the text: allowed ones first, then by how soon they end."""
        drawn, typed = self.app.drawn_schedule(self.what_if.score).drawn, self.box.value
        allowed = drawn.view.day.allowed_rooms(self.case)
        others = [room for room in drawn.view.day.rooms if room.id != self.case.room]
        ranks = {room.id: rank(typed, [room.id], room.id) for room in others}
        rooms = sorted(
            (room for room in others if ranks[room.id]),
            key=lambda r: (-ranks[r.id], r.id not in allowed, drawn.room_end(r.id) or 0),
        )
        longest = max((len(room.id) for room in others), default=0)
        return {r.id: [[Span(f" {fit(r.id, longest)}  {self._about(r)}")]] for r in rooms}

    def on_input_changed(self) -> None:
        self.redraw()
        if self.selected:
            self.options.highlighted = 0

    def on_option_list_option_highlighted(self) -> None:
        self.redraw()

    def _try(self, room: str) -> Score | RefusedError:
        if room not in self._tried:
            try:
                self._tried[room] = self.what_if.moved_to(self.case.id, room)
            except RefusedError as error:
                self._tried[room] = error
        return self._tried[room]

    def _preview(self, width: int) -> list[Line]:
        if not self.selected:
            return []
        if isinstance(tried := self._try(self.selected), RefusedError):
            return wrap(tried.message, width, "bad", " ")
        before, after = map(self.app.drawn_schedule, (self.what_if.score, tried))
        start = after.times.start(self.case.id)
        when = "has no time" if start is None else f"starts at {after.view.day.clock.show(start)}"
        ends = sentences.room_ends(before, after, [self.case.room, self.selected])
        losers = Comparison(before.times, after.times).losers
        others = [each for each in losers if each.kind == "case" and each.id != self.case.id]
        put_back = [against(others, after.times)] if others else []
        text = "; ".join([f"{self.case.id} {when}", *put_back, *ends]) + "."
        known = self.app.alarms(self.what_if.score)  # the page below has those on its first line
        new = [said for said in alarm(after.times) if said not in known]
        new = new or broken_safeguards(before, after)
        alarms = wrap(new[0], width, "bad", " ") if new else []
        return [*alarms, *wrap(text, width, "heading", " ")]

    def key_hints(self) -> Sequence[KeyHint]:
        return [
            KeyHint("=enter", "move it"),
            KeyHint("=down", "next room"),
            KeyHint("=escape", "back"),
        ]

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        """Letters are for the room's name, so these keys are never remapped."""
        steps = {"up": -1, "shift+tab": -1, "down": 1, "tab": 1}
        if key in steps:
            return partial(self._move, steps[key])
        return {"escape": self.do_back, "enter": self._confirm}.get(key)

    def _confirm(self) -> None:
        if not self.selected:
            raise RefusedError(self.empty_text)
        self.what_if.move_to(self.case.id, self.selected)
        self.app.close(self)
        self.moved()
