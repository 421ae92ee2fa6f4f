"""The searches on the futures: python -m benchmarks.plans [speed | solver] [FOLDER]

`speed` times the advice, a room's candidates and the replan, on the folder's days and on generated
days of 40 rooms. `solver` sets the replan beside what HiGHS adds to it, and beside the optimum as
booked given ten times as long, all on futures that no search saw.
"""

import gc
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from benchmarks.common import (
    SAMPLE_DAYS,
    day_files,
    parser_with_days,
    percentile,
    print_setting,
    timed,
)
from ortui._advice.candidates import furthest_behind
from ortui._advice.explain.instructions import instructions_between
from ortui._advice.forecast.expected_times import ExpectedTimes, expected_times_of, orders_of
from ortui._advice.forecast.forecast import Forecast
from ortui._advice.forecast.futures import Futures
from ortui._advice.forecast.past_days import learn_from_days
from ortui._advice.forecast.play_futures import play
from ortui._advice.forecast.sampled_times import SampledTimes
from ortui._advice.replan import judge_for_replan, proposed_moves, try_proposal, whole_day_search
from ortui._advice.search.judge import AdviceInputs, Judge, Plan
from ortui._cli.main import GC_THRESHOLD
from ortui._domain.events.decisions import adopt, after
from ortui._domain.model.day import Day
from ortui._domain.schedule.view import View, view_of
from ortui._planning.whole_day.best_so_far import Result
from ortui._planning.whole_day.problem import ROOM_MOVES, Limits
from ortui._planning.whole_day.search import optimise
from ortui._reports.drawn_schedule import expected_in
from ortui._scoring.score import score
from ortui._sessions.proposals import plan_choices
from ortui._sessions.proposals.advice_report import report_advice
from ortui._simulation.first_free import first_free
from ortui._simulation.sample_days import sample_day
from ortui._storage.days.day_file import read_day
from ortui._storage.days.earlier_days import pick_earlier_days

MOMENTS = (600, 720, 840)
LARGE_DAYS = 2
FRESH_SEED = 99
SAMPLED_DAYS = 4
AS_BOOKED = "the optimum as booked"


def views_of(days: Sequence[Day], every: int) -> Iterator[tuple[View, AdviceInputs]]:
    for number, day in list(enumerate(days))[::every]:
        past = learn_from_days(pick_earlier_days(reversed(days), day.date))
        for now in MOMENTS:
            view = view_of(day, now + number)  # off the quarter hours, like real use
            if any(view.queues.values()):
                yield view, AdviceInputs(lambda past=past: past)


def speed(days: Sequence[Day], every: int) -> None:
    seconds: dict[str, list[float]] = defaultdict(list)
    for view, inputs in views_of(days, every):
        room = furthest_behind(expected_in(view, inputs.past_days()))
        current = score(view)
        seconds["scoring"].append(timed(score, view))
        seconds["advice"].append(timed(report_advice, current, inputs))
        placed = score(with_emergencies_placed(view))
        seconds["advice, none to place"].append(timed(report_advice, placed, inputs))
        seconds["candidates"].append(timed(plan_choices.for_room, current, room, inputs))
        seconds["replan"].append(timed(plan_choices.best_replan, current, inputs, None))
    print(f"{len(days[0].rooms)} rooms, {len(seconds['advice'])} views")
    for name, each in seconds.items():
        print(f"  {name:22} median {median(each):.2f} s, p95 {percentile(each, 0.95):.2f} s")


def one_future(judge: Judge, seed: int) -> ExpectedTimes:
    """The present plan on one sampled day."""
    futures = Futures(judge.view, judge.forecast.futures.basis, seed, count=1)
    orders = orders_of(judge.view)
    played = play(futures, [orders], range(1))
    return expected_times_of(judge.view, SampledTimes(futures, played, 0, orders))


def solver(view: View, limits: Limits) -> Result:
    return optimise(view, time_limit=plan_choices.SOLVER_SECONDS, limits=limits)


def replans_of(view: View, inputs: AdviceInputs) -> dict[str, Plan]:
    """Each goes on from the one before it."""
    judge = judge_for_replan(view, inputs)
    search = whole_day_search(judge)
    plans = {"the search alone": search.run()}
    try_proposal(search, proposed_moves(judge, judge.present.times, solver))
    plans["and HiGHS on the expected day"] = search.best
    for seed in range(SAMPLED_DAYS):
        try_proposal(search, proposed_moves(judge, one_future(judge, 10 + seed), solver))
    plans[f"and on {SAMPLED_DAYS} sampled days"] = search.best
    return plans


class Outcome(NamedTuple):
    gain: float
    """Before calls."""
    calls: int


def judged_afresh(view: View, inputs: AdviceInputs) -> dict[str, Outcome]:
    views = {}
    calls = {}
    for name, plan in replans_of(view, inputs).items():
        views[name] = after(view, plan.event) if plan.event else view
        calls[name] = len(plan.moves)

    seconds = 10 * timed(plan_choices.best_replan, score(view), inputs, None)
    booked = optimise(view, time_limit=seconds, limits=Limits(False, None, ROOM_MOVES)).score
    views[AS_BOOKED] = after(view, adopt(view, booked.starts, booked.view))
    calls[AS_BOOKED] = len(list(instructions_between(view, views[AS_BOOKED])))

    fresh = Forecast(view, inputs.past_days(), FRESH_SEED)
    present, *played = fresh.played([orders_of(each) for each in (view, *views.values())])
    outcomes = {}
    for name, plan in zip(views, played, strict=True):
        outcomes[name] = Outcome(present.cost - plan.cost, calls[name])
    return outcomes


def solver_beside_the_search(days: Sequence[Day], every: int) -> None:
    by_view = []
    for view, inputs in views_of(days, every):
        by_view.append(judged_afresh(with_emergencies_placed(view), inputs))
    print(f"{len(by_view)} views")
    for name in by_view[0]:
        gain = fmean(each[name].gain for each in by_view)
        calls = fmean(each[name].calls for each in by_view)
        changed = sum(each[name] != each["the search alone"] for each in by_view)
        print(f"{name:30} gains {gain:5.2f} in {calls:.1f} calls; another plan in {changed} views")


def with_emergencies_placed(view: View) -> View:
    """As `first-free` would, so that no plan gains just by placing them."""
    new = [slot.id for slot in view.slots.values() if slot.case.emergency and not slot.fixed]
    for place, name in enumerate(new):
        event, _ = first_free(view, name, set(new[place + 1 :]))
        view = after(view, event)
    return view


def main() -> None:
    gc.set_threshold(GC_THRESHOLD)
    parser = parser_with_days(__doc__)
    parser.add_argument("part", nargs="?", default="speed", choices=("speed", "solver"))
    parser.add_argument("folder", nargs="?", default=SAMPLE_DAYS)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth day")
    arguments = parser.parse_args()
    print_setting()
    days = [read_day(path) for path in day_files(arguments.folder)[: arguments.days]]
    if arguments.part == "solver":
        solver_beside_the_search(days, arguments.every)
        return
    speed(days, arguments.every)
    speed([sample_day(number, room_count=40) for number in range(LARGE_DAYS)], 1)


if __name__ == "__main__":
    main()
