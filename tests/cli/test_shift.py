"""`pending`, `evening` and `record --dry-run`."""

import shlex

import pytest

from ortui._feed.demo import playing
from ortui._storage.days.day_file import read_day
from ortui._storage.days.day_folder import day_store
from ortui._storage.days.day_store import DayStore
from tests.builders import SAMPLES
from tests.shift_day import SHIFT_DAY

NO_TEAMS = SHIFT_DAY[: SHIFT_DAY.index("equipment")]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "2026-03-02.toml").write_text(SHIFT_DAY)
    return tmp_path / "2026-03-02.toml"


@pytest.fixture
def run(cli, path):
    def run(line, day=path):
        command, *rest = shlex.split(line)
        outcome = cli(command, day, *rest)
        assert outcome.code == 0, outcome.err
        return outcome

    return run


def to_send(run, at):
    return [each["case"] for each in run(f"pending --at {at} --json").json["send_for"]]


def test_prompts_begin_once_someone_sends_and_skip_the_blocked(run):
    assert to_send(run, "7:40") == []
    run("record sent-for C1 --at 7:00")
    assert (to_send(run, "7:29"), to_send(run, "7:30")) == ([], ["C5", "C7"])
    run("record not-ready C5 --at 7:35")
    assert to_send(run, "7:40") == ["C7"]


@pytest.mark.parametrize(("prompt", "due"), [("auto", 3), ("always", 3), ("never", 0)])
def test_a_recent_day_and_the_site_decide_on_prompts(run, path, prompt, due):
    friday = path.with_name("2026-02-27.toml")
    friday.write_text(SHIFT_DAY.replace("03-02", "02-27"))
    for line in ("sent-for C1 --at 7:30", "start C1 --at 8:00", "end C1 --at 10:00"):
        if prompt != "always":
            run(f"record {line}", friday)
    path.with_name("site.toml").write_text(
        f'format = 1\n[send_for]\nlead = 60\nprompt = "{prompt}"'
    )
    assert len(to_send(run, "7:00")) == due


def test_a_script_is_told_how_to_open_a_room(run, path):
    run("record emergency E1 --minutes 45 --urgency immediate --unplaced --at 3:00")
    told = " ".join(run("pending --at 3:05").out.split())
    assert "E1 no room: waited 5 min, 25 min left" in told
    assert "ortui record DAY open OR1 --from 03:05" in told

    run("record open OR1 --from 03:05")
    pending = run("pending --at 3:05 --json").json
    assert pending["rooms_to_open"] == []
    assert pending["cases"][0]["advised"] == {"room": "OR1", "start": "03:05"}
    run("record undo")
    assert DayStore(path).read().merged.room("OR1").open == 480


def test_a_dry_run_says_whom_it_puts_back_and_stores_nothing(run, path):
    run("record sent-for C1 --at 7:30")
    run("record emergency E1 --minutes 45 --unplaced --at 7:40")
    caution = "C1 is already sent for, and would be put back 47 min, to 08:47."
    assert run("record place E1 --room OR1 --at 7:45 --dry-run --json").json["cautions"] == [
        caution
    ]
    assert len(DayStore(path).read().entries) == 2
    assert caution in run("record place E1 --room OR1 --at 7:45").err


def test_a_dry_run_on_a_past_day_does_not_forecast_from_todays_clock(cli, sample_file):
    words = shlex.split("add-case X1 --minutes 90 --planned 13:00 --room OR1 --dry-run")
    said = cli("record", sample_file, *words).out
    assert "OR1 ends" in said
    assert "+2 days" not in said


def test_a_script_is_warned_that_it_started_a_blocked_case(run):
    run("record not-ready C1 --reason 'not fasted' --at 7:30")
    assert "C1 is BLOCKED, since 07:30: not fasted" in run("record start C1 --at 8:00").err


def test_the_evening_has_the_times_of_the_advice_and_keeps_its_promise(run):
    expected = run("advise --at 7:00 --json").json["expected"]
    evening = run("evening --at 7:00 --json").json
    (fall,) = evening["falls"]
    assert (fall["at"], fall["teams"], fall["short"]) == ("16:00", 1, 1)
    for last in evening["last_cases"]:
        for key in ("room", "start", "end"):
            assert expected[last["case"]][key] == last[key]

    start, move, cancel = evening["last_cases"][0]["outcomes"]
    # The one team left is in OR2, so C4 follows it there and no second room runs late.
    assert (start["action"], move["room"]) == ("start", "OR2")
    assert start["chance"] < 0.2 < cancel["chance"]
    run("record cancel C4 --at 7:00+0")
    after = run("evening --at 7:00 --json").json
    first = after["last_cases"][0]
    assert (first["end"], first["chance"]) == (cancel["room_end"], cancel["chance"])
    assert after["falls"][0]["short"] == 0


def test_without_a_roster_teams_go_home_as_rooms_close(run, path):
    path.write_text(
        NO_TEAMS.replace('"16:00", anaesthetist = "A3"', '"20:00", anaesthetist = "A3"')
    )
    first, second = run("evening --at 7:00 --json").json["falls"]
    assert first["verdict"] == "OR1 and OR2 must stay on, or be relieved from OR3"
    assert (first["teams"], first["short"], second["at"], second["short"]) == (1, 1, "20:00", 0)


def test_the_demo_soon_has_a_blocked_patient_and_an_unplaced_emergency(tmp_path):
    day = read_day(SAMPLES[0])
    with playing(day, tmp_path, 475, speed=600) as clock:
        while (now := day.clock.elapsed(clock())) < 540:
            view = day_store(tmp_path, day.date).read().record.view(now)
            if view.blocked and view.unplaced:
                return
    raise AssertionError("neither came within the demo's first hour")
