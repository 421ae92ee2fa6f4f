import datetime as dt
import math
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from ortui._advice.forecast.future_costs import Outcomes
from ortui._advice.forecast.futures import Futures
from ortui._advice.forecast.past_days import ForecastBasis, PastDays, basis_of, learn_from_days
from ortui._advice.forecast.sample_arrivals import sample_arrivals
from ortui._advice.forecast.sample_durations import sample_durations
from ortui._domain.events.decisions import orders_in_force
from ortui._domain.model.duration_model import Z80, Durations
from ortui._domain.model.site import Equipment
from ortui._domain.schedule.view import finished_view, view_of
from ortui._scoring.score import score
from ortui._storage.days.day_file import write_day
from ortui._storage.days.earlier_days import read_earlier_days
from ortui._storage.durations_file import Learnt, dump_learnt
from tests.builders import DATE, case, day, random_day

UNKNOWN = ForecastBasis(PastDays(), Durations())


def with_equipment(found, seed):
    draw = random.Random(seed)
    items = (Equipment("set", ((0, 2),), 70, True), Equipment("scope", ((0, 1),), 20, True))
    site = found.site.with_equipment(items).changed(penalties={"sterile": ((1, 1), (2, 3))})
    needs = [(), ("set",), ("set", "scope")]
    cases = tuple(replace(each, needs=draw.choice(needs)) for each in found.cases)
    return replace(found, site=site, cases=cases)


@pytest.mark.parametrize("seed", range(40))
def test_a_future_costs_what_the_scorer_says(seed):
    found = random_day(seed, cases=10)
    view = view_of(with_equipment(found, seed) if seed % 2 else found, 520)
    usual = tuple(case("", arrived=t, xray=True, tissue=True) for t in ("09:00", "10:00", "15:00"))
    usual = tuple(replace(each, room="R1") for each in usual)
    past = PastDays(1, emergencies=usual, emergencies_wait_their_turn=seed % 3 == 0)
    futures = Futures(view, ForecastBasis(past, Durations()), seed, count=3)
    played = Outcomes(futures, [orders_in_force(view)], range(3))
    rooms = list(futures.rooms)
    for row, total in enumerate(played.stakeholders_cost):
        cases = [s.case for s in view.slots.values() if s.start is None]
        for k in np.flatnonzero(futures.present[:, row]).tolist():
            start = int(played.starts[k, row])
            end = start + int(futures.real.duration[k, row])
            facts = {"actual_start": start, "actual_end": end}
            if k < futures.known:
                cases.append(replace(futures.slots[k].case, **facts))
            else:
                where, arrived = rooms[played.played.rooms[k, row]], int(futures.reference[k, row])
                cases.append(replace(usual[0], id=f"x{k}", room=where, arrived=arrived, **facts))
        whole = score(finished_view(replace(view.day, cases=tuple(cases))))
        assert whole.total - whole.cancellation_cost == pytest.approx(total)
        # Not the scorer's room rule, which an overrun into a room's closure breaks too.
        started = {slot.id for slot in futures.slots if slot.fixed}
        for slots in whole.view.by_room.values():
            held = [slot for slot in slots if slot.start is not None]
            for first, second in combinations(held, 2):
                if not {first.id, second.id} <= started:
                    assert second.start >= first.end + view.site.timing.turnover


@pytest.mark.parametrize("now", [545, 700, 2000])
def test_an_overrun_is_not_assumed_to_end_in_the_next_minute(now):
    slot = view_of(day(case("1", "08:00", actual_start="08:00")), now).slots["1"]
    left = sample_durations(slot, now, UNKNOWN, 200, 0) - (now - 480)
    assert left.min() >= 1 and np.median(left) > 4


def test_closing_shortens_the_forecast():
    def ends(**closing):
        view = view_of(day(case("1", "08:00", 240, actual_start="08:00", **closing)), 545)
        return 480 + np.median(sample_durations(view.slots["1"], 545, UNKNOWN, 200, 0))

    assert (ends(), ends(closing=540), ends(closing=600)) == pytest.approx((720, 565, 720), abs=2)


