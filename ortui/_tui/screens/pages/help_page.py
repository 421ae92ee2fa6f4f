"""Help: first one screen with the legend and the ten keys that matter, then every key."""

from functools import partial

from ortui._reports.gantt.legend import LEGEND
from ortui._reports.pages import score_report
from ortui._reports.styled_text import Line, Span, fit, side_by_side, wrap
from ortui._tui.app.actions import GROUPS, Keymap
from ortui._tui.screens.base.text_page import TextPage

_TEN_KEYS = {
    "live": {
        "start": "a case started",
        "end": "it ended",
        "emergency": "an emergency arrives",
        "attention": "next room to decide on",
        "advice": "the advice",
        "not_ready": "a patient is not ready",
        "move": "move a case to a room",
        "undo": "undo",
        "find": "find a case or person",
        "palette": "anything else, by name",
    },
    "replay": {
        "step": "5 minutes on",
        "next_event": "to the next event",
        "attention": "next room to decide on",
        "advice": "the advice",
        "choose": "three plans for the room",
        "move": "move a case to a room",
        "optimise": "replan the whole day",
        "undo": "undo",
        "find": "find a case or person",
        "palette": "anything else, by name",
    },
}
_FIRST_COLUMN = 38
_KEYS, _NAMES = 12, 12


def _first_screen(keymap: Keymap, mode: str, width: int) -> list[Line]:
    keys: list[Line] = [[Span("Ten keys", "heading")]]
    keys += [
        [Span(f"{keymap.shown(name):6} ", "key"), Span(does)]
        for name, does in _TEN_KEYS[mode].items()
    ]
    about = (
        "The arrows pick a room and a case. A waiting case is drawn where it will really start; "
        f"{keymap.shown('booked')} shows it as booked. Every key is listed below."
    )
    keys += [[], *wrap(about, _FIRST_COLUMN - 4, "dim")]
    legend: list[Line] = [[Span("The chart", "heading")]]
    for text, role, meaning in LEGEND:
        legend.append([Span(text, role), Span(" " * (9 - len(text)) + meaning)])
    if width < 2 * _FIRST_COLUMN - 4:
        return [*keys, [], *legend]
    return side_by_side((keys, _FIRST_COLUMN), (legend, width - _FIRST_COLUMN))


def _help_lines(keymap: Keymap, mode: str, width: int) -> list[Line]:
    lines = _first_screen(keymap, mode, width)
    for title, actions in GROUPS.items():
        if title.lower() != mode and title in ("Live", "Replay"):
            continue
        gap, heading = score_report.heading(title)
        # With no gap, the first heading fits at 80x24, and shows that there is more.
        lines += [heading] if title == next(iter(GROUPS)) else [gap, heading]
        for name, action in actions.items():
            help_width = min(width - _KEYS - _NAMES, 54)
            first, *rest = wrap(action.help, help_width - 1)
            keys = Span(fit(" ".join(keymap.keys[name]), _KEYS), "key")
            lines.append([keys, Span(fit(first[0].text, help_width)), Span(name, "dim")])
            lines += [[Span(" " * _KEYS), *line] for line in rest]
    return lines


class HelpPage(TextPage):
    def __init__(self, keymap: Keymap, mode: str) -> None:
        super().__init__("Help", partial(_help_lines, keymap, mode))

    def do_help(self) -> None:
        """Do nothing: it is open already."""
