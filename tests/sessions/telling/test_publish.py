"""The wards' pages as files: what they say, where they go, and how they follow a folder."""

import os
import re
import signal
import stat
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ortui._domain.model.names import name_key
from ortui._reports.wards.page_names import page_name
from ortui._sessions.telling.bulletins import DAY_OVER, UNREADABLE, BulletinSource
from ortui._sessions.telling.day_to_tell import DayToTell
from ortui._sessions.telling.published_folder import PublishedFolder
from tests.processes import wait_for
from tests.sessions.telling.days import HELD_UP, WARD_DAY, Clock, is_alarmed, rows
from tests.terminal import ORTUI

PRIVATE = {
    "procedures": ("Knee", "Hernie", "Bleed"),
    "reasons": ("consent", "breakfast", "intensive-care"),
    "notes": ("latex",),
}
ODD_WARDS = [
    *("index", "index.html", "../up", "..", ".", "/etc", "a/b", "a-b", "a.b", "ab", "CON", "x\\y"),
    *("病棟", "Отделение", "é", "e", "w" * 400, "w" * 401, '"><img src=x>', "a\tb\x1b"),
]


@pytest.fixture
def publish(cli, day, out):
    return lambda to=out: cli("publish", day, "--out", to, "--at", "09:30")


def everything_in(folder):
    return "".join(path.name + path.read_text() for path in folder.iterdir())


def test_each_patient_has_a_room_a_state_and_a_time_if_there_is_one(publish, record, out):
    record(*HELD_UP, "carry C4", "sent-for C5 --at 9:20")
    assert "3 ward pages" in publish().out
    everyone = rows(out / "index.html")
    assert re.fullmatch(r"ends about 10:\d\d", everyone["C3"].pop())
    assert everyone == {
        "C3": ["OR2, Day unit", "In theatre"],
        "C1": ["OR1, Ward 4 East", "Waiting for a bed", "surgery is over"],
        "C5": ["OR2", "Sent for", "starts about 10:35"],
        "C2": ["OR1, Ward 4 East", "On hold", "no time yet"],
        "E7": ["no room yet, ICU", "Waiting", "no time yet"],
        "C4": ["OR2, Day unit", "Cancelled", "moved to Tue 3 Mar"],
    }
    assert {path.name: set(rows(path)) for path in out.glob("ward-*")} == {
        "ward-4east.html": {"C1", "C2"},
        "ward-dayunit.html": {"C3", "C4"},
        "ward-icu.html": {"E7"},
    }


@pytest.mark.parametrize("asked", PRIVATE)
def test_private_text_is_nowhere_unless_the_site_asks(publish, record, days, out, asked):
    record(*HELD_UP, "handover-note 'for the next shift'")
    for shown in (PRIVATE[asked], ()):
        (days / "site.toml").write_text(f"[publish]\n{asked} = {str(bool(shown)).lower()}\n")
        assert publish().code == 0
        written = everything_in(out)
        assert tuple(w for words in PRIVATE.values() for w in words if w in written) == shown
        assert "next shift" not in written


def test_a_ward_with_no_patients_left_keeps_an_empty_page(publish, record, days, out):
    (days / "site.toml").write_text('[publish]\nwards = ["Maternity"]\n')
    publish()
    record("edit-case C3 --ward '4 East'", "edit-case C4 --ward '4 East'")
    publish()
    for name, title in (("dayunit", "Day unit"), ("maternity", "Maternity")):
        page = out / f"ward-{name}.html"
        assert rows(page) == {} and "No patients" in page.read_text() and title in page.read_text()
    links = re.findall('<a href="(.*?)"', (out / "index.html").read_text())
    assert links == ["ward-4east.html", "ward-maternity.html"]


def test_a_web_server_can_read_them_and_never_sees_half_a_page(publish, record, out):
    before = os.umask(0o077)
    try:
        publish()
    finally:
        os.umask(before)
    assert {stat.S_IMODE(path.stat().st_mode) for path in out.iterdir()} == {0o644}
    assert {stat.S_IMODE(path.stat().st_mode) for path in (out, out.parent)} == {0o755}
    old = (out / "index.html").read_text()
    with (out / "index.html").open() as being_served:
        record("cancel C4 --at 9:00")
        publish()
        assert being_served.read() == old != (out / "index.html").read_text()


