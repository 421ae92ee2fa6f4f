"""Picks the days of a backtest, and works through them. Each day knows only those before it."""

from collections.abc import Sequence
from typing import NamedTuple

from ortui._advice.forecast.past_days import learn_from_days
from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.day import Day
from ortui._simulation.backtest.accuracy import accuracy_of
from ortui._simulation.backtest.checked_times import CheckedDay, check_times, gives_away_its_outcome
from ortui._simulation.backtest.result import DAYS_TO_LEARN, Backtest
from ortui._simulation.paired_statistics import paired
from ortui._simulation.parallel import Track, in_parallel
from ortui._simulation.policies import PolicyChoice
from ortui._simulation.simulate_day import simulate_after
from ortui._storage.days.earlier_days import MOST_FILES, is_finished, pick_earlier_days

# Work is limited by count, never by time, so that a backtest repeats. The unit is a day of
# USUAL_CASES, and the two limits together take about six minutes on two cores.
USUAL_CASES = 45
MOST_FORECAST_WORK = 400
MOST_ADVICE_WORK = 40


class _DayResult(NamedTuple):
    checked: CheckedDay
    advised: dict[str, float] | None
    first_free: dict[str, float] | None


def backtest(
    records: Sequence[DayRecord], track: Track, jobs: int | None, advice_days: int | None = None
) -> Backtest:
    """`advice_days` replaces the usual limit on the days that are played under both policies."""
    pairs = sorted(((each.merged(), each) for each in records), key=lambda pair: pair[0].date)
    finished = [(day, record) for day, record in pairs if is_finished(day)]
    days = [day for day, _ in finished]

    eligible = list(range(DAYS_TO_LEARN, len(days)))
    checked = _evenly(eligible, _affordable([days[k] for k in eligible], MOST_FORECAST_WORK, 1))
    with_bookings = [k for k in checked if _has_real_bookings(days[k])]
    if advice_days is None:
        advice_days = _affordable([days[k] for k in with_bookings], MOST_ADVICE_WORK, 1.5)
    played = set(_evenly(with_bookings, advice_days))

    tasks = []
    for number in sorted(checked, key=lambda number: number not in played):  # the slow ones first
        # A duration file may have been fitted on these very days.
        record = finished[number][1].with_site({"forecast": {"durations": None}})
        tasks.append((record, days[max(number - MOST_FILES, 0) : number], number in played))
    done = dict(track(in_parallel(_one_day, tasks, jobs), len(tasks)))
    results = [done[number] for number in range(len(tasks))]

    advised = [each.advised for each in results if each.advised]
    first_free = [each.first_free for each in results if each.first_free]
    return Backtest(
        finished=days,
        unfinished=len(records) - len(days),
        eligible=len(eligible),
        dates=[days[number].date for number in checked],
        starts=accuracy_of([each.checked.starts for each in results]),
        room_ends=accuracy_of([each.checked.room_ends for each in results]),
        advice_days=len(played),
        advice=paired(advised, first_free),
        duration_file_ignored=any(day.site.forecast.durations for day in days),
    )


def _has_real_bookings(day: Day) -> bool:
    return 2 * sum(map(gives_away_its_outcome, day.cases)) < len(day.cases)


def _affordable(days: Sequence[Day], most_work: float, growth: float) -> int:
    """How many of these days fit, if a day's work grows with its cases to the power `growth`."""
    least = 0.1  # even a day of one case is looked at all day long
    work = sum(least + (len(day.cases) / USUAL_CASES) ** growth for day in days)
    if work <= most_work:
        return len(days)
    return max(int(len(days) * most_work / work), 1)


def _evenly(numbers: Sequence[int], count: int) -> list[int]:
    """So many of them, spread from the first to the last."""
    count = min(count, len(numbers))
    return [numbers[(2 * place + 1) * len(numbers) // (2 * count)] for place in range(count)]


def _one_day(record: DayRecord, before: Sequence[Day], play_policies: bool) -> _DayResult:
    past_days = learn_from_days(pick_earlier_days(reversed(before), record.day.date))
    checked = check_times(record, past_days)
    if not play_policies:
        return _DayResult(checked, None, None)
    advised = simulate_after(past_days, record, PolicyChoice("advised", delays=True))
    first_free = simulate_after(past_days, record, PolicyChoice("first-free", delays=True))
    return _DayResult(checked, advised.measures(), first_free.measures())
