"""The board, driven by key presses."""

import asyncio
import random

import pytest

from ortui._domain.errors import InputError
from ortui._files.preferences import config_folder, preferences_path, read_preferences
from ortui._files.site_file import read_site
from ortui._files.sources import open_days
from ortui._files.store import Store
from ortui._sessions.live import Live
from ortui._sessions.replay import Replay
from ortui._tui.actions import Keymap
from ortui._tui.themes import ROLES, load_theme, theme_files
from tests.builders import SAMPLES, SMALL_DAY
from tests.tui.driving import drive, replaying


def test_an_imported_log_from_first_step_to_review(cli, shared, tmp_path):
    cli("import", shared / "logs" / "or_2022q1.csv", "--out", tmp_path / "days")
    sources = open_days([tmp_path / "days"])

    async def script(board):
        await board.keys("d down enter", "Tue 4 Jan 2022  07:00")
        await board.keys(". . n", "starts in")
        await board.keys("g 1 0 3 0 enter enter", "Option 3")
        await board.keys("3 enter", "Whom to tell")
        await board.keys("o", "Optimal")
        await board.keys("enter v", "Your day")

    drive(Replay(sources[0]), script, sources)


@pytest.mark.parametrize("size", [(80, 24), (200, 50)])
def test_options_priorities_apply_and_undo(sample_file, size):
    session = replaying(sample_file, 660)

    async def script(board):
        before = session.view.in_force
        await board.keys("down down down enter", "Expected total")
        assert all(
            word in board.text for word in ("Option 1", "Option 3", "Logistics", "Current *")
        )
        await board.keys("1", "Hold C13")
        await board.keys("p 9 enter", "Option 1: Change nothing")
        await board.keys("S", "Saved")
        await board.keys("2 enter", "Whom to tell")
        assert session.view.in_force != before
        await board.keys("u", "Undone")
        assert session.view.in_force == before

    drive(session, script, size=size)
    assert read_site(sample_file.parent / "site.toml").priorities.patient == 9


def test_optimising_can_be_left_stopped_and_discarded(sample_file):
    session = replaying(sample_file, 420)

    async def script(board):
        await board.keys("o b", "(o shows it)")
        await board.keys("o s", "enter apply")
        await board.keys("L 0 enter", "at most 0 changes")
        await board.keys("escape", "Advice")
        assert not session.decisions()

    drive(session, script)


def test_the_figures_of_the_other_days_leave_this_one_out():
    sources = open_days(SAMPLES[:3])

    async def script(board):
        await board.keys("F", "2026-03-04")
        assert "2026-03-02" not in board.text

    drive(Replay(sources[0]), script, sources)


def test_play_runs_until_paused(sample_file):
    session = replaying(sample_file)

    async def script(board):
        await board.keys("space", "playing")
        async with asyncio.timeout(40):
            while session.now < 490:
                await asyncio.sleep(0.05)
        await board.keys("space", "space play")
        paused = session.now
        await asyncio.sleep(0.7)
        assert session.now == paused

    drive(session, script)


def test_users_text_is_shown_as_it_is(day_file):
    day_file.write_text(SMALL_DAY.replace("Knee [left]", "[/] Knee [left] 膝\\u001b[31m"))

    async def script(board):
        await board.keys("", "C1 [/] Knee [left] 膝 [31m")
        assert set(board.text) - set(map(chr, range(128))) <= set("膝ôé")

    drive(replaying(day_file), script, ascii_only=True)


def test_the_mouse_picks_a_room(day_file):
    async def script(board):
        row = next(y for y, line in enumerate(board.text.splitlines()) if "OR2" in line)
        await board.pilot.click(offset=(2, row))
        await board.keys("", ">OR2")

    drive(replaying(day_file), script)


def test_a_live_day_is_built_recorded_and_corrected(cli, tmp_path):
    cli("init", tmp_path, "--rooms", 0, "--date", "2026-03-02")
    store = Store(tmp_path / "2026-03-02.toml")

    async def script(board):
        await board.keys("r A enter r a tab 8 3 0 tab 6 0 enter", "Add C01 to OR1 at 08:30")
        await board.keys("s 1 1 0 0 enter", "still to come")
        await board.keys("8 . 4 0 enter", "C01 started at 08:40")
        await board.keys("E 4 5 tab i enter", "Where to put E02")
        await board.keys("enter H down enter 8 4 5 enter", "correct 3: C01 started at 08:45")
        await board.keys("escape w . . enter", "Whom to tell")
        Live(store, starts_at=540, who="desk").record("more", {"case": "C01", "minutes": "99"})
        await board.keys("escape", "desk")

    drive(Live(store, starts_at=540), script)
    day = store.read().merged
    assert (day.case("C01").actual_start, day.case("E02").intended) == (525, 595)


@pytest.mark.parametrize("seed", range(6))
def test_no_run_of_keys_breaks_the_board(sample_file, tmp_path, monkeypatch, seed):
    monkeypatch.chdir(tmp_path)
    draw = random.Random(seed)
    session = Live(Store(sample_file), starts_at=700) if seed % 2 else replaying(sample_file, 700)
    keys = [k for name, each in Keymap({}).keys.items() for k in each if name != "quit"]
    keys += ["enter", "escape"] * 9 + list("0123456789")

    async def script(board):
        await board.keys(" ".join(draw.choices(keys, k=80)))
        await board.keys("escape " * 5, "? help")

    drive(session, script, size=[(80, 24), (40, 12), (200, 50)][seed % 3])


def test_keys_can_be_remapped_and_themes_are_remembered(day_file):
    (config_folder() / "themes").mkdir(parents=True)
    (config_folder() / "themes" / "mine.toml").write_text('[styles]\nnow = "red"')
    preferences_path().write_text('theme = "light"\n[keys]\nstep = "f5"')

    async def script(board):
        await board.keys(". f5", "08:05")
        await board.keys("t", "Theme: mine")
        await board.keys("? pagedown pagedown pagedown", "f5          5 minutes on")

    drive(replaying(day_file), script)
    assert (read_preferences().theme, read_preferences().keys) == ("mine", {"step": "f5"})


@pytest.mark.parametrize(
    ("keys", "said"),
    [({"stepp": "z"}, "'step'"), ({"step": "o"}, "both"), ({"step": "oo"}, "not a key")],
)
def test_a_bad_remapping_is_refused(keys, said):
    with pytest.raises(InputError, match=said):
        Keymap(keys)


@pytest.mark.parametrize("colours", [0, 16, 256])
def test_every_theme_has_every_role_in_the_colours_on_offer(colours):
    for name in theme_files():
        styles = [load_theme(name, colours).style(role) for role in ROLES]
        used = {c.system.name for style in styles for c in (style.color, style.bgcolor) if c}
        assert used == {0: set(), 16: {"STANDARD"}, 256: {"TRUECOLOR"}}[colours]
