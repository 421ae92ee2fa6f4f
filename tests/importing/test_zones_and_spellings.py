"""Stamps from another time zone, dotted dates, and names spelt two ways."""

import time

import pytest

from ortui._storage.days.day_file import read_day


@pytest.fixture
def imported(cli, tmp_path):
    def run(text, *flags, zone="Australia/Sydney"):
        (folder := tmp_path / "days").mkdir()
        if zone:
            (folder / "site.toml").write_text(f'[time]\nzone = "{zone}"')
        (tmp_path / "log.csv").write_text(text)
        code, out, err = cli("import", tmp_path / "log.csv", "--out", folder, *flags)
        assert code == 0, err
        days = [read_day(path) for path in sorted(folder.glob("2*.toml"))]
        cases = [(day, case) for day in days for case in day.cases]
        told = [f"{d.date} {d.clock.show(c.planned)} {c.expected}" for d, c in cases]
        return told, " ".join(out.split()), [case for _, case in cases]

    return run


@pytest.mark.parametrize(
    ("date", "start", "end"),
    [
        ("", "2026-12-22T21:30:00Z", "2026-12-22T22:30:00Z"),
        ("", "2026-12-22T23:30:00+02:00", "2026-12-23T00:30:00+0200"),
        ("", "2026-12-22 16:30-05:00", "2026-12-22 22:30 UTC"),
        ("2026-12-22", "2026-12-22T21:30:00Z", "2026-12-22T22:30:00Z"),
        ("2026-12-23", "2026-12-22T21:30:00Z", "2026-12-22T22:30:00Z"),
        ("2026-12-22", "21:30Z", "22:30Z"),
        ("2026-12-22T13:00:00Z", "08:30", "09:30"),
    ],
)
def test_a_stamp_goes_into_the_sites_zone(imported, date, start, end):
    flags = ("--map", "date=Date") if "T" in date else ()
    header = f"{'Date' if date else 'Remark'},Room,Planned start,Planned end"
    told, said, _ = imported(f"{header}\n{date},OR1,{start},{end}\n", *flags)
    assert told == ["2026-12-23 08:30 60"] and "site's time zone, Australia/Sydney" in said


UTC_LOG = "Room,Planned start,Booked minutes\nOR1,2026-12-22T21:30:00Z,60\n"


def test_without_a_site_zone_it_follows_tz(imported, monkeypatch):
    monkeypatch.setenv("TZ", "Australia/Sydney")
    time.tzset()
    told, said, _ = imported(UTC_LOG, zone=None)
    assert told == ["2026-12-23 08:30 60"] and "--times-as-written" in said


def test_a_flag_keeps_times_as_written(imported):
    told, said, _ = imported(UTC_LOG, "--times-as-written")
    assert told == ["2026-12-22 21:30 60"] and "taken as written" in said


def test_a_zones_name_is_not_guessed_at(imported):
    told, said, _ = imported(UTC_LOG.replace("Z", " CST"))
    assert told == ["2026-12-22 21:30 60"] and "Times marked CST are taken as written" in said


def test_a_period_is_no_offset(imported):
    told, _, _ = imported("Date,Room,Planned start,Booked minutes\n2026-12-22,OR1,08:00-09:00,60\n")
    assert told == ["2026-12-22 08:00 60"]


def test_the_repeated_hour_keeps_its_order(imported):
    rows = "OR1,2026-10-25T00:30:00Z,30\nOR1,2026-10-25T01:30:00Z,30\n"
    *_, cases = imported(f"Room,Planned start,Booked minutes\n{rows}", zone="Europe/Amsterdam")
    assert [case.planned for case in cases] == [150, 210]


@pytest.mark.parametrize(
    ("dates", "first"), [(["04.03.2027"], "2027-03-04"), (["04.03.27", "04.13.27"], "2027-04-03")]
)
def test_dotted_dates_have_the_day_first_unless_one_cannot(imported, dates, first):
    rows = "".join(f"{date};OR1;08:00;60\n" for date in dates)
    assert imported(f"Date;Room;Planned start;Booked minutes\n{rows}")[0][0].startswith(first)


def test_a_name_gets_its_commonest_spelling(imported):
    names = ("DR ELM,4EAST", "Dr Elm,4 East", "Dr Elm,4 East")
    rows = "".join(f"2027-03-0{k},OR1,08:00,60,{each}\n" for k, each in enumerate(names, 1))
    _, said, cases = imported(f"Date,Room,Planned start,Booked minutes,Surgeon,Ward\n{rows}")
    assert {(case.surgeon, case.ward) for case in cases} == {("Dr Elm", "4 East")}
    assert "are taken as one" in said
