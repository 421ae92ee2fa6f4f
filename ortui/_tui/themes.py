"""Themes: a style for each role, with one set for many colours and one for sixteen."""

from dataclasses import dataclass, field
from pathlib import Path

from rich.errors import StyleSyntaxError
from rich.style import Style

from ortui._domain.errors import InputError, suggest
from ortui._files import values as v
from ortui._files.bundled import bundled
from ortui._files.preferences import config_folder
from ortui._files.text import naming, read_toml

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


def _style(text: object) -> Style:
    try:
        return Style.parse(v.TEXT.read(text) or "none").update_link(None)
    except StyleSyntaxError:
        raise InputError(
            f"'{text}' is not a style. Write one such as \"bold #ffcc00 on black\"."
        ) from None


@dataclass
class Theme:
    name: str
    styles: dict[str, Style]
    _mixed: dict[str, Style] = field(default_factory=dict)

    def style(self, role: str) -> Style:
        """Several roles, with spaces between, are laid over one another."""
        if role not in self._mixed:
            self._mixed[role] = Style.combine(self.styles[each] for each in ("text", *role.split()))
        return self._mixed[role]


def theme_files() -> dict[str, Path]:
    folders = (bundled("themes"), config_folder() / "themes")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def _read(path: Path, table: str) -> dict[str, Style]:
    data = read_toml(path)
    with naming(path):
        v.refuse_unknown(data, ("styles", "sixteen"))
        return v.read_table(data.get(table, {}), dict.fromkeys(ROLES, v.Kind(_style)))


def load_theme(name: str, colours: int) -> Theme:
    """Whatever a theme leaves out comes from `dark`."""
    files = theme_files()
    if name not in files:
        raise InputError(f"There is no theme '{name}'. {suggest(name, files)}")
    table = "styles" if colours > 16 else "sixteen"
    styles = _read(bundled("themes") / "dark.toml", table) | _read(files[name], table)
    return Theme(
        name, styles if colours else {role: _style(s) for role, s in _WITHOUT_COLOUR.items()}
    )
