"""Whatever [keys] a release accepted still opens."""

import string

import pytest
from textual._xterm_parser import XTermParser

from ortui._storage.user_settings import preferences_path
from ortui._tui.app.action_screen import key_name
from ortui._tui.app.actions import ACTIONS, ACTIONS_BY_PAGE, Keymap
from tests.tui.driving import drive, replaying

RELEASED_ACTIONS = """
    up down left right page_up page_down choose back help quit optimise advice what_if place
    attention conflicts details tell undo redo zoom_in zoom_out earlier later figures export theme
    mouse step step_back next_event last_event play go_to review all_figures day start end more
    cancel not_ready emergency record history priorities save stop limits background sooner delay
    ahead behind room_up room_down pin drop
    palette find move booked dismiss level cases sent_for in_holding closing carry feed other_day
    room_moves tick
"""
"""Those of f829ffc, and then those that 5b3890f added."""
NAMED = "up down left right pageup pagedown home end enter escape tab space backspace delete insert"
KEYS = [*string.ascii_letters, *string.digits, *string.punctuation, *NAMED.split(), "f1", "f5", "é"]
KEYS += ["ctrl+p", "ctrl+r", "ctrl+o"]


def test_the_defaults_do_not_clash():
    assert Keymap({}).notices == []


def test_every_single_remap_opens_and_costs_only_the_keys_that_it_meets():
    """Every action with every key: more than either release accepted."""
    defaults = Keymap({}).keys
    for name in RELEASED_ACTIONS.split():
        meets = {other for page in ACTIONS_BY_PAGE.values() if name in page for other in page}
        for key in KEYS:
            keymap = Keymap({name: key})
            losers = [other for other in meets - {name} if key in defaults[other]]
            left = {other: [k for k in defaults[other] if k != key] for other in losers}
            assert keymap.keys == defaults | left | {name: [key]}
            assert len(keymap.notices) == len(losers)


def test_of_two_remapped_keys_that_now_meet_the_first_counts():
    keymap = Keymap({"pin": "z", "undo": "z,u"})
    assert (keymap.keys["pin"], keymap.keys["undo"], len(keymap.notices)) == (["z"], ["u"], 1)


@pytest.mark.parametrize("key", ["alt+o", "ctrl+i", "ctrl+c", "ctrl+1", "shift+enter", "f99"])
def test_a_key_that_cannot_work_is_refused_and_the_default_stays(key):
    keymap = Keymap({"optimise": key})
    assert keymap.keys["optimise"] == [ACTIONS["optimise"].keys]
    assert f"'{key}' is refused" in keymap.notices[0]


@pytest.mark.parametrize(
    ("key", "sent"),
    [
        ("shift+o", "O"),
        ("ctrl+O", "\x0f"),
        ("alt+up", "\x1b[1;3A"),
        ("ctrl+shift+end", "\x1b[1;6F"),
        ("shift+f5", "\x1b[15;2~"),
        ("ctrl+f1", "\x1b[1;5P"),
        ("shift+tab", "\x1b[Z"),
    ],
)
def test_an_accepted_key_is_the_one_that_a_terminal_sends(key, sent):
    (event,) = XTermParser().feed(sent)
    assert Keymap({"optimise": key}).actions(key_name(event)) == ["optimise"]


def test_the_board_opens_and_says_what_a_clash_cost(day_file):
    preferences_path().parent.mkdir(parents=True)
    preferences_path().write_text('[keys]\nundo = "K"')

    async def script(board):
        await board.keys("", "'K' is your key for undo")

    drive(replaying(day_file), script)
