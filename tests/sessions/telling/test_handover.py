"""The page for the next coordinator."""

import re
import shutil

import pytest
from rich.cells import cell_len

from ortui._domain.model.clock import parse_time as t
from ortui._reports.styled_text import plain, width_of
from ortui._sessions.call_sheet import CallSheet
from ortui._sessions.day_sources import open_days
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.replay.replay_session import ReplaySession
from ortui._sessions.telling.handover import handover_lines, handover_of
from ortui._storage.days.day_store import DayStore
from tests.builders import SAMPLES
from tests.sessions.telling.days import HELD_UP, WARD_DAY, Clock, rows


def sections(text):
    """By heading: its lines as one."""
    parts = [part.split("\n", 1) for part in text.strip().split("\n\n")[1:-1]]
    return {heading: " ".join(body.split()) for heading, body in parts}


def said(session):
    return sections(plain(handover_lines(session, 80)))


def test_it_says_all_that_holds_the_day_up_with_the_most_urgent_first(cli, day, record):
    record(*HELD_UP, "carry C4", "handover-note 'The C-arm is away.' --who Night")
    page = sections(cli("handover", day, "--at", "09:30").out)
    assert list(page) == [
        *("Deadlines at risk (1)", "Note from Night", "Unplaced (1)", "Blocked (1)", "No bed (1)"),
        *("Calls not yet made (2)", "Other deadlines (1)", "Running (1)", "Waiting (1)"),
        "Cancelled (1)",
    ]
    assert "E7 has 30 min left to its 10:00 deadline" in page["Deadlines at risk (1)"]
    assert page["Note from Night"] == "The C-arm is away."
    assert page["Unplaced (1)"].startswith("E7 since 09:15 (15 min) Bleed, emergency")
    assert page["Blocked (1)"].startswith("C2 OR1 since 08:40 (50 min) no consent yet")
    assert page["No bed (1)"] == (
        "C1 OR1 since 09:10 (20 min) no intensive-care bed; Knee [left], ward 4 East; latex-free"
    )
    assert "C4 has moved to Tuesday 2026-03-03" in page["Calls not yet made (2)"]
    assert page["Other deadlines (1)"] == (
        "C5 OR2 by 15:00 expected to start at 12:00, with 180 min to spare"
    )
    assert "min after closing" in page["Waiting (1)"]
    assert "carried to Tuesday 2026-03-03; ate breakfast" in page["Cancelled (1)"]


def test_a_section_takes_space_only_while_it_applies(cli, day, record):
    record(*HELD_UP)
    assert list(sections(cli("handover", day, "--at", "07:00").out)) == [
        "Deadlines (1)",
        "Waiting (5)",
    ]
    day.with_name("empty.toml").write_text("date = 2026-02-01\n")
    assert "Nothing is running" in cli("handover", day.with_name("empty.toml"), "--at", "9").out


def test_a_call_that_was_made_is_not_handed_over(day, record):
    record("cancel C4 --at 8:45")
    live = LiveSession(DayStore(day), clock=Clock(2, 8, 50))
    sheet = CallSheet(live)
    assert "C4 in OR2 is cancelled" in plain(handover_lines(live, 80))
    sheet.toggle(next(c for c in sheet.calls() if c.case.id == "C4"))
    assert "C4 in OR2 is cancelled" not in plain(handover_lines(live, 80))


def test_the_note_is_the_latest_by_then_and_outlasts_midnight(days, day):
    clock = Clock(2, 14)
    live = LiveSession.following(days, clock=clock, who="Day")
    live.record("handover-note", {"text": "first"})
    clock.set(2, 22)
    live.record("handover-note", {"text": "second"})
    assert said(live)["Note from Day, 22:00"] == "second"
    assert said(LiveSession(DayStore(day), clock=Clock(2, 15)))["Note from Day, 14:00"] == "first"
    clock.set(3, 7)
    live.catch_up()
    assert said(live)["Note from Day, Mon 2 Mar 22:00"] == "second"
    live.record("handover-note", {"text": ""})
    assert not any(heading.startswith("Note") for heading in said(live))


def test_last_nights_case_is_running_and_those_left_waiting_are_named(cli, days, record):
    record("start C5 --at 23:00", "emergency E7 --minutes 45 --unplaced --at 23:30")
    (days / "2026-03-03.toml").write_text(WARD_DAY.replace("03-02", "03-03"))
    page = sections(cli("handover", days, "--date", "2026-03-03", "--at", "01:00").out)
    assert re.match(r"C5' OR2 Mon 23:00-0\d:\d\d$", page["Running (1)"])
    assert page["Unplaced (1)"].startswith("E7 since Mon 23:30")
    assert "C1' OR1 Mon 2 Mar never started" in page["Left from earlier days, to settle (4)"]


