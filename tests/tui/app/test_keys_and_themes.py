"""Remapped keys and themes."""

import pytest

from ortui._domain.errors import InputError
from ortui._storage.user_settings import config_folder, preferences_path, read_preferences
from ortui._tui.app.actions import ACTIONS, ACTIONS_BY_PAGE, Keymap
from ortui._tui.runtime.themes import ROLES, load_theme, theme_files
from ortui._tui.screens.board.board import Board
from ortui._tui.screens.board.what_if_page import WhatIfPage
from ortui._tui.screens.live.live_board import LiveBoard
from ortui._tui.screens.pages.comparison_page import ComparisonPage
from ortui._tui.screens.pages.optimise_page import OptimisePage
from ortui._tui.screens.replay.replay_board import ReplayBoard
from tests.tui.driving import drive, replaying


def test_keys_can_be_remapped_and_themes_are_remembered(day_file):
    (config_folder() / "themes").mkdir(parents=True)
    (config_folder() / "themes" / "mine.toml").write_text('[styles]\nnow = "red"')
    preferences_path().write_text('theme = "light"\n[keys]\nstep = "f5"')

    async def script(board):
        await board.keys(". f5", "08:05")
        await board.keys("t", "Theme: mine")
        await board.keys("? pagedown pagedown pagedown", "f5 5 minutes on")

    drive(replaying(day_file), script)
    assert (read_preferences().theme, read_preferences().keys) == ("mine", {"step": "f5"})


def test_a_users_key_wins_over_a_newer_action_which_stays_in_the_palette(day_file):
    config_folder().mkdir(parents=True)
    preferences_path().write_text('format = 1\n[keys]\nstep = "C"\nfigures = ":"')

    async def script(board):
        await board.keys("C", "08:05")
        await board.keys("ctrl+p c a s e s enter", "3 cases, by start")

    drive(replaying(day_file), script)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"stepp": "z"}, "'step'"),
        ({"step": "oo"}, "not a key"),
    ],
)
def test_a_bad_remapping_is_refused(keys, said):
    with pytest.raises(InputError, match=said):
        Keymap(keys)


@pytest.mark.parametrize(
    ("page", "name"),
    [
        (ReplayBoard, "the replay board"),
        (LiveBoard, "the live board"),
        (WhatIfPage, "the what-if page"),
        (ComparisonPage, "the pages that compare"),
        (OptimisePage, "the pages that compare"),
    ],
)
def test_the_check_for_clashes_knows_every_action_of_a_page(page, name):
    done_here = {action for action in ACTIONS if hasattr(page, f"do_{action}")}
    assert done_here <= set(ACTIONS_BY_PAGE[name])
    if issubclass(page, Board):
        assert done_here == set(ACTIONS_BY_PAGE[name])


@pytest.mark.parametrize("colours", [0, 16, 256])
def test_every_theme_has_every_role_in_the_colours_on_offer(colours):
    for name in theme_files():
        styles = [load_theme(name, colours).style(role) for role in ROLES]
        used = {c.system.name for style in styles for c in (style.color, style.bgcolor) if c}
        assert used == {0: set(), 16: {"STANDARD"}, 256: {"TRUECOLOR"}}[colours]


@pytest.mark.parametrize(
    ("keys", "selected", "other"),
    [("C", "C1", "C2"), ("/", "C1", "C2"), ("A", "2  Normal", "1  Quiet")],
)
def test_the_selected_row_shows_without_colour(day_file, monkeypatch, keys, selected, other):
    monkeypatch.setenv("NO_COLOR", "1")

    def stands_out(board, start):
        strip = board.strips[board.lines.index(board.row(start))]
        return all(s.style.reverse or s.style.underline for s in strip if s.text.strip())

    async def script(board):
        await board.keys(keys, other)
        assert stands_out(board, selected) and not stands_out(board, other)

    drive(replaying(day_file), script)


def test_a_theme_colours_the_stock_widgets_too(day_file, monkeypatch):
    monkeypatch.setenv("COLORTERM", "truecolor")
    (config_folder() / "themes").mkdir(parents=True)
    styles = '[styles]\ntext = "#010203 on #040506"\nselected = "white on #070809"'
    (config_folder() / "themes" / "mine.toml").write_text(styles)

    async def script(board):
        await board.keys("C", "3 cases")
        for name, paper in (("C1", "#070809"), ("C2", "#040506")):
            strip = board.strips[board.lines.index(board.row(name))]
            assert {s.style.bgcolor.triplet.hex for s in strip if s.text.strip()} == {paper}

    drive(replaying(day_file), script, theme="mine")
