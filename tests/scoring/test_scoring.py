import random
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations, groupby

import pytest

from ortui._domain.model.site import Equipment, count_at, step_cost
from ortui._domain.schedule.case_usage import capacity, technicians_due, uses
from ortui._domain.schedule.shared_resources import RADIOLOGY, Resource
from ortui._domain.schedule.view import NamedView, view_of
from ortui._planning.costs.tables import OUT, Tables
from ortui._planning.whole_day.problem import Limits, Problem
from ortui._scoring.score import score, score_all
from tests.builders import case, day, random_day
from tests.scoring.wider_days import wider_day


def plan(*cases, **site):
    return score(view_of(day(*cases, **site), NamedView.PLAN))


def test_a_late_case_by_hand():
    view = view_of(day(case("1", "15:00", tissue=True), case("2", "15:30", 20)), NamedView.PLAN)
    scored = score(view, {"1": 16 * 60 + 5})
    expected = {"patient": 2, "ward": 2, "assistants": 4, "pathology": 2, "logistics": 1}
    assert {name: value for name, value in scored.penalties.items() if value} == expected
    assert scored.total == 0.5 + 0.5 + 2 + 2 + 1
    traced = {each.stakeholder: (each.begin, each.end, each.cases) for each in scored.charges}
    assert traced["assistants"] == (960, 1025, ("1",))
    assert traced["logistics"][2] == ("2", "1")


def test_a_violation_names_its_resource_time_and_cases():
    scored = plan(case("1", "08:00"), case("2", "08:50", room="B"), anaesthetist="X")
    (violation,) = scored.violations
    assert violation[:5] == ("anaesthetist", "X", 530, 540, True)
    assert scored.cases_in(violation) == ("1", "2")


def test_a_share_exactly_at_a_threshold_does_not_exceed_it():
    def radiology(start):
        return plan(case("1", start, 75, xray=True), radiology={"break_": 0}).penalties["radiology"]

    assert (radiology("08:15"), radiology("08:16")) == (0, 1)


def test_an_empty_day_costs_nothing():
    assert plan().total == 0


def minute_by_minute(view):
    """The rules, and the penalties that depend on more than one case, the slow and plain way."""
    site, present = view.site, defaultdict(lambda: defaultdict(list))
    placed = [slot for slot in view.slots.values() if slot.start is not None]
    for slot in placed:
        for resource, begin, end in uses(slot, site):
            for minute in range(slot.start + begin, slot.start + end):
                present[resource][minute].append(slot)
    broken, blocking = Counter(), 0
    for resource, users in present.items():
        roster = capacity(view.day, resource)
        minutes = range(min(users), max(users) + 1)
        for over, run in groupby(minutes, lambda m: len(users.get(m, ())) > count_at(roster, m)):  # noqa: B023
            broken[resource.rule] += over
            blocking += over and any(not slot.fixed for minute in run for slot in users[minute])

    def crowding(name, since):
        loads = (len(slots) for m, slots in present[Resource(name)].items() if m >= since)
        return sum(step_cost(getattr(site.penalties, name), load) for load in loads) / 15

    work = sum(slot.procedure_end for slot in view.slots.values() if slot.case.xray)
    leaves = (
        max((m + 1 for m, slots in present[RADIOLOGY].items() if len(slots) > k), default=0)
        for k in range(site.radiology.most)
    )
    stay = sum(max(leave - technicians_due(view.day), 0) for leave in leaves)
    swaps = (
        a.case.room == b.case.room
        and (a.case.reference - b.case.reference) * (b.start - a.start) > 0
        for a, b in combinations(placed, 2)
    )
    penalties = {
        "holding": crowding("holding", site.holding.penalty_from),
        "recovery": crowding("recovery", 0),
        "radiology": step_cost(site.penalties.radiology, 100 * stay / work) if work else 0,
        "logistics": sum(swaps),
    }
    if site.equipment:
        penalties["sterile"] = crowding("sterile", 0)
    return +broken, blocking, penalties


@pytest.mark.parametrize("seed", range(40))
def test_the_scorer_its_twin_and_a_count_by_minute_agree(seed):
    make = wider_day if seed % 2 else random_day
    for at in (NamedView.PLAN, NamedView.REALISED, NamedView.HINDSIGHT, 510, 565):
        view = view_of(make(seed, cases=10), at)
        scored, (broken, blocking, penalties) = score(view), minute_by_minute(view)
        timed = [each for each in scored.violations if each.case is None]
        assert Counter(each.rule for each in timed) == broken
        assert sum(each.blocking for each in timed) == blocking
        assert {name: scored.penalties[name] for name in penalties} == pytest.approx(penalties)
        tables = Tables(view, 0)
        assert tables.rank(tables.in_force)[1:4] == pytest.approx(scored.fallback_rank, abs=2e-6)


@pytest.mark.parametrize("seed", range(15))
def test_the_twin_agrees_when_cases_change_rooms(seed):
    view, draw = view_of(wider_day(seed, cases=10), 500), random.Random(seed)
    problem = Problem(view, Limits(max_room_moves=10))
    tables, starts = problem.tables, problem.alone.starts.copy()
    assert any(len(places) > 1 for places in problem.places.values())
    for places in problem.places.values():
        place = draw.choice(places)
        starts[place] = draw.choice([OUT, *problem.offers[place][:6].tolist()])
    rooms, schedule = tables.new_rooms(starts), tables.decode(starts)
    scored = score(view.with_rooms(rooms), schedule)
    assert tables.rank(starts)[1:4] == pytest.approx(scored.fallback_rank, abs=2e-6)
    assert tables.encode(schedule, rooms).tolist() == starts.tolist()


def test_equipment_and_sterile_supply_by_hand():
    hips = [case(k, "08:00", room=k, needs=("hip set",)) for k in "AB"]
    bare = day(*(replace(each, needs=()) for each in hips), penalties={"sterile": ((1, 3),)})
    site = bare.site.with_equipment([Equipment("hip set", ((0, 1),), 100, sterilised=True)])
    scored = score(view_of(replace(bare, cases=tuple(hips), site=site), NamedView.PLAN), {"B": 490})
    (violation,) = scored.violations
    assert violation[:4] == ("equipment", "hip set", 490, 640)
    assert scored.cases_in(violation) == ("A", "B")
    assert scored.to_json()["penalties"]["sterile"] == pytest.approx(3 * 90 / 15)
    without = score(view_of(bare, NamedView.PLAN)).to_json()
    assert "sterile" not in without["penalties"] and "equipment" not in without["violations"]


def test_many_schedules_at_once_score_as_each_does_alone():
    view = view_of(random_day(3, cases=10), NamedView.HINDSIGHT)
    schedules = [{f"C{k}": None if k % 3 else 480 + 17 * k} for k in range(10)]
    together = [each.to_json() for each in score_all(view, schedules)]
    assert together == [score(view, each).to_json() for each in schedules]
