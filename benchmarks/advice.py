"""How quick, calm and well calibrated the advice is: python -m benchmarks.advice [FOLDER...]

The ranges and the errors of expected starts are measured on each folder's days, by default those
of benchmarks.hospitals. The rest, which --forecasts leaves out, is measured on the sample days and
on generated days of 40 rooms.
"""

import math
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean, median

from benchmarks.common import SAMPLE_DAYS, day_files, parser_with_days, percentile, print_setting
from benchmarks.hospitals import given_or_generated
from ortui._advice.forecast.expected_times import expected_times
from ortui._advice.forecast.past_days import PastDays, basis_of, learn_from_days
from ortui._advice.search.judge import AdviceInputs
from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.day import Day
from ortui._domain.model.duration_model import Z80
from ortui._domain.schedule.view import view_of
from ortui._scoring.score import score
from ortui._sessions.proposals.advice_report import report_advice
from ortui._simulation.engine import play_out
from ortui._simulation.sample_days import sample_day
from ortui._storage.days.day_file import read_day
from ortui._storage.days.earlier_days import pick_earlier_days

HISTORY = 5
LARGE_DAYS = 4
HOURS_AHEAD = (1, 2)
MOMENTS = range(540, 815, 68)


def with_experience(days: Sequence[Day]) -> Iterator[tuple[Day, PastDays]]:
    newest_first = sorted(days, key=lambda day: day.date, reverse=True)
    for day in days:
        yield day, learn_from_days(pick_earlier_days(newest_first, day.date))


def coverage(days: Sequence[Day]) -> None:
    """Each case's 80% range as it starts, beside the range with no history."""
    learnt, unaided = list[bool](), list[bool]()
    for day, experience in with_experience(days):
        for case in day.cases:
            if experience.days >= HISTORY and case.actual and case.actual_start:
                view = view_of(day, case.actual_start - 1)
                for inside, known in ((learnt, experience), (unaided, PastDays())):
                    minutes, spread = basis_of(view, known).predict(case)
                    inside.append(abs(math.log(case.actual / minutes)) <= Z80 * spread)
    if not learnt:
        print(f"  80% ranges: not measured, since no day has {HISTORY} before it")
        return
    print(f"  80% ranges hold {fmean(learnt):.1%} of {len(learnt)} cases", end="")
    print(f"; with no history, {fmean(unaided):.1%}")


def start_errors(days: Sequence[Day]) -> None:
    """How far off each waiting case's start is, when it is due one or two hours ahead.

    The truth is the day played out in order, since recorded starts may only carry the durations.
    A case counts by its start on the booked list, so both forecasts are judged on the same cases.
    """
    errors = {ahead: list[tuple[int, int]]() for ahead in HOURS_AHEAD}
    for day, experience in with_experience(days):
        played = play_out(DayRecord(day)).merged()
        for now in range(day.opens, day.opens + 8 * 60, 30):
            view = view_of(played, now)
            expected = expected_times(view, basis_of(view, experience))
            for slot in (slot for slot in view.slots.values() if not slot.fixed):
                real, ours = played.case(slot.id).actual_start, expected.start(slot.id)
                for ahead, pairs in errors.items():
                    if real and ours and -15 <= slot.position - now - 60 * ahead < 15:
                        pairs.append((ours - real, slot.position - real))
    for ahead, pairs in errors.items():
        if pairs:
            expected_error, booked_error = (
                f"{fmean(map(abs, each)):.1f} min (bias {fmean(each):+.1f})"
                for each in zip(*pairs, strict=True)
            )
            print(f"  {len(pairs)} starts {ahead} h ahead: mean error {expected_error}", end="")
            print(f"; pushing the booked list, {booked_error}")


def board(days: Sequence[Day]) -> None:
    """Everything that the board works out in the background, beside scoring the same view."""
    seconds, scoring, flagged = [], [], []
    for number, (day, experience) in enumerate(with_experience(days)):
        for now in MOMENTS:
            began = time.perf_counter()
            current = score(view_of(day, now + number))  # off the quarter hours, like real use
            scoring.append(time.perf_counter() - began)
            seen = report_advice(current, AdviceInputs(lambda known=experience: known))
            seconds.append(time.perf_counter() - began)
            flagged.append(len(seen.attention))
    print(
        f"{len(days[0].rooms)} rooms, {len(seconds)} views: median {median(seconds):.2f} s, "
        f"95th percentile {percentile(seconds, 0.95):.2f} s (scoring alone "
        f"{percentile(scoring, 0.95):.3f} s); {fmean(flagged):.2f} rooms flagged"
    )


def main() -> None:
    parser = parser_with_days(__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--forecasts", action="store_true", help="nothing that is timed")
    arguments = parser.parse_args()
    print_setting()
    with given_or_generated(arguments.folders, arguments.days) as folders:
        for folder in folders:
            print(folder.resolve().name)
            days = [read_day(path) for path in day_files(folder)[: arguments.days]]
            coverage(days)
            start_errors(days)
    if arguments.forecasts:
        return
    board([read_day(path) for path in day_files(SAMPLE_DAYS)[: arguments.days]])
    board([sample_day(number, room_count=40) for number in range(LARGE_DAYS)[: arguments.days]])


if __name__ == "__main__":
    main()
