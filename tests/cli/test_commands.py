import subprocess
import sys

import pytest

import ortui
from ortui._simulation import study_cache
from ortui._storage.days.day_file import read_day
from ortui._storage.sites.site_file import read_site
from ortui._version import VERSION
from tests.builders import SAMPLES, SMALL_DAY

SCORE = {"total", "cancelled", "blocking", "penalties", "violations", "starts"}


@pytest.fixture
def clashing(day_file):
    day_file.write_text(SMALL_DAY.replace('"09:00"', '"08:20"'))
    return day_file


def test_check_exits_by_what_it_finds(cli, clashing):
    code, out, _ = cli("check", clashing, "--explain")
    assert code == 1 and "08:20-09:00 C1 and C2 overlap in room OR1" in out
    assert cli("check", clashing, "--at", "08:00").code == 0
    assert cli("check", clashing, "--json").json.keys() == SCORE


def test_check_loads_neither_textual_nor_highs(day_file):
    command = [sys.executable, "-X", "importtime", "-m", "ortui", "check", day_file]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "polars" in loaded and "textual" not in loaded and "highspy" not in loaded


def test_a_folder_gets_a_line_a_day_and_a_bad_day_hides_no_other(cli, day_file):
    (day_file.parent / "broken.toml").write_text("date = ")
    (day_file.parent / "other-site.toml").write_text("[timing]\nstep = 10")
    code, out, err = cli("check", day_file.parent)
    assert (code, len(out.splitlines())) == (2, 3)
    assert {"feasible", "unreadable"} <= set(out.split()) and "broken.toml" in err


def test_options(cli, day_file):
    result = cli("options", day_file, "--room", "OR1", "--at", "07:00", "--json")
    assert (result.code, len(result.json["options"]), result.json["current"].keys()) == (
        0,
        3,
        SCORE,
    )
    assert "Option 3" in cli("options", day_file, "--room", "OR1").out
    day_file.write_text(SMALL_DAY + 'deadline = "08:00"')
    late = cli("options", day_file, "--room", "OR2", "--at", "09:00", "--json")
    assert (late.code, late.json["options"], late.json["fallback"]["starts"]["C3"]) == (
        1,
        [],
        "09:00",
    )
    idle = cli("options", SAMPLES[0], "--room", "OR1", "--at", "23:00", "--json")
    assert (idle.code, idle.json["options"]) == (0, [])


def test_room_moves_are_shown_saved_and_in_the_api(cli, day_file, tmp_path):
    assert "Give rooms a 'group'" in cli("optimise", day_file, "--move-rooms").err
    grouped = SMALL_DAY.replace('close = "16:00"', 'close = "16:00"\ngroup = "main"')
    day_file.write_text(grouped.replace('"09:00"', '"08:00"').replace('"08:30"', '"12:00"'))
    day_file.write_text(day_file.read_text().replace('surgeon = "S1"', 'ward = "4 East"', 1))
    out = tmp_path / "moved.toml"
    result = cli("optimise", day_file, "--move-rooms", "--json", "--out", out).json
    assert result["status"] == "optimal" and result["rooms"]["C1"] != result["rooms"]["C2"]
    assert {case.id: case.room for case in read_day(out).cases} == result["rooms"]
    assert cli("check", out).code == 0
    said = " ".join(cli("optimise", day_file, "--move-rooms").out.split())
    assert "from OR1 to OR2 at 08:00. Tell" in said and "A1" in said and "A2" in said
    kept = cli("optimise", day_file, "--move-rooms", "--max-room-moves", 0, "--json").json
    assert kept["total"] > result["total"] and kept["rooms"]["C1"] == kept["rooms"]["C2"]
    assert "rooms" not in cli("optimise", day_file, "--json").json
    assert ortui.optimise(ortui.load_day(day_file), move_rooms=True)["total"] == result["total"]
    with pytest.raises(ortui.OrtuiError, match="max_room_moves"):
        ortui.optimise(ortui.load_day(day_file), max_room_moves=-1)


def test_a_repaired_plan_is_saved_with_its_site(cli, clashing, tmp_path):
    (tmp_path / "site.toml").write_text("[timing]\nturnover = 10")
    out = tmp_path / "elsewhere" / "fixed.toml"
    result = cli("optimize", clashing, "--out", out, "--json", "--pin", "C1").json
    assert (result["status"], result["starts"]["C1"], result["starts"]["C2"]) == (
        "optimal",
        "08:00",
        "09:10",
    )
    assert read_day(out).case("C2").planned == 550 and read_day(out).site.timing.turnover == 10
    assert cli("check", out).code == 0
    assert "--force" in cli("optimise", clashing, "--out", out).err


