"""A few fields at the foot of the board. Enter submits from any of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ortui._domain.errors import OrtuiError
from ortui._files.values import MAX_TEXT
from ortui._reports.lines import Line, Span, fit, safe, width_of, wrap
from ortui._sessions.answers import YES
from ortui._tui.page import Page, rule

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp


@dataclass
class Field:
    name: str
    label: str
    text: str = ""
    hint: str = ""
    flag: bool = False


class FormPage(Page):
    overlay = True

    def __init__(
        self,
        app: "BoardApp",
        title: str,
        fields: list[Field],
        submit: Callable[[dict[str, str]], object],
    ) -> None:
        super().__init__(app)
        self.title, self.fields, self.submit = title, fields, submit
        self.error = ""
        self.do_pick("0")

    def do_pick(self, number: str) -> None:
        self.at = int(number) % max(len(self.fields), 1)
        self.cursor: int | None = None
        """None while the whole text is selected, so that typing replaces it."""

    def _value(self, field: Field, active: bool, room: int) -> Line:
        if field.flag:
            return [Span("[x]" if field.text else "[ ]", "selected" * active)]
        if not active:
            return [Span(field.text)]
        if self.cursor is None:
            return [Span(field.text or " ", "selected")]
        before, rest = field.text[: self.cursor], field.text[self.cursor :]
        return [Span(before[-room:]), Span(rest[:1] or " ", "selected"), Span(rest[1:])]

    def draw(self, width: int, height: int) -> list[Line]:
        left, lines = max((len(field.label) for field in self.fields), default=0) + 2, []
        for k, field in enumerate(self.fields):
            active = k == self.at
            line = [
                Span(" >" if active else "  ", "key"),
                Span(fit(field.label, left), "heading" if active else "dim"),
            ]
            line += self._value(field, active, max(width - left - 4, 1))
            if active:
                hint = "space ticks it" if field.flag and not field.hint else field.hint
                line.append(Span(" " * max(left + 14 - width_of(line), 2) + hint, "dim"))
            lines.append([span._replace(click=("pick", str(k))) for span in line])
        error = wrap(self.error, width, "bad", " ! ") if self.error else []
        rows = max(height - 1 - len(error), 1)
        top = max(self.at - rows + 1, 0)
        return [rule(self.title, width), *lines[top : top + rows], *error]

    def hints(self) -> Sequence[tuple[str, str]]:
        return [
            ("=enter", "confirm"),
            *[("=tab", "next field")] * (len(self.fields) > 1),
            ("=esc", "back"),
        ]

    def pasted(self, text: str) -> None:
        if self.fields and not self.fields[self.at].flag:
            self._replace(0, 0, safe(text))

    def _replace(self, before: int, after: int, text: str = "") -> None:
        field = self.fields[self.at]
        if self.cursor is None:
            field.text, self.cursor = "", 0
        head = field.text[: max(self.cursor - before, 0)] + text
        field.text = (head + field.text[self.cursor + after :])[:MAX_TEXT]
        self.cursor = min(len(head), MAX_TEXT)

    def _edit(self, field: Field, key: str) -> None:
        at = len(field.text) if self.cursor is None else self.cursor
        moves = {"left": at - 1, "right": at + 1, "home": 0, "end": len(field.text)}
        cuts = {"backspace": (1, 0), "delete": (0, 1), "ctrl+u": (at, 0)}
        if field.flag:
            ticked = {"space": not field.text, "x": not field.text, "y": True, "n": False}
            field.text = YES * ticked.get(key, bool(field.text))
        elif key in moves:
            self.cursor = max(min(moves[key], len(field.text)), 0)
        elif key in cuts:
            self.cursor = at
            self._replace(*cuts[key])
        elif len(key) == 1 or key == "space":
            self._replace(0, 0, " " if key == "space" else key)

    def typed(self, key: str) -> bool:
        if key == "escape":
            self.do_back()
        elif key == "enter":
            self._submit()
        elif key in ("tab", "down", "shift+tab", "up"):
            self.do_pick(str(self.at + (1 if key in ("tab", "down") else -1)))
        elif self.fields:
            self._edit(self.fields[self.at], key)
        return True

    def _submit(self) -> None:
        """On an error the form stays, with what was typed."""
        try:
            self.submit({field.name: field.text for field in self.fields})
        except OrtuiError as error:
            self.error, self.cursor = error.message, None
            named = (
                k for k, f in enumerate(self.fields) if self.error.lstrip("'").startswith(f.name)
            )
            self.at = next(named, self.at)
        else:
            self.app.close(self)