def test_a_ward_is_the_same_with_the_word_ward_before_it(cli, publish, day, out):
    for name, ward in (("X1", "9 North"), ("X2", "Ward 9 North")):
        case = f"{name} --room OR1 --planned 13:00 --minutes 5".split()
        assert cli("record", day, "add-case", *case, f"--ward={ward}").code == 0
    assert publish().code == 0
    for page in ("ward-9north.html", "ward-ward9north.html"):
        assert sorted(rows(out / page)) == ["X1", "X2"]
    assert (out / "index.html").read_text().count("9north.html") == 1


def test_any_ward_name_stays_text_and_gets_a_page_of_its_own(cli, publish, day, out):
    for k, ward in enumerate(ODD_WARDS):
        case = f"<i>{k} --room OR1 --planned 13:00 --minutes 5".split()
        assert cli("record", day, "add-case", *case, f"--ward={ward}").code == 0
    for _ in range(2):
        assert publish().code == 0
    assert len(list(out.parent.rglob("*.html"))) == len(list(out.iterdir())) == len(ODD_WARDS) + 3
    own = [list(rows(page)) for page in out.glob("ward-*") if "&lt;i&gt;" in page.read_text()]
    assert sorted(own) == sorted([f"<i>{k}"] for k in range(len(ODD_WARDS)))
    assert not re.search("<img|<i>|\x1b", everything_in(out))


@given(st.text(), st.text("aA -.é/", max_size=4), st.text("aA -.é/", max_size=4))
def test_an_address_is_plain_and_belongs_to_one_ward(any_name, one, other):
    assert re.fullmatch(r"ward-[a-z0-9-]{0,53}\.html", page_name(any_name))
    assert (page_name(one) == page_name(other)) == (name_key(one) == name_key(other))


def test_addresses_never_change():
    """Wards have bookmarked them."""
    assert page_name("4 East") == "ward-4east.html"
    assert page_name("Hépato/2") == "ward-hepato2-c117e2fcbd1d.html"


def test_other_peoples_files_are_left_alone(publish, out, tmp_path):
    publish()
    theirs = {"ward-4east.html": "ours", "ward-9.html": (out / "ward-dayunit.html").read_text()}
    for name, text in theirs.items():
        (out / name).write_text(text)
    target = (out / "ward-dayunit.html").rename(tmp_path / "ward-dayunit.html")
    (out / "ward-dayunit.html").symlink_to(target)
    theirs["ward-dayunit.html"] = target.read_text()
    outcome = publish()
    assert outcome.code == 2 and "ward-4east.html was not written by ortui" in outcome.err
    assert "ward-4east" not in (out / "index.html").read_text()
    (out / "index.html").write_text(theirs.setdefault("index.html", "the intranet"))
    assert "index.html was not written by ortui" in publish().err
    assert {path.name: path.read_text() for path in out.iterdir()} == theirs


@pytest.mark.parametrize("to", ["days", ".", "days/new/..", "link", "served", "other"])
def test_a_folder_that_would_expose_days_is_refused(publish, days, tmp_path, to):
    for name in ("served", "other"):
        (tmp_path / name).mkdir()
    (tmp_path / "link").symlink_to(days)
    (tmp_path / "served" / "all").symlink_to(days)
    (tmp_path / "other" / "2026-01-05.journal").touch()
    outcome = publish(tmp_path / to)
    assert outcome.code == 2 and "could read the days themselves" in outcome.err
    assert not list(tmp_path.rglob("*.html"))


def test_bad_input_writes_nothing(cli, publish, day, out):
    assert "is not today" in cli("publish", day, "--out", out, "--watch").err
    assert "this is a file" in publish(day).err
    day.write_text("not a day")
    assert publish().code == 2 and not out.parent.exists()


def test_a_second_publisher_is_refused(publish, out):
    with PublishedFolder(out).held():
        assert "Another ortui publish" in publish().err
    assert publish().code == 0


def states(bulletin):
    return {patient.case: patient.state for patient in bulletin.patients}