def test_in_other_views_a_saved_schedule_is_intended(cli, day_file, tmp_path):
    day_file.write_text(SMALL_DAY.replace('"A2"', '"A1"'))  # one anaesthetist in two rooms at once
    out, at = tmp_path / "new.toml", ("--at", "07:00", "--json")
    starts = cli("optimise", day_file, "--out", out, *at).json["starts"]
    assert starts != cli("check", day_file, *at).json["starts"]
    assert starts == cli("check", out, *at).json["starts"]
    assert [c.planned for c in read_day(out).cases] == [c.planned for c in read_day(day_file).cases]


def test_limits(cli, clashing):
    capped = cli("optimise", clashing, "--max-moves", "0")
    assert capped.code == 1 and "cap on moves" in capped.out
    clashing.write_text(clashing.read_text() + "[penalties]\ncancellation = 0.01")
    cancelled = [
        cli("optimise", clashing, "--json", *f).json["cancelled"]
        for f in ([], ["--no-cancel"], ["--fresh"])
    ]
    assert cancelled == [1, 0, 0]


def test_simulate_in_parallel_repeats_itself(cli):
    first, second = (
        cli("simulate", *SAMPLES[:2], "--policy", "periodic", "--json", "--jobs", n).json
        for n in (1, 2)
    )
    assert first == second and first["days"][0].keys() >= SCORE | {"rooms"}
    recorded = cli("simulate", SAMPLES[0], "--policy", "recorded", "--json").json["mean_total"]
    assert recorded == cli("check", SAMPLES[0], "--at", "realised", "--json").json["total"]


def test_a_study_resumes_and_saves_its_priorities(cli, day_file, monkeypatch):
    for name, start, end in (
        ("C1", "08:00", "12:10"),
        ("C2", "12:15", "13:00"),
        ("C3", "08:30", "10:00"),
    ):
        for event, at in (("start", start), ("end", end)):
            assert cli("record", day_file, event, name, "--at", at).code == 0
    command = ("study", day_file.parent, "--jobs", 1, "--policy", "room")
    first = cli(*command)
    assert first.code == 0 and all(f"table {number}" in first.out for number in (1, 2, 3, 4))
    monkeypatch.setattr(study_cache, "perform", None)
    assert cli(*command, "--save-priorities").out == first.out
    assert read_site(day_file.parent / "site.toml").priorities.patient == 0.75


def test_init_writes_what_the_rest_can_open(cli, tmp_path):
    assert cli("init", tmp_path, "--date", "2026-05-01").code == 0
    path = tmp_path / "2026-05-01.toml"
    for command in (["check"], ["optimise"], ["figures"], ["simulate", "--policy", "advised"]):
        assert cli(*command, path).code == 0
    assert cli("init", tmp_path, "--date", "2026-05-01").code == 2


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("check DAY --at noon", "not a view"),
        ("check DAY --at realised", "needs recorded times"),
        ("check DAY --priority patinet=1", "Did you mean 'patient'"),
        ("check DAY --step 0", "'step'"),
        ("check nowhere.toml", "no such file"),
        ("options DAY --room OR9", "no room 'OR9'"),
        ("optimise DAY --pin C9", "no case 'C9'"),
        ("simulate DAY --policy advized", "Did you mean 'advised'"),
        ("export DAY --out day.pdf", ".html"),
        ("learn DAY", "Only 0 cases"),
        ("DAY", "needs a terminal"),
    ],
)
def test_bad_usage(cli, day_file, arguments, said):
    result = cli(*arguments.replace("DAY", str(day_file)).split())
    assert result.code == 2 and said in result.err


def test_the_public_api_gives_the_commands_documents(cli, clashing):
    day = ortui.load_day(clashing, step=15)
    assert (str(day.date), day.rooms) == ("2026-03-02", ("OR1", "OR2"))
    assert ortui.check(day) == cli("check", clashing, "--json").json
    assert (
        ortui.options(day, "OR1")
        == cli("options", clashing, "--room", "OR1", "--step", 15, "--json").json
    )
    assert ortui.optimise(day, max_moves=1)["status"] == "optimal"
    assert ortui.simulate(day, "in-order")["starts"]["C2"] == "09:00"
    with pytest.raises(ortui.OrtuiError):
        ortui.check(day, "noon")


def test_the_version_is_the_checkouts_whatever_was_installed(cli):
    assert cli("--version").out == f"ortui {VERSION}\n"
