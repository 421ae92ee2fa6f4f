from dataclasses import replace

import pytest

from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.clock import hhmm
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.start_rule import project
from ortui._domain.schedule.view import view_of
from ortui._reports.wording.call_list import awaited
from ortui._simulation.engine import play_out
from tests.builders import case, day, random_day


@pytest.mark.parametrize("seed", range(40))
def test_the_projection_is_the_simulated_day_when_cases_last_as_expected(seed):
    found = random_day(seed, cases=10)
    plain = {"actual_start": None, "actual_end": None, "cancelled": None, "estimate": None}
    cases = [
        replace(c, **plain, intended=c.reference, expected=max(c.expected, 35))
        for c in found.cases
        if not c.emergency
    ]
    found = replace(found, cases=tuple(cases))
    played = {c.id: c.actual_start for c in play_out(DayRecord(found)).merged().cases}
    projection = project(view_of(found, 0))
    if None in played.values():  # a case that can never start blocks its room only in simulation
        assert any(wait.until >= FAR for wait in projection.waits.values())
    else:
        assert played == projection.starts


def test_a_wait_names_what_it_is_for():
    first = case("1", "08:00", 120, actual_start="08:00", surgeon="S")
    found = day(first, case("2", "08:30", room="B", surgeon="S"), case("3", "09:30", room="B"))
    view = view_of(found, 490)
    projection = project(view)
    assert [hhmm(projection.starts[name]) for name in "23"] == ["09:30", "10:30"]
    assert [
        f"{name} waits for {awaited(view, wait)}" for name, wait in projection.waits.items()
    ] == [
        "2 waits for surgeon S, with 1 in A until 09:45",
        "3 waits for B, busy with 2 until 10:30",
    ]


def test_a_case_waits_until_its_surgeon_will_really_be_free():
    overrun = case("1", "08:00", actual_start="08:00", actual_end="11:00", surgeon="S")
    played = play_out(DayRecord(day(overrun, case("2", "09:00", room="B", surgeon="S")))).merged()
    assert hhmm(played.case("2").actual_start) == "10:30"
