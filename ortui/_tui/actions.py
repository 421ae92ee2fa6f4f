"""One table of actions feeds the keys, the footer, the help and remapping."""

from collections.abc import Mapping
from typing import NamedTuple

from ortui._domain.errors import InputError, suggest


class Action(NamedTuple):
    keys: str
    label: str
    help: str


GROUPS: dict[str, dict[str, Action]] = {
    "Everywhere": {
        "up": Action("up,k", "up", "previous room, line or item"),
        "down": Action("down,j", "down", "next room, line or item"),
        "left": Action("left,h", "left", "previous case or choice"),
        "right": Action("right,l", "right", "next case or choice"),
        "page_up": Action("pageup", "page up", "a screen up"),
        "page_down": Action("pagedown", "page down", "a screen down"),
        "choose": Action(
            "enter", "options", "the room's three options; elsewhere, apply or choose"
        ),
        "back": Action("escape", "back", "back out, changing nothing"),
        "help": Action("?,f1", "help", "this page"),
        "quit": Action("q", "quit", "quit from the board; elsewhere, back out"),
    },
    "The board": {
        "optimise": Action("o", "optimise", "re-optimise the whole day"),
        "advice": Action("a", "advice", "the change that does best over sampled futures"),
        "what_if": Action("w", "what-if", "move cases by hand"),
        "place": Action("P", "place", "the best three places for the selected emergency"),
        "attention": Action("tab", "attention", "the next room that needs a decision"),
        "conflicts": Action("c", "conflicts", "all conflicts, and every penalty traced"),
        "details": Action("i", "details", "everything about the selected case and room"),
        "tell": Action("T", "tell", "whom to tell about the last decision"),
        "undo": Action("u", "undo", "undo your last decision or entry"),
        "redo": Action("U,ctrl+r", "redo", "redo it"),
        "zoom_in": Action("+,=", "zoom in", "zoom in"),
        "zoom_out": Action("-", "zoom out", "zoom out, as far as the whole day"),
        "earlier": Action("[", "earlier", "scroll earlier"),
        "later": Action("]", "later", "scroll later"),
        "figures": Action("f", "figures", "utilisation, turnover and the other figures"),
        "export": Action("X", "export", "write a report, a table or a day file"),
        "theme": Action("t", "theme", "next theme"),
        "mouse": Action("M", "mouse", "mouse on or off"),
    },
    "Replay": {
        "step": Action(".", "step", "5 minutes on"),
        "step_back": Action(",", "back", "5 minutes back"),
        "next_event": Action("n", "next event", "to the next event"),
        "last_event": Action("N", "last event", "to the previous event"),
        "play": Action("space", "play", "play or pause"),
        "go_to": Action("g", "go to", "to a typed time"),
        "review": Action("v,end", "review", "to the end of the day, and how it went"),
        "all_figures": Action("F", "all figures", "the figures of the other open days"),
        "day": Action("d", "day", "pick another day"),
    },
    "Live": {
        "start": Action("s", "start", "the selected or next case started"),
        "end": Action("e", "end", "the running case ended"),
        "more": Action("m", "more", "it needs more minutes"),
        "cancel": Action("x", "cancel", "cancel or reinstate the selected case"),
        "not_ready": Action("y", "not ready", "the patient is not ready yet"),
        "emergency": Action("E,!", "emergency", "an emergency arrives"),
        "record": Action("r", "record", "everything else: rooms, staff, adding and editing"),
        "history": Action("H", "history", "every entry, to undo or correct"),
    },
    "Comparing and optimising": {
        "priorities": Action("p", "priorities", "edit the priorities; the ranking follows"),
        "save": Action("S", "save", "save the priorities to the site file"),
        "stop": Action("s", "stop", "stop optimising and keep the best"),
        "limits": Action("L", "limits", "time limit, cap on moves, and cancellations"),
        "background": Action("b", "board", "back to the board while it optimises"),
    },
    "What-if": {
        "sooner": Action(",", "earlier", "start the case a step earlier"),
        "delay": Action(".", "later", "start it a step later"),
        "ahead": Action("<", "ahead", "one place ahead in the order"),
        "behind": Action(">", "behind", "one place behind"),
        "room_up": Action("K", "room up", "to the room above"),
        "room_down": Action("J", "room down", "to the room below"),
        "pin": Action("p", "pin", "pin or unpin it"),
        "drop": Action("x", "cancel", "cancel it"),
    },
}
ACTIONS = {name: action for group in GROUPS.values() for name, action in group.items()}
_TOGETHER = (
    ("Everywhere", "The board", "Replay"),
    ("Everywhere", "The board", "Live"),
    ("Everywhere", "Comparing and optimising"),
    ("Everywhere", "What-if"),
)
_NAMED = (
    "up down left right pageup pagedown home end enter escape tab space backspace delete insert"
)


def _split(keys: str) -> list[str]:
    return [","] if keys == "," else [k.strip().replace("comma", ",") for k in keys.split(",")]


def _is_key(key: str) -> bool:
    last = key.removeprefix("ctrl+").removeprefix("shift+").removeprefix("alt+")
    return len(last) == 1 or last in _NAMED.split() or (last[:1] == "f" and last[1:].isdigit())


class Keymap:
    def __init__(self, remapped: Mapping[str, str]) -> None:
        for name, keys in remapped.items():
            if name not in ACTIONS:
                raise InputError(f"[keys]: there is no action '{name}'. {suggest(name, ACTIONS)}")
            for key in (key for key in _split(keys) if not _is_key(key)):
                raise InputError(
                    f"[keys] {name}: '{key}' is not a key. Write one such as o, f2 or ctrl+o."
                )
        self.keys = {name: _split(remapped.get(name, a.keys)) for name, a in ACTIONS.items()}
        for groups in _TOGETHER:
            taken: dict[str, str] = {}
            for name, key in ((n, k) for g in groups for n in GROUPS[g] for k in self.keys[n]):
                if (other := taken.setdefault(key, name)) != name:
                    raise InputError(
                        f"[keys]: '{key}' would mean both {other} and {name}. Remap one."
                    )

    def actions(self, key: str) -> list[str]:
        return [name for name, keys in self.keys.items() if key in keys]

    def shown(self, name: str) -> str:
        return self.keys[name][0].replace("escape", "esc")
