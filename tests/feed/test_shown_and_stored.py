"""What the feed prints and keeps, beside the cases themselves."""

import pytest

from ortui._sessions.live.record_system_differences import system_differences
from tests.feed.senders import board, siu, stored

ROOMS = '[[rooms]]\nid = "OR1"\nopen = "08:00"\nclose = "16:00"\n'


@pytest.mark.parametrize("room", ["OR1", "Endoscopy"])
@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_a_dry_run_neither_prints_nor_stores_a_patients_number(folder, sync_messages, room, flags):
    (folder / "site.toml").write_text(ROOMS)
    message = siu(case="778899", room=room, more=["PID|||778899^^^H"])
    result = sync_messages(message, flags=["--dry-run", *flags])
    assert "equals PID-3" in result.err and "778899" not in result.out + result.err
    assert [path.name for path in folder.iterdir()] == ["site.toml"]


def test_the_warning_of_a_patients_number_does_not_hold_it(folder, sync_messages, cli):
    result = sync_messages(siu(case="778899", more=["PID|||778899"]))
    for text in (result.err, cli("status", folder, "--json").json["problems"][-1]):
        assert "every id is stored" in text and "778899" not in text
    assert "778899" not in (folder / "feed.status").read_text()


def test_the_feeds_entries_are_dated_in_the_sites_zone(folder, sync_messages):
    (folder / "site.toml").write_text('[time]\nzone = "Asia/Kathmandu"\n')
    sync_messages(siu())
    assert {entry.when[-6:] for entry in stored(folder).entries} == {"+05:45"}


@pytest.mark.parametrize(("typed", "differences"), [("DR  ELM", 0), ("Dr Oak", 1)])
def test_a_surgeon_differs_only_by_more_than_capitals(folder, hear, typed, differences):
    hear(siu(surgeon="Dr Elm"))
    board(folder, "07:00").record("edit-case", {"case": "9001", "surgeon": typed})
    day = stored(folder)
    assert len(system_differences(day.merged, day.system, {})) == differences


def test_status_notices_an_edit_to_a_day_that_is_too_old_to_replay(folder, sync, cli):
    sync(*(f"2020-01-{day:02},OR1,08:00,60,Knee,S1" for day in range(1, 17)))
    before = cli("status", folder, "--json").json["problems"]
    with (folder / "2020-01-01.toml").open("a") as file:
        file.write("[[")
    [problem] = set(cli("status", folder, "--json").json["problems"]) - set(before)
    assert "2020-01-01.toml" in problem
