"""Turnovers and late starts: what is learnt, what is not, and what the forecast makes of them."""

import datetime as dt
import random
import re
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import pytest

from benchmarks import send_for
from ortui._advice.forecast.emergency_habits import wait_their_turn
from ortui._advice.forecast.expected_times import expected_times
from ortui._advice.forecast.fit_delays import fit_delays
from ortui._advice.forecast.past_days import PastDays, basis_of, learn_from_days
from ortui._advice.forecast.ready_by import ready_by
from ortui._domain.errors import InputError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.block import Block
from ortui._domain.model.delay_model import Delays
from ortui._domain.model.duration_model import Durations
from ortui._domain.schedule.view import view_of
from ortui._reports.wording.call_list import call_note
from ortui._reports.wording.forecast_basis import basis_words
from ortui._simulation.engine import play_out
from ortui._simulation.sample_days import sample_day
from ortui._storage.durations_file import Learnt, dump_learnt, read_learnt
from tests.advice.days import always, day_with_gaps
from tests.builders import case, day, random_day
from tests.scoring.wider_days import wider_day


def history(days=20, **habits):
    return [day_with_gaps(-number, **habits) for number in range(1, days + 1)]


PAST = learn_from_days(history())


def times_at(found, now, past=PAST):
    view = view_of(found, now)
    return expected_times(view, basis_of(view, past))


def test_turnovers_and_first_starts_are_learnt():
    assert PAST.delays.turnovers.median == pytest.approx(25, abs=2)
    assert PAST.delays.first_starts.median == pytest.approx(12, abs=2)
    assert not PAST.delays.electives_go_early


def test_rooms_that_do_not_differ_are_pooled():
    assert PAST.delays.turnover_by_room == {}
    assert PAST.delays.first_start_by_room == {}


def test_a_slow_room_is_told_apart_only_with_enough_history():
    factors = fit_delays(history(slow_room="C")).turnover_by_room
    assert factors["C"] > 1.3 * factors.get("A", 1)
    assert fit_delays(history(2, slow_room="C")).turnover_by_room == {}


def test_a_hospital_whose_cases_do_not_wait_for_their_time():
    past = learn_from_days(history(booked_apart=180, go_early=True))
    assert past.delays.electives_go_early
    today = day(case("1", "08:00", actual_start="08:00", actual_end="09:00"), case("2", "11:00"))
    assert times_at(today, 540, past).start("2") < 600
    assert times_at(today, 540).start("2") >= 660

    decided = replace(today, cases=(today.cases[0], replace(today.cases[1], intended=650)))
    assert times_at(decided, 540, past).start_range("2").earliest >= 650


def test_turnovers_are_learnt_where_no_case_is_ever_due():
    delays = fit_delays(history(booked_apart=240, go_early=True))
    assert delays.turnovers.median == pytest.approx(25, abs=2)


def test_the_basis_names_a_slow_room_and_a_least_turnover_that_history_beats():
    past = learn_from_days(history(slow_room="C"))
    said = basis_words(times_at(day(timing={"turnover": 40}), 480, past).basis)
    assert re.search(
        r"about 2\d min \(.*[45]\d in C\), but none is expected to beat the site's 40", said
    )


def test_a_wait_for_the_planned_time_is_no_turnover():
    assert fit_delays(history(booked_apart=240)).turnovers is None


def pair(number, **second):
    first = case("1", "08:00", actual_start="08:00", actual_end="09:30")
    late = case("2", "09:00", actual_start="11:00", actual_end="12:00", **second)
    return replace(day(first, late), date=dt.date(2026, 1, 1 + number))


def test_a_wait_for_a_blocked_patient_is_no_turnover():
    assert fit_delays(pair(k) for k in range(5)).turnovers.median == 90
    assert (
        fit_delays(pair(k, blocks=(Block(530, "no consent", 650),)) for k in range(5)).turnovers
        is None
    )


def test_a_wait_for_a_bed_is_no_turnover():
    stuck = case("1", "08:00", actual_start="08:00", no_bed=540, actual_end="10:50")
    days = [replace(pair(k), cases=(stuck, pair(k).cases[1])) for k in range(5)]
    assert fit_delays(days).turnovers.median == 10


def test_waits_that_the_rules_explain_are_not_learnt_again():
    days = [play_out(DayRecord(sample_day(seed))).merged() for seed in range(6)]
    assert fit_delays(days).turnovers.at(90) == days[0].site.timing.turnover


def test_a_planned_time_that_an_import_filled_in_teaches_no_punctuality():
    days = [
        replace(each, cases=tuple(replace(c, filled=("planned",)) for c in each.cases))
        for each in history()
    ]
    delays = fit_delays(days)
    assert delays.first_starts is None
    assert delays.turnovers.median == pytest.approx(25, abs=2)


AFTER_ONE = day(case("1", "08:00", actual_start="08:00", actual_end="09:30"), case("2", "09:00"))


def test_with_no_history_it_is_the_sites_turnover_and_says_so():
    times = times_at(AFTER_ONE.with_site(timing={"turnover": 15}), 570, PastDays())
    assert times.start("2") == 585
    assert basis_words(times.basis).endswith("so it uses the site's 15 min turnover.")


