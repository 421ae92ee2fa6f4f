"""One table of actions feeds the keys, the footer, the help, the palette and remapping."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ortui._domain.errors import InputError, suggest


class Action(NamedTuple):
    """An action's default keys, with commas between, and its line in the help."""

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
        "choose": Action("enter", "the room's three candidates; elsewhere, apply or choose"),
        "back": Action("escape", "back out, changing nothing"),
        "palette": Action(":,ctrl+p", "any action, by its name"),
        "help": Action("?,f1", "help: the legend and the keys"),
        "quit": Action("q", "quit from the board; elsewhere, back out"),
    },
    "The chart": {
        "find": Action("/", "find a case, surgeon, procedure or room"),
        "move": Action("R", "move the case to another room"),
        "booked": Action("b", "show it as booked, with every conflict, or back"),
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
        "dismiss": Action("D", "dismiss an instruction of the advice"),
        "level": Action("A", "make the advice quieter or keener"),
        "optimise": Action("o", "replan the whole day"),
        "what_if": Action("w", "what-if: shift, reorder or pin cases by hand"),
        "place": Action("P", "place an emergency: the best rooms for it"),
        "details": Action("i", "everything about the selected case"),
        "pending": Action("Q", "the next unplaced or blocked patient"),
        "evening": Action("V", "the evening: who must stay, and each last case"),
        "cases": Action("C", "the list of cases, to sort"),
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
        "sent_for": Action("S", "the patient was sent for"),
        "in_holding": Action("I", "the patient is in holding"),
        "back_to_ward": Action("G", "the patient has gone back to the ward"),
        "closing": Action("Z", "the running case is closing"),
        "more": Action("m", "the case needs more minutes"),
        "cancel": Action("x", "cancel or reinstate the selected case"),
        "not_ready": Action("y", "the patient is not ready: blocked, or until a time"),
        "ready": Action("Y", "the blocked patient is ready"),
        "no_bed": Action("B", "no bed: the patient cannot leave the room"),
        "sent_as_prompted": Action("n", "sent for the patient whom the board names"),
        "open_room": Action("W", "open a closed room for an emergency"),
        "stay_on": Action("K", "keep a team on after its time"),
        "handover": Action("N", "handover, and the note for the next shift"),
        "emergency": Action("E,!", "an emergency arrives"),
        "record": Action("r", "record anything else: rooms, staff, edits"),
        "carry": Action("O", "carry a cancelled or abandoned case to another day"),
        "left_over": Action("L", "settle what earlier days left unstarted or unended"),
        "feed": Action("F", "the record system: questions, and what it lacks"),
        "other_day": Action("d", "open tomorrow, or another day"),
        "history": Action("H", "history: every entry, to undo or correct"),
    },
    "Comparing and optimising": {
        "priorities": Action("p", "edit the priorities; the ranking follows"),
        "save": Action("S", "save the priorities to the site file"),
        "stop": Action("s", "stop optimising and keep the best"),
        "limits": Action("L", "limits on instructions; as booked, on time and changes"),
        "room_moves": Action("R", "let cases change rooms, or keep them where they are"),
        "background": Action("B", "back to the board while it optimises as booked"),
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
        "tick": Action("space", "tick a call off, or untick it"),
        "tick_all": Action("A", "tick off every call"),
    },
}
ACTIONS = {name: action for group in GROUPS.values() for name, action in group.items()}


def _actions_in(*groups: str) -> list[str]:
    return [name for group in ("Everywhere", *groups) for name in GROUPS[group]]


ACTIONS_BY_PAGE = {
    "the replay board": _actions_in("The chart", "The board", "Replay"),
    "the live board": _actions_in("The chart", "The board", "Live"),
    "the pages that compare": [
        *_actions_in("Comparing and optimising"),
        "dismiss",
        "booked",
        "details",
    ],
    "the what-if page": _actions_in("The chart", "What-if"),
    "the lists": [*_actions_in("Lists"), "undo"],
}
"""The actions that can meet on one page, and so must not share a key."""

_NAMED_KEYS = (
    "up down left right pageup pagedown home end enter escape tab space backspace delete insert"
)


_ARRIVES = re.compile(
    r"f([1-9]|1\d|20)|shift\+tab|ctrl\+(?![chimq])[a-z]"
    r"|(ctrl|shift|ctrl\+shift|alt)\+(up|down|left|right|pageup|pagedown|home|end|delete|insert)"
    r"|(ctrl|shift|alt)\+f([124-9]|1[0-2])"
)
"""Alt with a character is read as Esc and then that character. Ctrl+H, I and M are Backspace, Tab
and Enter, Ctrl+C and Q quit, and a modified F3 looks like a report of the cursor's position."""


def _split(keys: str) -> list[str]:
    return [","] if keys == "," else [k.strip().replace("comma", ",") for k in keys.split(",")]


def _is_key(key: str) -> bool:
    """Whether it is written like a key. Every release has stored any such, so all must open."""
    last = key.removeprefix("ctrl+").removeprefix("shift+").removeprefix("alt+")
    function_key = last[:1] == "f" and last[1:].isdigit()
    return len(last) == 1 or last in _NAMED_KEYS.split() or function_key


def _as_it_arrives(key: str) -> str | None:
    """The name under which a terminal delivers this key, or None if none does."""
    if re.fullmatch("shift\\+[a-zA-Z]", key):
        return key[-1].upper()
    if len(key) == 1 or key in _NAMED_KEYS.split():
        return key
    return key.lower() if _ARRIVES.fullmatch(key.lower()) else None


class Keymap:
    """The keys of each action, after the user's remapping.

    A clash never keeps the board from opening: a remapped key beats a default, and the first of two
    remapped keys beats the second. `notices` say what that cost, and which keys cannot work.
    """

    def __init__(self, remapped: Mapping[str, str]) -> None:
        self.notices: list[str] = []
        self.keys = {name: _split(action.keys) for name, action in ACTIONS.items()}
        chosen = []
        for name, written in remapped.items():
            if keys := self._usable(name, written):
                self.keys[name] = keys
                chosen.append(name)
        precedence = [*chosen, *ACTIONS]
        while clash := next(self._clashes(), None):
            page, key, *names = clash
            winner, loser = sorted(names, key=precedence.index)
            self.keys[loser].remove(key)
            left = f"keeps '{self.shown(loser)}'" if self.keys[loser] else "is only in the palette"
            self.notices.append(f"'{key}' is your key for {winner}, so {loser}, on {page}, {left}.")

    def _usable(self, name: str, written: str) -> list[str]:
        """An action's keys that can work. Raise InputError for what no release accepted."""
        if name not in ACTIONS:
            raise InputError(f"[keys]: there is no action '{name}'. {suggest(name, ACTIONS)}")
        keys = []
        for key in _split(written):
            if not _is_key(key):
                raise InputError(
                    f"[keys] {name}: '{key}' is not a key. Write one such as o, f2 or ctrl+o."
                )
            if arriving := _as_it_arrives(key):
                keys.append(arriving)
            else:
                self.notices.append(
                    f"'{key}' is refused for {name}: it does not reach the board as a key of its "
                    "own. Use one such as O, f2 or ctrl+o."
                )
        return list(dict.fromkeys(keys))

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
