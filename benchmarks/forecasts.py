"""How true the expected starts come: python -m benchmarks.forecasts FOLDER... [--played FOLDER...]

Every half hour of each day, it takes each waiting case that is planned up to 150 minutes ahead, or
is already due, and compares its expected start with the recorded one. Each day learns only from
those before it. In the folders after --played, recorded starts only carry the durations, so the
truth is the day played out in order.

For a baseline, copy this file to another checkout and run it there.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.common import day_files, parser_with_days, print_setting
from ortui._advice.forecast.expected_times import expected_times
from ortui._advice.forecast.past_days import PastDays, basis_of, learn_from_days
from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.day import Day
from ortui._domain.schedule.view import view_of
from ortui._simulation.engine import play_out
from ortui._storage.days.day_store import DayStore
from ortui._storage.days.earlier_days import pick_earlier_days

AHEAD = 150
EVERY = 30
FEWEST_EARLIER_DAYS = 5
JITTER_DAYS = 4


class Forecast(NamedTuple):
    real: int
    expected: int
    booked: int
    in_range: bool | None


def with_past(days: Sequence[Day]) -> Iterator[tuple[Day, PastDays]]:
    for day in days:
        earlier = pick_earlier_days(reversed(days), day.date)
        if len(earlier) >= FEWEST_EARLIER_DAYS:
            yield day, learn_from_days(earlier)


def forecasts_of(day: Day, past: PastDays) -> Iterator[Forecast]:
    last_start = max(case.actual_start or 0 for case in day.cases)
    for now in range(day.opens - EVERY, last_start, EVERY):
        view = view_of(day, now)
        times = expected_times(view, basis_of(view, past))
        for slot in view.slots.values():
            real, expected = day.case(slot.id).actual_start, times.start(slot.id)
            if slot.fixed or real is None or expected is None or slot.case.reference > now + AHEAD:
                continue
            in_range = None
            if hasattr(times, "start_range"):
                earliest, latest = times.start_range(slot.id)
                in_range = earliest <= real <= latest
            yield Forecast(real, expected, slot.position, in_range)


def print_accuracy(found: Sequence[Forecast]) -> None:
    error = fmean(abs(each.real - each.expected) for each in found)
    booked_error = fmean(abs(each.real - each.booked) for each in found)
    later = fmean(each.real > each.expected for each in found)
    sooner = fmean(each.real < each.expected for each in found)
    said = f"  {len(found)} forecasts: error {error:.1f} min (pushing the bookings, "
    said += f"{booked_error:.1f}); {later:.0%} later, {sooner:.0%} sooner"
    if found[0].in_range is not None:
        said += f"; {fmean(bool(each.in_range) for each in found):.0%} in range"
    print(said)


def reversals(day: Day, past: PastDays) -> Iterator[int]:
    """For each case and quiet minute: how far its start went back after last going forward."""
    news = set(DayRecord(day).moments())
    starts: dict[str, int] = {}
    last_step: dict[str, int] = {}
    for now in range(day.opens, day.opens + 6 * 60):
        view = view_of(day, now)
        times = expected_times(view, basis_of(view, past))
        if now in news:
            starts.clear()
            last_step.clear()
        for slot in view.slots.values():
            start = times.start(slot.id)
            if slot.fixed or start is None:
                continue
            if slot.id in starts:
                step = start - starts[slot.id]
                turned = step * last_step.get(slot.id, 0) < 0
                yield abs(step) if turned else 0
                last_step[slot.id] = step or last_step.get(slot.id, 0)
            starts[slot.id] = start


def print_jitter(days: Sequence[tuple[Day, PastDays]]) -> None:
    found = [minutes for day, past in days[-JITTER_DAYS:] for minutes in reversals(day, past)]
    shares = (f"{fmean(each >= least for each in found):.2%}" for least in (1, 3, 5))
    print(
        f"  a start turns back, by 1, 3 and 5 min or more, in {', '.join(shares)} of quiet minutes"
    )


def main() -> None:
    parser = parser_with_days(__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--played", nargs="*", type=Path, default=[])
    parser.add_argument("--jitter", action="store_true", help="also step minute by minute")
    arguments = parser.parse_args()
    print_setting()
    for folder in (*arguments.folders, *arguments.played):
        days = [DayStore(path).read().merged for path in day_files(folder)[: arguments.days]]
        if folder in arguments.played:
            days = [play_out(DayRecord(day)).merged() for day in days]
        taught = list(with_past(days))
        print(f"{folder.name}, {len(taught)} days")
        print_accuracy([each for day, past in taught for each in forecasts_of(day, past)])
        if arguments.jitter:
            print_jitter(taught)


if __name__ == "__main__":
    main()
