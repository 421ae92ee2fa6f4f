"""Textual's command palette over a list of commands, and how their names are matched."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import MappingProxyType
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
    fields: Mapping[str, str] = MappingProxyType({})
    """By a word such as "ward": the only text that a query which begins with it looks in."""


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


def _words_of(text: str, label: str) -> list[str]:
    return [word for word in re.findall(r"\d+|[^\W\d]+", text.casefold()) if word != label]


def _rank_in_field(wanted: list[str], words: list[str]) -> int:
    """2 for the very words, 1 if each begins one of them, and 0 otherwise. 5 is never 15 or 51."""

    def begins(word: str, typed: str) -> bool:
        return word == typed if typed.isdecimal() else word.startswith(typed)

    if wanted == words:
        return 2
    return int(all(any(begins(word, typed) for word in words) for typed in wanted))


def matches(query: str, commands: Sequence[PaletteCommand]) -> list[tuple[int, PaletteCommand]]:
    """Return the commands that a query finds, each with its rank, the best first."""
    label, _, rest = query.casefold().strip().partition(" ")
    if (wanted := _words_of(rest, label)) and any(label in each.fields for each in commands):
        texts = (each.fields.get(label, "") for each in commands)
        ranks = [_rank_in_field(wanted, _words_of(text, label)) for text in texts]
        least = max(*ranks, 1)  # with a ward of that very name, no other is meant
    else:
        ranks, least = [rank(query, each.names, each.text) for each in commands], 1
    ranked = [pair for pair in zip(ranks, commands, strict=True) if pair[0] >= least]
    return sorted(ranked, key=lambda pair: -pair[0])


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
    no_match: str,
) -> CommandPalette:
    """Return a palette of these commands. The one that is picked is handed to `act` to run."""

    class Commands(Provider):
        async def discover(self) -> Hits:
            for command in commands[:_MOST_HITS]:
                yield DiscoveryHit(Text(safe(command.text)), partial(act, command.run), "")

        async def search(self, query: str) -> Hits:
            hits = matches(query, commands)[:_MOST_HITS]
            for score, command in hits:
                text = Text(safe(command.text))
                text.highlight_words(query.split(), "underline", case_sensitive=False)
                yield Hit(score, text, partial(act, command.run), "")
            if not hits:
                yield Hit(1, Text(no_match), lambda: None, "")

    return _Palette([Commands], placeholder=placeholder)
