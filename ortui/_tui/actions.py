"""One table of actions feeds the keys, the footer, the help and remapping."""

from collections.abc import Mapping
from typing import NamedTuple

from ortui._domain.errors import InputError, suggest


class Action(NamedTuple):
    keys: str
    help: str


GROUPS: dict[str, dict[str, Action]] = {
    "Everywhere": {
        "up": Action("up,k", "previous room, line or item"),
        "down": Action("down,j", "next room, line or item"),
        "left": Action("left,h", "previous case or choice"),
        "right": Action("right,l", "next case or choice"),
        "page_up": Action("pageup", "a screen up"),
        "page_down": Action("pagedown", "a screen down"),
        "choose": Action("enter", "the room's three options; elsewhere, apply or choose"),
        "back": Action("escape", "back out, changing nothing"),
        "help": Action("?,f1", "this page"),
        "quit": Action("q", "quit from the board; elsewhere, back out"),
    },
    "The board": {
        "optimise": Action("o", "re-optimise the whole day"),
        "advice": Action("a", "the change that does best over sampled futures"),
        "what_if": Action("w", "move cases by hand"),
        "place": Action("P", "the best three places for the selected emergency"),
        "attention": Action("tab", "the next room that needs a decision"),
        "conflicts": Action("c", "all conflicts, and every penalty traced"),
        "details": Action("i", "everything about the selected case and room"),
        "tell": Action("T", "whom to tell about the last decision"),
        "undo": Action("u", "undo your last decision or entry"),
        "redo": Action("U,ctrl+r", "redo it"),
        "zoom_in": Action("+,=", "zoom in"),
        "zoom_out": Action("-", "zoom out, as far as the whole day"),
        "earlier": Action("[", "scroll earlier"),
        "later": Action("]", "scroll later"),
        "figures": Action("f", "utilisation, turnover and the other figures"),
        "export": Action("X", "write a report, a table or a day file"),
        "theme": Action("t", "next theme"),
        "mouse": Action("M", "mouse on or off"),
    },
    "Replay": {
        "step": Action(".", "5 minutes on"),
        "step_back": Action(",", "5 minutes back"),
        "next_event": Action("n", "to the next event"),
        "last_event": Action("N", "to the previous event"),
        "play": Action("space", "play or pause"),
        "go_to": Action("g", "to a typed time"),
        "review": Action("v,end", "to the end of the day, and how it went"),
        "all_figures": Action("F", "the figures of the other open days"),
        "day": Action("d", "pick another day"),
    },
    "Live": {
        "start": Action("s", "the selected or next case started"),
        "end": Action("e", "the running case ended"),
        "more": Action("m", "it needs more minutes"),
        "cancel": Action("x", "cancel or reinstate the selected case"),
        "not_ready": Action("y", "the patient is not ready yet"),
        "emergency": Action("E,!", "an emergency arrives"),
        "record": Action("r", "everything else: rooms, staff, adding and editing"),
        "history": Action("H", "every entry, to undo or correct"),
    },
    "Comparing and optimising": {
        "priorities": Action("p", "edit the priorities; the ranking follows"),
        "save": Action("S", "save the priorities to the site file"),
        "stop": Action("s", "stop optimising and keep the best"),
        "limits": Action("L", "time limit, cap on moves, and cancellations"),
        "background": Action("b", "back to the board while it optimises"),
    },
    "What-if": {
        "sooner": Action(",", "start the case a step earlier"),
        "delay": Action(".", "start it a step later"),
        "ahead": Action("<", "one place ahead in the order"),
        "behind": Action(">", "one place behind"),
        "room_up": Action("K", "to the room above"),
        "room_down": Action("J", "to the room below"),
        "pin": Action("p", "pin or unpin it"),
        "drop": Action("x", "cancel it"),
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
