import json
import os
import signal
import subprocess
import threading
from collections import defaultdict
from dataclasses import replace
from itertools import product
from math import prod

import pytest

from benchmarks.baselines import printed as printed_model
from benchmarks.baselines.enumeration import soonest
from benchmarks.one_solve import SOLVER_PROCESSES
from ortui._advice.forecast.past_days import PastDays
from ortui._domain.events.decisions import changes
from ortui._domain.model.room import Room
from ortui._domain.schedule.view import NamedView, view_of
from ortui._planning.whole_day import child, search
from ortui._planning.whole_day.best_so_far import BestSoFar
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.mip.highs_solver import solve
from ortui._planning.whole_day.mip.in_process import optimise_here
from ortui._planning.whole_day.problem import Limits, Problem
from ortui._planning.whole_day.room_bounds import room_bounds
from ortui._planning.whole_day.search import optimise
from ortui._reports.pages.optimise_report import report, verdict
from ortui._reports.styled_text import plain
from ortui._reports.wording.sentences import infeasible
from ortui._scoring.score import score, score_all
from ortui._storage.days.day_file import read_day
from tests.builders import SAMPLES, case, day, random_day
from tests.processes import children_of, is_running, wait_for
from tests.scoring.wider_days import wider_day
from tests.terminal import ORTUI


def movement(view, schedule):
    """The summed minutes by which `schedule` shifts the starts in force."""
    pairs = ((slot.start, schedule[name]) for name, slot in view.slots.items())
    return sum(abs(new - old) for old, new in pairs if old is not None and new is not None)


def offers(view, slot, limits):
    """Straight from the model: each (room, start)."""
    timing, own = view.site.timing, slot.case.room
    if slot.case.pinned and slot.start is not None:
        low = max(soonest(view, slot), view.free[own])
        return [(own, slot.start)] if slot.start >= low else []
    choices = [(own, None)] if limits.cancel and slot.cancellable else []
    may_move = limits.max_room_moves and not slot.case.pinned
    for room in sorted({own, *(view.day.allowed_rooms(slot.case) if may_move else ())}):
        low = max(soonest(view, view.in_room(slot, room)), view.free[room])
        high = max(low, view.day.room(room).close) + timing.search_window
        starts = {*range(0, high + 1, timing.step), slot.position, slot.case.reference}
        choices += [(room, start) for start in starts if start >= low]
    return choices


def brute_force(view, limits, each):
    by_rooms = defaultdict(list)
    for chosen in product(*each.values()):
        pairs = list(zip(each, chosen, strict=True))
        moved = tuple((n, room) for n, (room, _) in pairs if room != view.slots[n].case.room)
        if len(moved) <= (limits.max_room_moves or 0):
            by_rooms[moved].append({name: start for name, (_, start) in pairs})
    scores = (s for m, some in by_rooms.items() for s in score_all(view.with_rooms(dict(m)), some))
    most = limits.max_moves or 99
    return [s for s in scores if not s.blocking and len(changes(view, s.starts, s.view)) <= most]


def tiny(seed):
    """Seeds from 60 have equipment, and those from 80 room moves too."""
    generated = (random_day if seed < 60 else wider_day)(seed, cases=7, rooms=2 + seed % 2, step=30)
    room_moves = None if seed < 80 else 1 + seed // 2 % 2
    limits = Limits(seed % 5 > 0, 1 if seed % 7 == 0 else None, room_moves)
    for at in (NamedView.PLAN, *range(480, 720, 10)):
        view = view_of(generated, at)
        each = {s.id: offers(view, s, limits) for s in view.slots.values() if not s.fixed}
        if prod(map(len, each.values())) <= 2500:
            return view, limits, brute_force(view, limits, each)
    raise AssertionError("no view is small enough")


def new_rooms(view, scored):
    return {n: s.case.room for n, s in scored.view.slots.items() if s.case != view.slots[n].case}


