import random
from dataclasses import replace

import numpy as np
import pytest

from ortui._advice import learning
from ortui._advice.advice import Forecast, expected_total
from ortui._advice.futures import Futures
from ortui._advice.outcomes import outcomes
from ortui._advice.plans import plan_of
from ortui._advice.rollout import play
from ortui._advice.sampling import sample
from ortui._domain.decisions import after
from ortui._domain.durations import Durations, Observation
from ortui._domain.events import Record
from ortui._domain.view import finished_view, view_of
from ortui._files.day_file import read_day
from ortui._files.durations_file import dump_durations, read_durations
from ortui._scoring.score import score
from ortui._sessions.choices import outlook
from ortui._simulation.engine import Moment
from ortui._simulation.policies import PolicyChoice
from ortui._simulation.runs import simulate
from tests.builders import SAMPLES, case, day, random_day


@pytest.mark.parametrize("seed", range(25))
def test_a_future_costs_what_the_scorer_says(seed):
    view = view_of(random_day(seed, cases=10), 520)
    futures, plans = Futures(view, Durations(), 3, seed), [plan_of(view)]
    starts, totals = play(futures, plans, 3).starts, outcomes(futures, plans, 3).total[0]
    for row, minutes, total in zip(starts.tolist(), futures.duration.tolist(), totals, strict=True):
        times = {s.id: (a, a + n) for s, a, n in zip(futures.slots, row, minutes, strict=True)}
        cases = (
            replace(c, actual_start=times[c.id][0], actual_end=times[c.id][1])
            if c.id in times
            else c
            for c in view.day.cases
        )
        assert score(finished_view(replace(view.day, cases=tuple(cases)))).total == pytest.approx(
            total
        )


def test_with_no_spread_a_future_is_the_simulated_day():
    cases = [
        case("1", "08:00", xray=True),
        case("2", "08:00", 90, "B", xray=True),
        case("3", "09:30"),
    ]
    found = day(*cases, anaesthetist="X", radiology={"technicians": ((0, 1),)})
    view = view_of(found, 470)
    played = play(Futures(view, Durations(100, spread=0), 1, 0), [plan_of(view)], 1)
    assert played.starts[0].tolist() == [
        *simulate(Record(found), PolicyChoice("in-order")).score.starts.values()
    ]


@pytest.mark.parametrize("now", [545, 700, 2000])
def test_an_overrun_is_not_assumed_to_end_in_the_next_minute(now):
    slot = view_of(day(case("1", "08:00", actual_start="08:00")), now).slots["1"]
    left = sample(slot, now, Durations(), 200, 0) - (now - 480)
    assert left.min() >= 1 and np.median(left) > 4


def busy_and_empty(**emergency):
    running = case("1", "08:00", 300, actual_start="08:00", surgeon="S")
    done = case("2", "08:00", 20, "B", actual_start="08:00", actual_end="08:20")
    return view_of(day(running, done, case("E", arrived="08:30", **emergency)), 510)


def test_an_emergency_is_sent_to_an_empty_room():
    view = busy_and_empty()
    advice = Forecast(view).advice()
    assert after(view, advice.event).slots["E"].case.room == "B"
    assert advice.expected_after == pytest.approx(expected_total(view, advice.event))
    assert Forecast(view).placements("E")[0].room == "B"
    assert Forecast(view).advice(keep_rooms=True).event is None


@pytest.mark.parametrize("tied", [{"rooms": ("A",)}, {"surgeon": "S"}, {"pinned": True}])
def test_but_not_where_it_may_not_go(tied):
    assert Forecast(busy_and_empty(**tied)).advice().event is None


@pytest.mark.parametrize("now", [450, 600, 720])
def test_the_board_shows_what_advised_does_and_it_gives_notice(now):
    view = view_of(read_day(SAMPLES[2]), now)
    done = list(PolicyChoice("advised").policy()(Moment(view, ["OR1"], False)))
    assert done == [outlook(score(view)).proposal.event]
    for slot in after(view, *done).slots.values():
        assert slot.fixed or slot.case.emergency or slot.start >= view.soonest(view.slots[slot.id])


@pytest.mark.parametrize("seed", [*range(12), 202, 235, 268])
def test_no_advice_or_placement_moves_a_pin_or_skips_notice(seed):
    for now in (470, 520, 560):
        view = view_of(random_day(seed, cases=12, rooms=4), now)
        forecast, waiting = Forecast(view), [s for s in view.slots.values() if not s.fixed]
        places = [p for s in waiting if s.case.emergency for p in forecast.placements(s.id)]
        for event in filter(None, (each.event for each in (forecast.advice(), *places))):
            starts = after(view, event).in_force
            assert all(starts[s.id] == s.start for s in waiting if s.case.pinned)
            assert all(starts[s.id] >= view.soonest(s) for s in waiting if not s.case.emergency)


def synthetic_cases(count, seed):
    draw, factors = random.Random(seed), {"quick": 0.6, "slow": 1.5}
    for name in draw.choices(list(factors), k=count):
        booked = draw.choice((45, 90, 180))
        yield Observation(booked, booked * factors[name] * draw.lognormvariate(0, 0.2), name, "S")


def test_learning_recovers_known_factors_and_survives_its_file(tmp_path):
    model = learning.fit(list(synthetic_cases(600, 1)))
    assert model.predict(90, "Slow", "S", False) == pytest.approx((135, 0.2), rel=0.08)
    found = learning.accuracy(model, list(synthetic_cases(2000, 2)))
    assert found.mae_model < found.mae_booked / 2 and 0.76 < found.coverage_80 < 0.84
    (path := tmp_path / "durations.toml").write_text(dump_durations(model, 600, path.name))
    assert read_durations(path) == model


def test_real_durations_are_predicted_better_than_booked(shared, cli):
    found = cli("learn", shared / "logs" / "thorax_durations.csv", "--json").json
    assert found["mae_model"] <= 0.88 * found["mae_booked"] and 0.76 <= found["coverage_80"] <= 0.84