def test_a_folder_is_followed_across_midnight(days, record):
    record("start C5 --at 23:00", "emergency E7 --minutes 45 --unplaced --ward ICU --at 23:30")
    source = BulletinSource(DayToTell(days), clock := Clock(2, 23, 59))
    assert states(source.latest())["C1"] == "Waiting"
    clock.set(3, 0, 30)
    assert source.latest().date.day == 3
    clock.set(3, 6)
    left_over = dict.fromkeys(("C1", "C2", "C3", "C4"), "Waiting since Mon 2 Mar")
    assert states(source.latest()) == {"C5": "In theatre", "E7": "Waiting", **left_over}
    assert source.latest().notices == ["There is no list for this day yet."]
    assert source.latest().patients[0].details == ("from the list of Mon 2 Mar",)
    (days / "tuesday.toml").write_text(WARD_DAY.replace("03-02", "03-03").replace('"C', '"T'))
    record("end C5 --at 29:55")
    now = states(source.latest())
    assert (now["C5"], now["T1"], source.latest().notices) == ("Finished", "Waiting", [])


def test_it_learns_from_a_day_that_is_finished_meanwhile(days, record):
    record("start C1 --at 8:00", "end C1 --at 11:00", "start C2 --at 11:00")
    (days / "2026-03-03.toml").write_text(WARD_DAY.replace("03-02", "03-03"))
    source = BulletinSource(DayToTell(days), Clock(3, 7))
    before = source.latest()
    record("end C2 --at 15:00")
    assert before != source.latest() == BulletinSource(DayToTell(days), Clock(3, 7)).latest()


def test_the_site_is_followed(days, day):
    source = BulletinSource(DayToTell(days), Clock(2, 7))
    assert source.latest().patients[0].details == ()
    (days / "site.toml").write_text('[publish]\nnotes = true\n[time]\nzone = "Europe/Amsterdam"\n')
    assert source.latest().patients[0].details == ("latex-free",)
    assert source.latest().moment.hour == 8


def test_trouble_is_said_on_every_page_with_no_detail_and_passes(days, day, out, tmp_path):
    source, folder = BulletinSource(DayToTell(days), Clock(2, 7)), PublishedFolder(out)
    site = days / "site.toml"
    troubles = [
        (lambda: day.write_text(WARD_DAY + "secret = 1"), lambda: day.write_text(WARD_DAY)),
        (lambda: site.write_text("[secret]"), site.unlink),
        (lambda: days.rename(tmp_path / "secret"), lambda: (tmp_path / "secret").rename(days)),
    ]
    for cause, mend in troubles:
        assert folder.write(source.latest(), 0) == [] and source.trouble is None
        assert all(rows(page) and not is_alarmed(page) for page in out.iterdir())
        cause()
        assert folder.write(source.latest(), 0) == [] and source.trouble
        assert all(is_alarmed(page) and not rows(page) for page in out.iterdir())
        assert everything_in(out).count(UNREADABLE) == 3
        assert not re.search("secret|No patients", everything_in(out))
        mend()


def test_the_wards_hear_that_the_feed_has_trouble_but_not_what(cli, publish, days, out):
    assert cli("sync", days, days / "secret.csv").code == 2
    publish()
    assert everything_in(out).count("may be behind") == 3 and "secret" not in everything_in(out)


def test_a_single_day_comes_to_an_end(day):
    source = BulletinSource(DayToTell(day), clock := Clock(2, 7))
    assert not source.latest().alarm
    clock.set(5, 7)
    assert source.latest().alarm == DAY_OVER


def test_watching_follows_changes_survives_trouble_and_stops_cleanly(day, record, out):
    command, index = ["publish", day, "--out", out, "--at", "09:30", "--watch"], out / "index.html"
    with subprocess.Popen([*ORTUI, *command], stderr=subprocess.PIPE, text=True) as watcher:
        try:
            wait_for(index.exists)
            record("cancel C4 --at 9:00")
            wait_for(lambda: rows(index)["C4"][1] == "Cancelled")
            day.write_text("not a day")
            wait_for(lambda: is_alarmed(index))
            day.write_text(WARD_DAY)
            wait_for(lambda: not is_alarmed(index))
        finally:
            watcher.send_signal(signal.SIGTERM)
        errors = watcher.communicate()[1]
    assert watcher.returncode == 0
    assert errors.count("not valid TOML") == 1 and "up to date again" in errors
    assert all(is_alarmed(page) and rows(page) for page in out.iterdir())
