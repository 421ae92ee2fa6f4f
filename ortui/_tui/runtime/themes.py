"""Themes: a style for each role, with one set for many colours and one for sixteen.

The same roles colour the drawn lines and, as variables of the stylesheet, Textual's widgets.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from rich.color import ANSI_COLOR_NAMES, Color, ColorType
from rich.errors import StyleSyntaxError
from rich.style import Style
from rich.text import Text
from textual.content import Content
from textual.content import Span as ContentSpan
from textual.style import Style as ContentStyle

from ortui._domain.errors import InputError, suggest
from ortui._reports.styled_text import Line, safe
from ortui._storage import toml_values as v
from ortui._storage.bundled_files import bundled
from ortui._storage.file_io import naming, read_toml
from ortui._storage.user_settings import config_folder

_WITHOUT_COLOUR = {
    "text": "",
    "dim": "",
    "rule": "",
    "heading": "bold",
    "bar": "reverse",
    "key": "bold",
    "selected": "reverse",
    "good": "",
    "warning": "",
    "bad": "bold",
    "now": "bold",
    "done": "",
    "running": "bold",
    "overrunning": "bold underline",
    "waiting": "",
    "emergency": "bold",
    "conflict": "underline",
    "overtime": "",
    "cancelled": "",
    "ghost": "",
}
ROLES = tuple(_WITHOUT_COLOUR)
_EFFECTS = {"inverse": Style(reverse=True)}
"""Roles that are the same in every theme."""


def _style(text: object) -> Style:
    try:
        return Style.parse(v.TEXT.read(text) or "none").update_link(None)
    except StyleSyntaxError:
        raise InputError(
            f"'{text}' is not a style. Write one such as \"bold #ffcc00 on black\"."
        ) from None


def _css_colour(colour: Color | None) -> str:
    if colour is None or colour.is_default:
        return "ansi_default"
    if colour.type == ColorType.STANDARD:
        return next(f"ansi_{name}" for name, n in ANSI_COLOR_NAMES.items() if n == colour.number)
    return colour.get_truecolor().hex


def _content(lines: Iterable[Line], style: Callable[[str], ContentStyle]) -> Content:
    texts, spans, at = [], [], 0
    for line in lines:
        for text, role, _ in line:
            if role:
                spans.append(ContentSpan(at, at + len(text), style(role)))
            at += len(text)
        texts.append(safe("".join(span.text for span in line)))
        at += 1
    return Content("\n".join(texts), spans)


@dataclass(eq=False)
class Theme:
    """A named set of styles, by role, and the means to turn styled lines into widgets' content."""

    name: str
    styles: dict[str, Style]
    _mixed: dict[str, Style] = field(default_factory=dict)
    _for_content: dict[str, ContentStyle] = field(default_factory=dict)

    def style(self, role: str) -> Style:
        """Return a role's style. Several roles, with spaces between, are laid over one another."""
        if role not in self._mixed:
            known = self.styles | _EFFECTS
            self._mixed[role] = Style.combine(known[each] for each in ("text", *role.split()))
        return self._mixed[role]

    def content(self, lines: Iterable[Line]) -> Content:
        """Return the lines as content for a Static or a Label. It is never read as markup."""
        return _content(lines, self._content_style)

    def option(self, lines: Iterable[Line]) -> Content:
        """Return the lines as a row of a list: no colour, which would hide the selection."""
        return _content(lines, lambda role: ContentStyle(dim=role == "dim", bold=role != "dim"))

    def _content_style(self, role: str) -> ContentStyle:
        if role not in self._for_content:
            self._for_content[role] = ContentStyle.from_rich_style(self.style(role))
        return self._for_content[role]

    def text(self, text: str, role: str = "") -> Text:
        """Return a table's cell, which keeps its row's colours unless it has a role."""
        return Text(safe(text), self.style(role) if role else "", no_wrap=True, end="")

    def variables(self) -> dict[str, str]:
        """Return the stylesheet's variables: $ROLE-ink, $ROLE-paper and $ROLE-style."""
        variables = {}
        for role in ROLES:
            style = self.style(role)
            effects = [e for e in ("bold", "italic", "underline", "reverse") if getattr(style, e)]
            variables[f"{role}-ink"] = _css_colour(style.color)
            variables[f"{role}-paper"] = _css_colour(style.bgcolor)
            variables[f"{role}-style"] = " ".join(effects) or "none"
        # Textual's lists ignore reverse, which is all that marks a selection without colour.
        variables["row-style"] = variables["selected-style"].replace("reverse", "bold underline")
        return variables


def theme_files() -> dict[str, Path]:
    """Return each theme's file, by name. A user's theme replaces a bundled one of its name."""
    folders = (bundled("themes"), config_folder() / "themes")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def _read(path: Path, table: str) -> dict[str, Style]:
    data = read_toml(path)
    with naming(path):
        v.refuse_unknown(data, ("styles", "sixteen"))
        return v.read_table(data.get(table, {}), dict.fromkeys(ROLES, v.ValueType(_style)))


def load_theme(name: str, colours: int) -> Theme:
    """Read a theme for a terminal with this many colours. What it leaves out comes from `dark`."""
    files = theme_files()
    if name not in files:
        raise InputError(f"There is no theme '{name}'. {suggest(name, files)}")
    table = "styles" if colours > 16 else "sixteen"
    styles = _read(bundled("themes") / "dark.toml", table) | _read(files[name], table)
    return Theme(
        name, styles if colours else {role: _style(s) for role, s in _WITHOUT_COLOUR.items()}
    )