def past_day(number, ratio=1.3, spread=0.2, emergencies=2):
    draw = random.Random(number)

    def done(each):
        minutes = round(each.expected * draw.lognormvariate(math.log(ratio), spread))
        return replace(each, actual_start=each.reference, actual_end=each.reference + minutes)

    cases = [case(f"C{k}", "08:00", draw.choice((60, 120))) for k in range(30)]
    cases += [case(f"E{k}", arrived=f"{10 + 4 * k}:00") for k in range(emergencies)]
    return replace(day(*map(done, cases)), date=DATE + dt.timedelta(days=number))


@pytest.mark.parametrize("days", [2, 5, 20])
def test_bias_and_spread_are_learnt_from_earlier_days(days):
    basis = basis_of(view_of(day(), 0), learn_from_days([past_day(-k) for k in range(1, days + 1)]))
    later = [each for k in range(30) for each in past_day(k).cases]
    predicted = [(each.actual, *basis.predict(each)) for each in later]
    covered = np.mean(
        [abs(math.log(a / median)) <= Z80 * spread for a, median, spread in predicted]
    )
    # Within the sampling error of a share, for the 32 cases a day that it learnt from.
    assert covered == pytest.approx(0.8, abs=2.5 * math.sqrt(0.8 * 0.2 / (32 * days)))
    assert basis.predict(case("1", "08:00", 100))[0] == pytest.approx(130, rel=0.07)


def test_with_no_history_bookings_are_about_right_and_today_sets_the_pace():
    slow = day(
        *(
            case(f"{k}", "08:00", room=f"{k}", actual_start="08:00", actual_end="09:30")
            for k in range(8)
        )
    )
    waiting = case("9", "12:00", 100)
    assert basis_of(view_of(slow, 480), PastDays()).predict(waiting)[0] == 100
    assert 120 < basis_of(view_of(slow, 600), PastDays()).predict(waiting)[0] < 150


def test_the_cases_that_end_first_do_not_make_the_day_seem_quick():
    draw = random.Random(1)
    ends = [480 + round(100 * draw.lognormvariate(0, 0.33)) for _ in range(200)]
    cases = (
        replace(case(f"{k}", "08:00", 100), actual_start=480, actual_end=e)
        for k, e in enumerate(ends)
    )
    assert basis_of(view_of(day(*cases), 575), PastDays()).pace == pytest.approx(1, abs=0.05)


def test_a_duration_file_wins(tmp_path):
    path = tmp_path / "durations.toml"
    path.write_text(dump_learnt(Learnt(Durations(50)), 10, path.name))
    view = view_of(past_day(0).with_site(forecast={"durations": str(path)}), 900)
    basis = basis_of(view, learn_from_days([past_day(-1)]))
    assert basis.predict(case("1", "08:00", 100))[0] == 50


def test_futures_hold_the_emergencies_still_to_come():
    basis = ForecastBasis(learn_from_days([past_day(-k) for k in range(1, 6)]), Durations())

    def to_come(now, *today):
        found = sample_arrivals(view_of(day(*today), now), basis, 400, 0)
        assert (found.time[found.like >= 0] > now).all()
        return (found.like >= 0).sum() / 400

    one = case("E", arrived="10:00")
    assert (to_come(480), to_come(660, one), to_come(900, one)) == pytest.approx(
        (1.8, 1, 0), abs=0.12
    )


def test_only_finished_earlier_days_are_learnt_from(tmp_path):
    unfinished = replace(past_day(-2), cases=(case("1", "08:00", actual_start="08:00"),))
    past_midnight = case("N", "23:00", actual_start="23:00", actual_end="26:00")
    yesterday = replace(past_day(-1), cases=(*past_day(-1).cases, past_midnight))
    for found in (past_day(-3), unfinished, yesterday, past_day(0), past_day(1)):
        write_day(found, tmp_path / f"{found.date}.toml")
    (tmp_path / "2026-01-01.toml").write_text("broken [")
    found = read_earlier_days(tmp_path / f"{DATE}.toml", DATE)
    assert [((each.date - DATE).days, len(each.cases)) for each in found] == [(-1, 32), (-3, 32)]


def test_the_default_range_suits_real_durations(shared):
    rows = (shared / "logs" / "thorax_durations.csv").read_text("latin-1").splitlines()[1:]
    pairs = [[float(n.replace(",", ".") or 0) for n in row.split(";")[-2:]] for row in rows]
    over = [
        actual > booked * math.exp(Z80 * Durations().spread)
        for booked, actual in pairs
        if booked and actual
    ]
    assert 0.07 < np.mean(over) < 0.13
