"""Reports keep the cases that have no time, show both of a double booking, and date a carry."""

import json
import re

import pytest

from ortui._storage.days.day_file import write_day
from tests.builders import case, day
from tests.tui.driving import drive, replaying


@pytest.fixture
def held_up(cli, day_file):
    for words in (
        "start C3 --at 08:30",
        "not-ready C1 --reason consent --at 08:40",
        "ready C1 --at 09:00",
        "not-ready C2 --reason consent --at 09:30",
        "no-bed C3 --at 09:45",
        "emergency E9 --unplaced --minutes 60 --at 10:00",
    ):
        assert (said := cli("record", day_file, *words.split())).code == 0, said
    return day_file


def exported(cli, path, ending, *flags):
    out = path.with_name(f"out.{ending}")
    assert cli("export", path, "--out", out, *flags).code == 0
    return out.read_text()


@pytest.mark.parametrize("ending", ["csv", "txt", "html"])
def test_exports_say_what_holds_each_case_up(cli, held_up, ending):
    text = exported(cli, held_up, ending)
    for words in ("E9", "blocked since 09:30: consent", "no bed since 09:45", "no room yet"):
        assert words in text
    assert ending == "csv" or re.search(r"Min lost: consent\D+50", text)


def test_figures_give_the_minutes_lost_by_reason(cli, held_up):
    out = held_up.with_name("figures.csv")
    (figures,) = json.loads(cli("figures", held_up, "--json", "--out", out).out)["days"]
    assert figures["minutes_lost"] == {"consent": 20 + 30, "no bed": 15}
    assert set(figures["held_up"]) == {"C2", "C3", "E9"}
    assert "Min lost: consent" in out.read_text() and "E9: no room yet" in out.read_text()
    assert re.search(r"consent +50\nno bed +15", cli("figures", held_up).out)


@pytest.mark.parametrize("ending", ["csv", "txt", "html"])
def test_a_carried_case_has_the_day_that_it_went_to(cli, day_file, ending):
    path = day_file.rename(day_file.with_name("2026-03-02.toml"))
    assert cli("record", path, "cancel", "C2", "--at", "08:00").code == 0
    assert (said := cli("record", path, "carry", "C2", "--date", "2026-03-04")).code == 0, said
    assert "carried to 2026-03-04" in exported(cli, path, ending)


def test_two_cases_booked_in_one_room_at_one_time_are_both_seen(cli, tmp_path):
    write_day(day(case("K1", "09:00", 120), case("K2", "09:00", 120)), path := tmp_path / "d.toml")
    planned, flag = cli("check", path).out, "K1 and K2 are both booked in A for 09:00"
    assert "[K1" in planned and "[K2" in planned and "K1 and K2 overlap" in planned
    assert flag in cli("check", path, "--at", "07:00").out
    for flags in (["--at", "plan"], ["--at", "07:00", "--force"]):
        lanes = exported(cli, path, "html", *flags).split('class="room"')[1:]
        assert ['title="K2"' in lane for lane in lanes] == [False, True]

    async def script(board):
        for keys in ("", "b"):  # tomorrow's board opens as booked
            await board.keys(keys, flag)
            assert "[K1#" in board.text and "[K2#" in board.text

    drive(replaying(path, 420), script)
