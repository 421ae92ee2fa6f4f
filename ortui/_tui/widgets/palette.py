"""Textual's command palette, to reach any action by name and to find things in the day."""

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
    """0 unless every typed word is there. 7 ranks OR7 and C07 above OR17 and 07:30."""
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
    act: Callable[[Callable[[], object]], None], entries: Sequence[PaletteCommand], placeholder: str
) -> CommandPalette:
    class Entries(Provider):
        async def discover(self) -> Hits:
            for entry in entries[:_MOST_HITS]:
                yield DiscoveryHit(Text(safe(entry.text)), partial(act, entry.run), "")

        async def search(self, query: str) -> Hits:
            ranks = [rank(query, entry.names, entry.text) for entry in entries]
            best = sorted(range(len(entries)), key=lambda k: -ranks[k])[:_MOST_HITS]
            for k in (k for k in best if ranks[k]):
                text = Text(safe(entries[k].text))
                text.highlight_words(query.split(), "underline", case_sensitive=False)
                yield Hit(ranks[k], text, partial(act, entries[k].run), "")

    return _Palette([Entries], placeholder=placeholder)
