"""With nothing left to chance, a future is the simulated day, to the minute."""

import random
from dataclasses import replace

import pytest

from ortui._advice.forecast.expected_times import expected_times
from ortui._advice.forecast.past_days import ForecastBasis, PastDays
from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.clock import hhmm
from ortui._domain.model.delay_model import Delays
from ortui._domain.model.duration_model import Durations
from ortui._domain.schedule.view import view_of
from ortui._reports.wording.call_list import awaited
from ortui._simulation.engine import Simulation, play_out
from ortui._simulation.kept_delays import KeptDelays
from tests.advice.days import always
from tests.builders import case, day, random_day
from tests.scoring.wider_days import wider_day

EXACT = ForecastBasis(PastDays(days=1), Durations(spread=0))


def as_booked(found):
    """The day with no record, and every emergency known and placed from the outset."""
    unrecorded = {"actual_start": None, "actual_end": None, "cancelled": None}
    cases = tuple(
        replace(each, **unrecorded, planned=each.reference, arrived=None) for each in found.cases
    )
    return replace(found, cases=cases)


def seeded_day(seed):
    build = wider_day if seed % 2 else random_day
    return as_booked(build(seed, cases=random.Random(seed).choice((6, 12, 18)), rooms=2 + seed % 4))


def assert_same_starts(played, times):
    simulated = {each.id: each.actual_start for each in played.cases}
    expected = {name: times.start(name) for name in simulated}
    if None in simulated.values():  # such a case blocks its room only in the simulation
        assert None in expected.values()
    else:
        assert expected == simulated


@pytest.mark.parametrize("seed", range(200))
def test_from_midnight_and_from_part_of_the_way_through(seed):
    played = play_out(DayRecord(seeded_day(seed))).merged()
    for now in (0, 500 + seed % 90):
        assert_same_starts(played, expected_times(view_of(played, now), EXACT))


@pytest.mark.parametrize("seed", range(200, 300))
def test_with_delays_that_never_vary(seed):
    draw = random.Random(seed)
    found = seeded_day(seed)
    delays = Delays(
        turnovers=always(draw.choice((8, 25))),
        first_starts=always(draw.choice((0, 12))),
        later_starts=always(draw.choice((-40, 0, 6))),
    )
    played = play_out(DayRecord(found), delays=KeptDelays(found, delays)).merged()
    for now in (0, 500 + seed % 90):
        times = expected_times(view_of(played, now), replace(EXACT, delays=delays))
        assert_same_starts(played, times)


@pytest.mark.parametrize("seed", range(60))
def test_with_emergencies_that_have_arrived(seed):
    found = wider_day(seed, cases=10)
    arrived = max(each.arrived or 0 for each in found.cases)
    unrecorded = {"actual_start": None, "actual_end": None, "cancelled": None}
    # A decided start fixes an emergency's place, which otherwise moves as its deadline nears.
    cases = tuple(replace(each, **unrecorded, intended=each.reference) for each in found.cases)
    simulation = Simulation(DayRecord(replace(found, cases=cases)))
    played = simulation.until(10**8).merged()
    assert_same_starts(played, expected_times(view_of(played, arrived), EXACT))


def test_a_deadline_gets_the_surgeon_first():
    urgent = case("2", "08:00", room="B", surgeon="S", deadline="08:05")
    times = expected_times(view_of(day(case("1", "08:00", surgeon="S"), urgent), 470), EXACT)
    assert [hhmm(times.start(name)) for name in "12"] == ["08:30", "08:00"]


def waits(found, now):
    times = expected_times(view_of(found, now), EXACT)
    return {
        name: f"{hhmm(times.start(name))}: {awaited(times.view, wait)}"
        for name, wait in times.waits.items()
    }


def test_a_wait_names_the_surgeon_and_where_they_are():
    first = case("1", "08:00", 120, actual_start="08:00", surgeon="S")
    found = day(first, case("2", "08:30", room="B", surgeon="S"), case("3", "09:30", room="B"))
    assert waits(found, 490) == {"2": "09:30: surgeon S, with 1 in A until 09:45"}


def test_a_case_waits_for_a_bed_in_recovery():
    found = day(case("1", "08:00"), case("2", "08:00", room="B"), recovery={"beds": 1})
    stay = found.site.recovery.min_stay
    assert waits(found, 470) == {
        "2": f"{hhmm(480 + stay)}: a recovery bed (needed as it ends), free at {hhmm(540 + stay)}"
    }


def test_a_case_waits_for_its_own_anaesthetist():
    long_one = case("1", "08:00", 120, complex=True, anaesthetist="X")
    found = day(long_one, case("2", "08:30", room="B", anaesthetist="X"))
    assert waits(found, 470) == {"2": "10:00: anaesthetist X, with 1 in A until 10:00"}


def test_a_case_waits_until_its_surgeon_will_really_be_free():
    overrun = case("1", "08:00", actual_start="08:00", actual_end="11:00", surgeon="S")
    played = play_out(DayRecord(day(overrun, case("2", "09:00", room="B", surgeon="S")))).merged()
    assert hhmm(played.case("2").actual_start) == "10:30"
