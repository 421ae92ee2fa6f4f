"""The searches on the futures: python -m benchmarks.plans [speed | solver] [FOLDER]

`speed` times the advice, a room's candidates and the replan, on the folder's days and on generated
days of 40 rooms. `solver` sets the replan beside what HiGHS adds to it, and beside the optimum as
booked given ten times as long, all on futures that no search saw.
"""

import time
from collections.abc import Iterator, Sequence
from statistics import fmean, median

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
from ortui._advice.forecast.expected_times import orders_of
from ortui._advice.forecast.forecast import Forecast
from ortui._advice.forecast.past_days import learn_from_days
from ortui._advice.replan import judge_for_replan, replan
from ortui._advice.search.judge import AdviceInputs
from ortui._domain.events.decisions import adopt, after
from ortui._domain.model.day import Day
from ortui._domain.schedule.view import View, view_of
from ortui._planning.whole_day.problem import ROOM_MOVES, Limits
from ortui._planning.whole_day.search import optimise
from ortui._reports.drawn_schedule import expected_in
from ortui._scoring.score import score
from ortui._sessions.proposals import plan_choices
from ortui._sessions.proposals.advice_report import report_advice
from ortui._simulation.sample_days import sample_day
from ortui._storage.days.day_file import read_day
from ortui._storage.days.earlier_days import pick_earlier_days

MOMENTS = (600, 720, 840)
LARGE_DAYS = 2
FRESH_SEED = 99


def views_of(days: Sequence[Day], every: int) -> Iterator[tuple[View, AdviceInputs]]:
    for number, day in list(enumerate(days))[::every]:
        past = learn_from_days(pick_earlier_days(reversed(days), day.date))
        for now in MOMENTS:
            view = view_of(day, now + number)  # off the quarter hours, like real use
            if any(view.queues.values()):
                yield view, AdviceInputs(lambda past=past: past)


def speed(days: Sequence[Day], every: int) -> None:
    seconds: dict[str, list[float]] = {"scoring": [], "advice": [], "candidates": [], "replan": []}
    for view, inputs in views_of(days, every):
        room = furthest_behind(expected_in(view, inputs.past_days()))
        current = score(view)
        seconds["scoring"].append(timed(score, view))
        seconds["advice"].append(timed(report_advice, current, inputs))
        seconds["candidates"].append(timed(plan_choices.for_room, current, room, inputs))
        seconds["replan"].append(timed(plan_choices.best_replan, current, inputs, None))
    print(f"{len(days[0].rooms)} rooms, {len(seconds['advice'])} views")
    for name, each in seconds.items():
        print(f"  {name:11} median {median(each):.2f} s, p95 {percentile(each, 0.95):.2f} s")


def solver_beside_the_search(days: Sequence[Day], every: int) -> None:
    rows: dict[str, list[tuple[float, int]]] = {}
    for view, inputs in views_of(days, every):
        *_, alone = replan(judge_for_replan(view, inputs), None)
        began = time.perf_counter()
        page = plan_choices.best_replan(score(view), inputs, None)
        limit = 10 * (time.perf_counter() - began)
        whole = page.offers[-1].plan
        booked = optimise(view, time_limit=limit, limits=Limits(False, None, ROOM_MOVES)).score
        views = {
            "the search alone": after(view, alone.event) if alone.event else view,
            "the replan, with HiGHS": after(view, whole.event) if whole.event else view,
            "the optimum as booked": after(view, adopt(view, booked.starts, booked.view)),
        }
        fresh = Forecast(view, inputs.past_days(), FRESH_SEED)
        present, *played = fresh.played([orders_of(each) for each in (view, *views.values())])
        calls = [len(alone.moves), len(whole.moves)]
        calls.append(len(list(instructions_between(view, views["the optimum as booked"]))))
        for name, plan, count in zip(views, played, calls, strict=True):
            rows.setdefault(name, []).append((present.cost - plan.cost, count))
    for name, found in rows.items():
        gains, calls = zip(*found, strict=True)
        print(f"{name:24} gains {fmean(gains):5.2f} before calls, in {fmean(calls):.1f} of them")
    pairs = list(zip(rows["the search alone"], rows["the replan, with HiGHS"], strict=True))
    print(f"HiGHS changed the plan in {sum(a != b for a, b in pairs)} of {len(pairs)} views")


def main() -> None:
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
