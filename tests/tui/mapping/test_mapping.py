import asyncio
import datetime as dt
import sys

import pytest
import xlsxwriter

from ortui._domain.model.room import Room
from ortui._domain.model.site import Site
from ortui._importing.days.import_log import import_log
from ortui._importing.import_options import ImportOptions, folder_mapping
from ortui._storage.days.day_file import read_day
from ortui._tui.mapping import launch
from tests.importing.synthetic import truth, written
from tests.terminal import ORTUI, Terminal

ODD = "Patient=name, Qa=name, Qb=patient, Qc=born, [/]=room, Date=date, Planned=planned"


class Screen:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def press(self, *keys):
        await self.pilot.press(*keys)
        await self.app.pending_keys.join()
        await self.pilot.pause()

    async def until(self, text):
        async with asyncio.timeout(20):
            while text not in self.text:
                await self.pilot.pause(0.02)


def drive(path, steps, site=None, size=(80, 24)):
    async def run():
        app = launch.make_app(path, ImportOptions(), site)
        async with app.run_test(size=size) as pilot:
            await pilot.pause()
            await steps(Screen(app, pilot))
        assert app.crash is None
        return app.return_value

    return asyncio.run(run())


@pytest.fixture
def log(tmp_path):
    def write(spec, rows=None, **forms):
        (path := tmp_path / "log.csv").write_text(written(spec, rows, **forms))
        return path

    return write


def test_the_day_is_drawn_as_a_column_is_tried_and_no_patient_is_shown(log):
    path, secrets = log(ODD), ("PRIVATE", "7654", "197")
    assert all(secret in path.read_text() for secret in secrets)

    async def steps(screen):
        await screen.press("s")
        assert "Not yet" in screen.text and "? Room" in screen.text
        await screen.press("enter")
        for _ in range(6):
            await screen.press("down")
            await screen.pilot.pause(0.1)
            assert not any(secret in screen.text for secret in secrets)
        await screen.press("escape", "enter", "down", "down", "down", "down")
        await screen.until("Mon 14 Apr 2025  9 cases")
        await screen.press("enter", "n")
        assert "Tue 15 Apr" in screen.text and "Nothing is unclear" in screen.text
        await screen.pilot.press("s")

    assert drive(path, steps).columns == {"room": "[/]"}


def test_words_rooms_and_a_missing_date_are_answered(log):
    rows = [row | {"urgency": "P1"} for row in truth(days=1, rooms=1)]
    path = log("Room=room, Planned=planned, Priority=urgency", rows)
    site = Site(rooms=(Room("OR1", 480, 960),))

    async def steps(screen):
        await screen.press("down", "enter", *"soon", "enter")
        assert "is not a date" in screen.text
        await screen.press("escape", "enter", *"2025-04-14", "enter")
        await screen.press("tab", "enter", "down", "enter", "tab", "enter", "down", "enter")
        await screen.pilot.press("s")

    (day,) = import_log(path, drive(path, steps, site), site).days
    assert day.date == dt.date(2025, 4, 14)
    assert {(case.room, case.emergency) for case in day.cases} == {("OR1", True)}


def test_a_sheet_is_picked(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "log.xlsx") as book:
        for name in ("April", "May"):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Date", "Room", "Planned"])
            sheet.write_row(1, 0, [f"15 {name} 2025", "T1", "08:00"])

    async def steps(screen):
        await screen.press("enter", "down", "enter")
        assert "15 May 2025  1 case" in screen.text
        await screen.pilot.press("s")

    assert drive(path, steps, size=(150, 45)).sheet == "May"


def test_at_a_terminal_it_asks_once_and_saves_the_mapping(log, tmp_path):
    out = tmp_path / "days"
    command = [*ORTUI, "import", log("Zorp=room, Date=date, Planned=planned"), "--out", out]
    with Terminal([*command, "--json"]) as terminal:
        assert terminal.finish() == 2 and "--map room=COLUMN" in terminal.raw.decode()
    with Terminal(command) as terminal:
        terminal.expect("? Room")
        terminal.send("\r\x1b[B\rs")
        assert terminal.finish() == 0
    assert folder_mapping(out).columns["room"] == "Zorp"
    assert len(read_day(out / "2025-04-14.toml").rooms) == 3
    with Terminal([*command, "--force"]) as terminal:
        assert terminal.finish() == 0


def test_leaving_the_screen_writes_nothing(cli, log, tmp_path, monkeypatch):
    async def steps(screen):
        await screen.pilot.press("q")

    monkeypatch.setattr(launch, "ask_for_mapping", lambda path, *_: drive(path, steps))
    for stream in (sys.stdin, sys.stdout):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    left = cli("import", log(ODD), "--out", tmp_path / "days")
    assert (left.code, (tmp_path / "days").exists()) == (2, False) and "--no-ask" in left.err