@pytest.mark.parametrize("seed", range(120))
def test_the_tree_highs_the_scorer_and_brute_force_agree(seed):
    view, limits, feasible = tiny(seed)
    problem = Problem(view, limits)
    tables, variables = problem.tables, formulate(problem, problem.choices())
    bare, result = (
        solve(variables, 60, within=1e-9),
        optimise_here(view, time_limit=60, limits=limits),
    )
    assert bare.conclusive
    if not feasible:
        assert (bare.schedule, result.status) == (None, "infeasible")
        assert len(result.rooms) <= (limits.max_room_moves or 0)
        if limits.max_moves is not None:
            assert len(changes(view, result.score.starts, result.score.view)) <= limits.max_moves
        return

    def rank(scored):
        return round(scored.total, 6), len(new_rooms(view, scored)), movement(view, scored.starts)

    decoded = score(view.with_rooms(tables.new_rooms(bare.schedule)), tables.decode(bare.schedule))
    for scored in (decoded, result.score):
        assert rank(scored) == pytest.approx(min(map(rank, feasible)), abs=2e-6)
    assert result.status == "optimal"
    choices = problem.choices()
    bounds = room_bounds(problem, choices)
    for each in feasible[:: len(feasible) // 40 + 1]:
        encoded = tables.encode(each.starts, new_rooms(view, each))
        for place, (start,) in problem.as_choices(encoded).items():
            assert bounds.with_choice[place][choices[place] == start] <= each.total + 1e-6


@pytest.mark.parametrize("seed", range(100, 112))
def test_the_child_processes_find_the_same_optimum(seed):
    view = view_of(random_day(seed, cases=8), 500)
    here, there = optimise_here(view, time_limit=60), optimise(view)
    if seed == 109:
        assert here.status == there.status == "infeasible"
    else:
        assert here.status == there.status == "optimal"
        assert here.score.total == pytest.approx(there.score.total)


@pytest.mark.parametrize("method", SOLVER_PROCESSES)
def test_each_baseline_solver_process_finds_the_same_optimum(method, monkeypatch):
    monkeypatch.setattr(child, "SOLVER_MODULE", SOLVER_PROCESSES[method])
    monkeypatch.setattr(child, "_spare", [])
    monkeypatch.setattr(BestSoFar, "solve_if_trivial", lambda self: None)
    view = view_of(random_day(1, cases=9, rooms=4), NamedView.PLAN)
    here, there = optimise_here(view, time_limit=60), optimise(view)
    assert (there.status, there.score.total) == ("optimal", pytest.approx(here.score.total))


def test_the_papers_printed_model_finds_the_same_optimum():
    view = view_of(random_day(100, cases=8, step=15), 500)
    problem = Problem(view, Limits())
    status, starts = printed_model.solve(problem, 60)
    ours = optimise_here(view, time_limit=60)
    assert status == ours.status == "optimal"
    assert problem.rank(starts).total == pytest.approx(ours.score.total, abs=2e-6)


def test_an_infeasible_day_names_its_cases_and_rule():
    urgent = [
        case(f"E{k}", arrived="08:00", deadline="08:10", room=room) for k, room in enumerate("AB")
    ]
    view = view_of(day(*urgent, case("E9", arrived="08:00", room="C"), anaesthetist="X"), 480)
    result = optimise(view)
    assert (result.status, result.cause.cases) == ("infeasible", ("E0", "E1"))
    assert "anaesthetist X and the deadlines" in infeasible(view, result.cause)
    assert result.score.fallback_rank[:2] == (0, 2)  # both inductions clash, and both reversals


def test_a_fallback_keeps_the_cap_and_a_higher_cap_is_offered_apart():
    stacked = [case(name, "09:00") for name in "123"]
    view = view_of(day(*stacked, penalties={"cancellation": 3}), NamedView.PLAN)
    for most in (0, 1):
        result = optimise(view, limits=Limits(max_moves=most))
        assert (result.status, result.cause.move_cap) == ("infeasible", True)
        assert result.score.blocking and len(changes(view, result.score.starts)) <= most
        higher = result.to_json()["higher_cap"]
        assert (higher["max_moves"], higher["blocking"], higher["cancelled"]) == (2, 0, 0)
        assert "Allowing 2 changes would clear every conflict" in verdict(result, PastDays())


def crowded_out(*names):
    """Emergencies whose room is busy past their deadlines, beside empty rooms."""
    long = case("long", "08:00", 300, actual_start="08:00")
    urgent = (case(name, arrived="09:00", deadline="09:30") for name in names)
    one_room = day(long, *urgent)
    rooms = (*one_room.rooms, Room("B", 480, 960, "X"), Room("C", 480, 960))
    return view_of(replace(one_room, rooms=rooms), 540)


def test_a_room_move_makes_an_infeasible_day_feasible():
    view = crowded_out("E1")
    said = plain(report(optimise(view), PastDays(), 400))
    assert said.startswith("E1 will miss its 09:30 deadline by 210 min: it waits for")
    assert "Allowing room moves may help" in said
    result = optimise(view, limits=Limits(max_room_moves=3))
    assert (result.status, result.score.starts["E1"]) == ("optimal", 540)
    assert result.rooms["E1"] in ("B", "C") and result.to_json()["rooms"]["long"] == "A"


def test_the_cap_on_room_moves_is_named_when_it_is_to_blame():
    result = optimise(crowded_out("E1", "E2"), limits=Limits(max_room_moves=1))
    assert result.status == "infeasible" and len(result.rooms) == 1
    assert "max_room_moves" in result.to_json()["cause"]["rules"]


def test_with_too_many_rooms_to_try_nothing_is_called_optimal(monkeypatch):
    monkeypatch.setattr("ortui._planning.whole_day.problem.MOST_RELOCATIONS", 1)
    result = optimise_here(crowded_out("E1"), time_limit=1, limits=Limits(max_room_moves=1))
    assert (result.status, result.bound, len(result.rooms)) == ("feasible", 0, 1)


def test_a_message_is_sent_as_it_was_when_handed_over():
    """A view fills its caches while it is used, which once broke the sender's thread."""
    threads = []

    class Witness:
        def __reduce__(self):
            threads.append(threading.current_thread())
            return int, ()

    solver = child.Child()
    solver.send(Witness())
    solver.kill()
    assert threads == [threading.current_thread()]


def test_priorities_with_many_decimals_are_still_proven():
    odd = {"patient": 0.0123457, "ward": 1 / 3, "recovery": 0.77771}
    view = view_of(read_day(SAMPLES[1]).with_site(priorities=odd, timing={"step": 15}), 720)
    assert optimise_here(view, time_limit=60).status == "optimal"


def test_a_feasible_schedule_in_force_is_never_made_worse():
    dropped = case("E", arrived="09:00", cancelled="09:30")
    recorded = day(
        case("1", "08:00", 300, actual_start="08:00", actual_end="13:00", pinned=True),
        dropped,
        penalties={"cancellation": 0.1},
    )
    result = optimise(view_of(recorded, NamedView.HINDSIGHT))
    assert result.score.starts == result.current.starts


@pytest.fixture
def hard():
    return view_of(read_day(SAMPLES[0]), NamedView.HINDSIGHT)


def test_stopping_keeps_the_best_so_far(hard):
    stop, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.feasible and progress.bound:
            stop.set()

    result = optimise(hard, time_limit=600, stop=stop, on_progress=watch)
    assert result.status == "feasible"
    assert result.bound < result.score.total <= seen[-1].total + 1e-6


def test_a_solver_crash_gives_the_best_so_far_and_a_message(hard, monkeypatch):
    children = []
    monkeypatch.setattr(
        search, "take_child", lambda: children.append(child.Child()) or children[-1]
    )
    result = optimise(
        hard, time_limit=600, on_progress=lambda p: p.feasible and children[0].process.kill()
    )
    assert "stopped unexpectedly" in result.trouble
    assert result.status == "feasible"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_solver_outlives_the_command(number):
    command = [*ORTUI, "optimise", SAMPLES[0], "--at", "hindsight", "--json", "--time-limit", "600"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        wait_for(lambda: len(children_of(process.pid)) == 2)
        solvers = children_of(process.pid)
        os.kill(process.pid, number)
        printed = process.stdout.read()
    wait_for(lambda: not any(map(is_running, solvers)))
    if number == signal.SIGINT:
        assert json.loads(printed)["status"] in ("feasible", "unknown")