@pytest.mark.parametrize("empty_for", [0, 20, 45, 120, 600])
def test_a_room_that_has_stood_empty_is_never_about_to_start_for_certain(empty_for):
    now = 570 + empty_for
    times = times_at(AFTER_ONE, now)
    assert times.start_range("2").earliest >= now
    assert now < times.start("2") <= max(now + 20, 600)


def test_todays_slow_turnovers_count():
    usual, slow = (times_at(day_with_gaps(0, gap=gap), 720) for gap in (25, 60))
    assert usual.basis.turnover_pace == pytest.approx(1, abs=0.15)
    assert slow.basis.turnover_pace > 1.3


def test_an_urgent_emergency_is_planned_with_the_least_turnover_and_people_are_told():
    running = case("1", "08:00", actual_start="08:00", actual_end="09:30")
    found = day(running, case("E", arrived="09:25", deadline="10:00"), timing={"turnover": 5})
    times = times_at(found, 570)
    assert times.start("E") == 575
    assert call_note(times, found.case("E")).startswith("needs the least turnover, 5 min, not the")


def test_a_patient_in_holding_does_not_wait_for_their_planned_time():
    found = day(case("1", "11:00", sent_for=520, in_holding=535))
    assert times_at(found, 540, PastDays()).start("1") == 540


@pytest.mark.parametrize("seed", range(40))
def test_times_ranges_and_chances_agree(seed):
    build = wider_day if seed % 2 else random_day
    times = times_at(build(seed, cases=12), random.Random(seed).randint(440, 620))
    view = times.view
    for room, forecast in times.room_forecasts.items():
        end = times.room_end(room)
        assert forecast.range.earliest <= end <= forecast.range.latest
        assert (end > view.day.room(room).close) == (forecast.overtime > 0.5)
        for slot in view.queue(room):
            assert slot.start >= times.room_free_for(slot)
            if likely := times.start_range(slot.id):
                assert view.now <= ready_by(times, slot.id) <= likely.earliest
                assert likely.earliest <= slot.start <= likely.latest


def test_times_stand_still_while_nothing_happens():
    found = day_with_gaps(0)
    assert len({times_at(found, now).start("B3") for now in range(400, 470)}) == 1


def test_ranges_hold_eight_starts_in_ten_on_unseen_days():
    inside, later = [], []
    for number in range(25):
        today = day_with_gaps(number)
        times = times_at(today, 470)
        for each in today.cases:
            earliest, latest = times.start_range(each.id)
            inside.append(earliest <= each.actual_start <= latest)
            later.append(each.actual_start > times.start(each.id))
    assert fmean(inside) == pytest.approx(0.8, abs=0.08)
    assert fmean(later) == pytest.approx(0.5, abs=0.1)


def test_sending_by_the_prompt_does_not_lengthen_turnovers_but_sending_by_the_median_does():
    def late_turnovers(prompt):
        return fmean(send_for.mean_turnovers(prompt, days=24, rooms=2)[-8:])

    unhindered = late_turnovers(send_for.always_there)
    assert late_turnovers(send_for.by_the_board) < unhindered + 1
    assert late_turnovers(send_for.by_the_expected_start) > unhindered + 5


@pytest.mark.parametrize(("start", "in_turn"), [("09:00", False), ("10:00", True)])
def test_whether_emergencies_wait_their_turn(start, in_turn):
    elective = case("1", "08:30", actual_start="09:30", actual_end="10:00")
    emergency = case("E", arrived="08:45", actual_start=start, actual_end="11:00")
    assert wait_their_turn([day(elective, emergency)] * 10) == in_turn


def test_a_stored_file_with_delays_opens_whole():
    learnt = read_learnt(Path(__file__).parents[1] / "format_4" / "durations.toml")
    assert learnt.durations.procedures == {"knee": 1.2}
    assert learnt.delays.turnovers.median == 28
    assert learnt.delays.turnover_factor("C", 12 * 60) == pytest.approx(1.697 * 1.3)
    assert learnt.delays.first_start_by_room == {"A": 7.5}


def test_delays_are_stored_and_the_sites_file_wins(tmp_path):
    learnt = Learnt(Durations(), fit_delays(history(slow_room="C", gap=50)))
    path = tmp_path / "durations.toml"
    path.write_text(dump_learnt(learnt, 240, path.name))
    assert read_learnt(path) == learnt
    times = times_at(AFTER_ONE.with_site(forecast={"durations": str(path)}), 570)
    assert times.start("2") >= 610


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("cases = 100", "cases = 0", "cases"),
        ("    20,\n]", "    19,\n]", "at least the one before"),
        ("    20,\n]", "]", "list of 12 numbers"),
        ("09 = ", "24 = ", "not an hour"),
        ("format = 2", "format = 3", "newer"),
    ],
)
def test_a_damaged_table_of_delays_is_refused_by_name(tmp_path, old, new, said):
    learnt = Learnt(Durations(), Delays(always(20), turnover_by_hour={9: 1.5}))
    path = tmp_path / "durations.toml"
    path.write_text(dump_learnt(learnt, 1, path.name).replace(old, new))
    with pytest.raises(InputError, match=said):
        read_learnt(path)
