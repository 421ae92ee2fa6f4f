"""One table of actions feeds the keys, the footer, the help, the palette and remapping."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ortui._domain.errors import InputError, suggest


class Action(NamedTuple):
    """An action's default keys, with commas between, and its line in the help."""

    keys: str
    help: str
    gives_way: bool = False
    """Settings written before this action existed may use its keys. It then does without."""


def _newer_action(keys: str, help: str) -> Action:
    return Action(keys, help, gives_way=True)


GROUPS: dict[str, dict[str, Action]] = {
    "Everywhere": {
        "up": Action("up,k", "previous room, line or item"),
        "down": Action("down,j", "next room, line or item"),
        "left": Action("left,h", "previous case or choice"),
        "right": Action("right,l", "next case or choice"),
        "page_up": Action("pageup", "a screen up"),
        "page_down": Action("pagedown", "a screen down"),
        "choose": Action("enter", "the room's options; elsewhere, apply or choose"),
        "back": Action("escape", "back out, changing nothing"),
        "palette": _newer_action(":,ctrl+p", "any action, by its name"),
        "help": Action("?,f1", "help: the legend and the keys"),
        "quit": Action("q", "quit from the board; elsewhere, back out"),
    },
    "The chart": {
        "find": _newer_action("/", "find a case, surgeon, procedure or room"),
        "move": _newer_action("R", "move the case to another room"),
        "booked": _newer_action("b", "show it as booked, with every conflict, or back"),
        "conflicts": Action("c", "all conflicts, and every penalty traced"),
        "undo": Action("u", "undo your last decision or entry"),
        "zoom_in": Action("+,=", "zoom in"),
        "zoom_out": Action("-", "zoom out, as far as the whole day"),
        "earlier": Action("[", "scroll earlier"),
        "later": Action("]", "scroll later"),
    },
    "The board": {
        "attention": Action("tab", "the next room that needs a decision"),
        "advice": Action("a", "the advice, and what it would change"),
        "dismiss": _newer_action("D", "dismiss an instruction of the advice"),
        "level": _newer_action("A", "make the advice quieter or keener"),
        "optimise": Action("o", "re-optimise the whole day"),
        "what_if": Action("w", "what-if: shift, reorder or pin cases by hand"),
        "place": Action("P", "the best places for the selected emergency"),
        "details": Action("i", "everything about the selected case"),
        "cases": _newer_action("C", "the list of cases, to sort"),
        "tell": Action("T", "the call list: whom to tell"),
        "redo": Action("U,ctrl+r", "redo what was undone"),
        "figures": Action("f", "utilisation, turnover and the other figures"),
        "export": Action("X", "export a report, a table or a day file"),
        "theme": Action("t", "next theme"),
        "mouse": Action("M", "mouse on or off"),
    },
    "Replay": {
        "step": Action(".", "5 minutes on"),
        "step_back": Action(",", "5 minutes back"),
        "next_event": Action("n", "to the next event"),
        "last_event": Action("N", "to the previous event"),
        "play": Action("space", "play or pause"),
        "go_to": Action("g", "go to a typed time"),
        "review": Action("v,end", "review: to the end of the day, and how it went"),
        "all_figures": Action("F", "the figures of the other open days"),
        "day": Action("d", "pick another day"),
    },
    "Live": {
        "start": Action("s", "the selected or next case started"),
        "end": Action("e", "the running case ended"),
        "sent_for": _newer_action("S", "the patient was sent for"),
        "in_holding": _newer_action("I", "the patient is in holding"),
        "closing": _newer_action("Z", "the running case is closing"),
        "more": Action("m", "the case needs more minutes"),
        "cancel": Action("x", "cancel or reinstate the selected case"),
        "not_ready": Action("y", "the patient is not ready yet"),
        "emergency": Action("E,!", "an emergency arrives"),
        "record": Action("r", "record anything else: rooms, staff, edits"),
        "carry": _newer_action("O", "carry the cancelled case over to another day"),
        "feed": _newer_action("F", "the record system: questions, and what it lacks"),
        "other_day": _newer_action("d", "open tomorrow, or another day"),
        "history": Action("H", "history: every entry, to undo or correct"),
    },
    "Comparing and optimising": {
        "priorities": Action("p", "edit the priorities; the ranking follows"),
        "save": Action("S", "save the priorities to the site file"),
        "stop": Action("s", "stop optimising and keep the best"),
        "limits": Action("L", "limits on time, moves and cancellations"),
        "room_moves": _newer_action("R", "let cases change rooms, or keep them where they are"),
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
    "Lists": {
        "tick": _newer_action("space", "tick a call off, or untick it"),
    },
}
ACTIONS = {name: action for group in GROUPS.values() for name, action in group.items()}


def _actions_in(*groups: str) -> list[str]:
    return [name for group in ("Everywhere", *groups) for name in GROUPS[group]]


ACTIONS_BY_PAGE = {
    "the replay board": _actions_in("The chart", "The board", "Replay"),
    "the live board": _actions_in("The chart", "The board", "Live"),
    "the pages that compare": [*_actions_in("Comparing and optimising"), "dismiss"],
    "the what-if page": _actions_in("The chart", "What-if"),
    "the lists": [*_actions_in("Lists"), "undo"],
}
"""The actions that can meet on one page, and so must not share a key."""

_NAMED_KEYS = (
    "up down left right pageup pagedown home end enter escape tab space backspace delete insert"
)


def _split(keys: str) -> list[str]:
    return [","] if keys == "," else [k.strip().replace("comma", ",") for k in keys.split(",")]


def _is_key(key: str) -> bool:
    last = key.removeprefix("ctrl+").removeprefix("shift+").removeprefix("alt+")
    function_key = last[:1] == "f" and last[1:].isdigit()
    return len(last) == 1 or last in _NAMED_KEYS.split() or function_key


class Keymap:
    """The keys of each action, after the user's remapping. A clash raises InputError."""

    def __init__(self, remapped: Mapping[str, str]) -> None:
        for name, keys in remapped.items():
            if name not in ACTIONS:
                raise InputError(f"[keys]: there is no action '{name}'. {suggest(name, ACTIONS)}")
            for key in _split(keys):
                if not _is_key(key):
                    raise InputError(
                        f"[keys] {name}: '{key}' is not a key. Write one such as o, f2 or ctrl+o."
                    )
        self.keys = {name: _split(remapped.get(name, a.keys)) for name, a in ACTIONS.items()}
        for _, key, *names in list(self._clashes()):
            for name in names:
                if ACTIONS[name].gives_way and name not in remapped and key in self.keys[name]:
                    self.keys[name].remove(key)
        for page, key, one, other in self._clashes():
            raise InputError(
                f"[keys]: '{key}' would mean both {one} and {other} on {page}. Remap one."
            )

    def _clashes(self) -> Iterator[tuple[str, str, str, str]]:
        """Yield (page, key, action, other action) wherever one key would mean two things."""
        for page, names in ACTIONS_BY_PAGE.items():
            taken: dict[str, str] = {}
            for name in names:
                for key in self.keys[name]:
                    if (other := taken.setdefault(key, name)) != name:
                        yield page, key, other, name

    def actions(self, key: str) -> list[str]:
        """Return every action that this key stands for, on any page."""
        return [name for name, keys in self.keys.items() if key in keys]

    def shown(self, name: str) -> str:
        """Return an action's key as it is displayed, or how to reach it by the palette."""
        if keys := self.keys[name]:
            return keys[0].replace("escape", "esc")
        return "no key" if name == "palette" else f"{self.shown('palette')} {name}"
