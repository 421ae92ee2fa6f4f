"""Every page, command and export gives one start for a case and one end for a room."""

import csv
import json
import re
import shutil

import fastexcel
import pytest

from ortui._domain.model.clock import parse_time
from ortui._storage.days.day_file import read_day
from tests.builders import SAMPLES
from tests.tui.driving import drive, replaying

TIME = r"\d\d:\d\d(?: \+1 day)?"


def first_time(text, after):
    match = re.search(rf"{after}.*?({TIME})", text)
    assert match, f"no time after {after} in:\n{text}"
    return match[1]


def row_end(text, label):
    """The time at the right of the first row of bars that has this label."""
    match = re.search(rf"(?m)^.{{0,22}}?\b{label} .*?({TIME})(?: \+\d+)? *$", text)
    assert match, f"no row for {label} in:\n{text}"
    return match[1]


def from_commands(cli, path, at, room, name):
    """By source: the case's start and the room's end, or None where it gives none."""
    show, times = read_day(path).clock.show, {}
    expected = json.loads(cli("advise", path, "--at", at, "--json").out)["expected"]
    end = max(parse_time(each["end"]) for each in expected.values() if each["room"] == room)
    times["advise"] = show(parse_time(expected[name]["start"])), show(end)
    times["check"] = None, row_end(cli("check", path, "--at", at).out, room)
    options = cli("options", path, "--at", at, "--room", room).out
    times["options"] = None, row_end(options, f"Current +{room}")
    optimised = cli("optimise", path, "--at", at, "--max-moves", 0, "--time-limit", 0).out
    times["optimise"] = None, row_end(optimised, room)
    for ending in ("csv", "xlsx", "txt", "html"):
        out = path.with_name(f"export.{ending}")
        assert cli("export", path, "--at", at, "--out", out).code == 0
        times[ending] = from_export(out, name)
    return times


def from_export(path, name):
    """The start and end of a case, which is its room's last."""
    if path.suffix == ".xlsx":
        rows = fastexcel.read_excel(path).load_sheet("Schedule").to_polars().to_dicts()
    elif path.suffix == ".csv":
        rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    else:
        text = re.sub(r"</?td>", " ", path.read_text())
        line = next(
            each for each in text.splitlines() if f" {name} " in each and " waiting  " in each
        )
        return tuple(re.findall(TIME, line)[1:3])
    (row,) = (row for row in rows if row["Case"] == name)
    return row["Start in force"], row["End in force"]


def from_the_board(path, at, room, name):
    times = {}

    async def script(board):
        await board.type(f"/{name}", f"{name} {room}")
        times["find"] = first_time(board.words, f"{name} {room}"), None
        await board.keys("enter", f"{room}: waiting")
        before_advice = row_end(board.text, room)
        await board.advised()
        times["board"] = first_time(board.words, f"{room}: waiting"), row_end(board.text, room)
        times["board at first"] = None, before_advice
        await board.keys("i", "Its chance of overtime")
        times["details"] = tuple(
            first_time(board.words, s) for s in ("Booked", f"{room} likely ends")
        )
        await board.keys("escape C", "sort by")
        line = next(each for each in board.lines if re.match(rf" *!?{name} ", each))
        times["case list"] = tuple(re.findall(TIME, line)[:2])
        await board.keys("escape w", "What-if")
        times["what-if"] = first_time(board.words, f"{room}: waiting"), row_end(board.text, room)
        await board.keys("escape enter 0", "Expected cost")
        times["compare"] = None, row_end(board.text, room)  # the present plan is drawn first
        await board.keys("escape X", "Overwrite")
        await board.type(f"{path.with_name('board.csv')}\r", "Wrote")
        times["board's export"] = from_export(path.with_name("board.csv"), name)

    drive(replaying(path, parse_time(at)), script)
    return times


def assert_one_time(cli, path, at, room, name):
    times = from_commands(cli, path, at, room, name) | from_the_board(path, at, room, name)
    for given in zip(*times.values(), strict=True):
        assert len(set(given) - {None}) == 1, times
    start, end = times["advise"]
    booked = json.loads(cli("check", path, "--at", at, "--json").out)["starts"][name]
    assert start != booked, "the day must be one on which the two could be mixed up"
    return end


@pytest.mark.parametrize(
    ("file", "at", "room", "name"),
    [("evening", "16:30", "T5", "C52"), ("tight-deadline", "12:32", "T1", "E1")],
)
def test_a_late_evening_and_a_tight_deadline(cli, shared, tmp_path, file, at, room, name):
    path = shutil.copy(shared / f"faults/board/{file}.toml", tmp_path / "day.toml")
    end = assert_one_time(cli, path, at, room, name)
    assert end.endswith("+1 day") == (file == "evening")


def test_with_earlier_days_to_learn_from_and_between_two_checks(cli, tmp_path):
    for sample in [*SAMPLES[:6], *(each for each in SAMPLES if each.stem == "site")]:
        shutil.copy(sample, tmp_path)
    path = tmp_path / SAMPLES[5].name
    view = replaying(path, parse_time("10:58")).view
    room = max(view.queues, key=lambda each: len(view.queues[each]))
    assert_one_time(cli, path, "10:58", room, view.queues[room][-1])
    overtime = json.loads(cli("figures", path, "--at", "10:58", "--json").out)["all"]["overtime"]
    assert overtime and f"Overtime: {overtime} min" in cli("check", path, "--at", "10:58").out