def test_the_feeds_questions_and_warnings_are_handed_over(cli, days, tmp_path):
    listed = tmp_path / "list.csv"
    lines = [f"2026-03-02,{k},OR1,{7 + k:02}:00,60,Operation {k}\n" for k in range(1, 6)]
    for kept in (lines, lines[:-1]):
        listed.write_text("".join(["date,case id,room,planned start,minutes,procedure\n", *kept]))
        assert cli("sync", days, listed).code == 0
    assert cli("sync", days, tmp_path / "missing.csv").code == 2
    page = sections(cli("handover", days, "--at", "07:30").out)
    assert "Operation 5" in page["The feed's open questions (1)"]
    assert "there is no such file" in page["Feed warnings"]


def test_a_board_whose_files_cannot_be_read_says_so_first(day):
    live = LiveSession(DayStore(day), clock=Clock(2, 9))
    day.write_text("not a day")
    live.catch_up()
    assert next(iter(said(live))) == "Not up to date"


@pytest.mark.parametrize("at", ["07:30", "11:07", "15:40"])
def test_handover_and_wards_have_the_times_of_the_advice(cli, days, out, at):
    *_, path = [shutil.copy(each, days) for each in SAMPLES[:5]]
    advised = cli("advise", path, "--at", at, "--json").json["expected"]
    page = cli("handover", path, "--at", at).out
    assert cli("publish", path, "--at", at, "--out", out).code == 0
    published = rows(out / "index.html")
    listed = re.findall(r"^  (\w+) +(\w+) +(\S+\d)-(\S+)", page, re.MULTILINE)
    assert advised
    assert sorted(listed) == sorted(
        (n, t["room"], t["start"], t["end"]) for n, t in advised.items()
    )
    for name, times in advised.items():
        _, state, when, *_ = published[name]
        running = state == "In theatre"
        assert when == (
            f"ends about {times['end']}" if running else f"starts about {times['start']}"
        )


@pytest.mark.parametrize("width", [30, 60, 80, 140])
def test_it_fits_any_width_and_cuts_nothing_off(day, record, width):
    name = "2026-" + "0123456789" * 2
    record(
        *HELD_UP, f"add-case {name} --room OR1 --planned 23:00 --minutes 200 --ward {'病棟' * 30}"
    )
    lines = handover_lines(LiveSession(DayStore(day), clock=Clock(2, 9, 30)), width)
    assert max(map(width_of, lines)) <= width
    assert name in plain(lines) and plain(lines).count("棟") >= 30


def test_a_replay_has_one_too(sample_file):
    replay = ReplaySession(open_days([sample_file])[0], t("11:00"))
    running = next(each for each in handover_of(replay).sections if each.heading == "Running")
    in_progress = {name for name, slot in replay.view.slots.items() if slot.in_progress}
    assert {row.case for row in running.rows} == in_progress != set()


def test_files_by_their_ending_and_text_stays_text(cli, day, record, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    record(*HELD_UP, "handover-note '<script>alert(1)</script> [/] & \x1b[2J'")
    printed = cli("handover", day, "--at", "09:30").out
    assert max(map(cell_len, printed.splitlines())) <= 80 and "\x1b" not in printed
    for name in ("page.txt", "page.html"):
        assert cli("handover", day, "--at", "09:30", "--out", tmp_path / name).code == 0
    assert (tmp_path / "page.txt").read_text() == printed
    html = (tmp_path / "page.html").read_text()
    assert "&lt;script&gt;alert(1)&lt;/script&gt; [/] &amp;" in html and "<script" not in html
    assert "--force" in cli("handover", day, "--at", "9", "--out", tmp_path / "page.txt").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("days/2026-03-02.toml", "is not today, so give the time"),
        ("days/2026-03-02.toml --at plan", "needs a time of day"),
        ("days/2026-03-02.toml --at 9 --out page.pdf", "must end in .html or .txt"),
        ("days/2026-03-02.toml --at 9 --date 2026-03-03", "is not the day of 2026-03-03"),
        ("days --date 2026-03-09 --at 9", "has no day on 2026-03-09"),
        (".", "has no day on"),
        ("nowhere", "no such file or folder"),
        ("log.csv", "is a case log"),
    ],
)
def test_bad_arguments_are_explained(cli, day, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").touch()
    outcome = cli("handover", *arguments.split())
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err
