"""Textual's command palette over a list of commands, and how their names are matched."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from rich.text import Text
from textual.command import CommandPalette, DiscoveryHit, Hit, Hits, Provider
from textual.widgets import Input

from ortui._reports.styled_text import safe

_MOST_HITS = 60


class PaletteCommand(NamedTuple):
    text: str
    names: Sequence[str]
    """What it is called. Typing one of these exactly puts it first."""
    run: Callable[[], object]


def rank(query: str, names: Sequence[str], text: str) -> int:
    """Score how well a typed query matches: higher is better, and 0 means a word is missing.

    Names count for more than the rest of the text, so "7" ranks OR7 and C07 above OR17 and 07:30.
    """
    query, text = query.casefold().strip(), text.casefold()
    folded = [name.casefold() for name in names]
    if query in folded:
        return 6 if query == folded[0] else 5
    if query.isdecimal() and any(_number(name) == query.lstrip("0") for name in folded):
        return 4
    if not all(word in text or any(word in name for name in folded) for word in query.split()):
        return 0
    if any(name.startswith(query) for name in folded):
        return 3
    return 2 if f" {query}" in f" {text}" else 1


def _number(name: str) -> str | None:
    digits = name[len(name.rstrip("0123456789")) :]
    return digits.lstrip("0") if digits else None


class _Palette(CommandPalette):
    def on_mount(self) -> None:
        self.query_one(Input).cursor_blink = False


def palette(
    act: Callable[[Callable[[], object]], None],
    commands: Sequence[PaletteCommand],
    placeholder: str,
) -> CommandPalette:
    """Return a palette of these commands. The one that is picked is handed to `act` to run."""

    class Commands(Provider):
        async def discover(self) -> Hits:
            for command in commands[:_MOST_HITS]:
                yield DiscoveryHit(Text(safe(command.text)), partial(act, command.run), "")

        async def search(self, query: str) -> Hits:
            ranks = [rank(query, command.names, command.text) for command in commands]
            best = sorted(range(len(commands)), key=lambda k: -ranks[k])[:_MOST_HITS]
            for k in (k for k in best if ranks[k]):
                text = Text(safe(commands[k].text))
                text.highlight_words(query.split(), "underline", case_sensitive=False)
                yield Hit(ranks[k], text, partial(act, commands[k].run), "")

    return _Palette([Commands], placeholder=placeholder)
