"""Textual's command palette, to reach any action by name and to find things in the day."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from rich.cells import cell_len
from rich.text import Text
from textual.command import CommandPalette, DiscoveryHit, Hit, Hits, Provider
from textual.widgets import Input

from ortui._domain.model.room import room_name
from ortui._reports.styled_text import count, fit, safe
from ortui._reports.wording import case_details
from ortui._tui.app.actions import ACTIONS

if TYPE_CHECKING:
    from ortui._tui.screens.base.page import Page
    from ortui._tui.screens.board.gantt_page import RoomsPage

_MOST_HITS = 60
_NOT_BY_NAME = ("up", "down", "left", "right", "page_up", "page_down", "palette")


class _Entry(NamedTuple):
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


def _palette(page: "Page", entries: Sequence[_Entry], placeholder: str) -> CommandPalette:
    act = page.app.act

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


def actions_palette(page: "Page") -> CommandPalette:
    keys, entries = page.app.keymap.keys, []
    for name, action in ACTIONS.items():
        if name not in _NOT_BY_NAME and (doer := page.doer(name)):
            key = page.app.keymap.shown(name) if keys[name] else ""
            entries.append(_Entry(f"{key:7} {action.help}", [name.replace("_", " ")], doer))
    entries.sort(key=lambda entry: entry.names[0] in ("choose", "back", "help", "quit"))
    entries += [_Entry(f"{'':7} {text}", [text], run) for text, run in page.commands().items()]
    return _palette(page, entries, "What do you want to do?")


def _cases(page: "RoomsPage") -> Iterator[_Entry]:
    picture, view = page.picture, page.picture.view
    starts = picture.drawn.starts
    slots = sorted(
        view.slots.values(), key=lambda s: (s.fixed and not s.in_progress, starts[s.id] or 0)
    )
    rows = []
    for slot in slots:
        start = starts[slot.id]
        when = "" if start is None else view.day.clock.show(start)
        rows.append([slot.id, slot.case.room, when, case_details.status(picture, slot)])
    widths = [max(cell_len(safe(text)) for text in column) for column in zip(*rows, strict=True)]
    for slot, row in zip(slots, rows, strict=True):
        case = slot.case
        about = [each for each in (case.procedure, case.surgeon, case.ward) if each]
        if case.emergency:
            about.append("emergency")
        text = "  ".join([*map(fit, row, widths), ", ".join(about)])
        yield _Entry(text, [case.id, case.surgeon or case.id], partial(page.do_pick_case, case.id))


def find_palette(page: "RoomsPage") -> CommandPalette:
    view, entries = page.score.view, list(_cases(page))
    for room in view.day.rooms:
        text = f"{room_name(room.id)}: {count(len(view.queues[room.id]), 'waiting case')}"
        entries.append(_Entry(text, [room.id], partial(page.do_pick_room, room.id)))
    return _palette(page, entries, "Find a case, surgeon, procedure, ward or room")
