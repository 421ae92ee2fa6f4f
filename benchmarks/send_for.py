"""Whether the prompt to send for a patient lengthens turnovers: python -m benchmarks.send_for

Synthetic rooms run behind, day after day. A patient is sent for when prompted, and takes the whole
lead time to come. Each day learns from the ten before it. The baseline sends by the expected start.
"""

import datetime as dt
import random
from collections.abc import Callable, Iterable
from dataclasses import replace
from statistics import fmean

from benchmarks.common import parser_with_days
from ortui._advice.forecast.expected_times import ExpectedTimes, expected_times
from ortui._advice.forecast.past_days import PastDays, basis_of, learn_from_days
from ortui._domain.model.day import Case, Day
from ortui._domain.model.room import Room
from ortui._domain.model.site import Site
from ortui._domain.schedule.recorded_delays import recorded_starts
from ortui._domain.schedule.view import view_of
from ortui._reports.wording.sending_for import sends_due

OPENS = 480
CASES_A_ROOM = 4
BOOKED = 45
LOOK_EVERY = 5
DAYS_REMEMBERED = 10

Prompt = Callable[[ExpectedTimes], Iterable[str]]


def by_the_board(times: ExpectedTimes) -> Iterable[str]:
    return [each.case.id for each in sends_due(times, recorded_lately=True)]


def by_the_expected_start(times: ExpectedTimes) -> Iterable[str]:
    view = times.view
    waiting = (slot for slot in view.slots.values() if not slot.fixed and not slot.case.sent_for)
    return [slot.id for slot in waiting if slot.position <= view.now + view.site.send_for.lead]


def always_there(times: ExpectedTimes) -> Iterable[str]:
    return [case.id for case in times.view.day.cases if case.sent_for is None]


def run_day(number: int, rooms: int, past: PastDays, prompt: Prompt) -> Day:
    draw = random.Random(number)
    listed = tuple(Room(f"OR{k + 1}", OPENS, 960) for k in range(rooms))
    cases = {
        f"{room.id}-{place}": Case(f"{room.id}-{place}", room.id, BOOKED, OPENS + place * BOOKED)
        for room in listed
        for place in range(CASES_A_ROOM)
    }
    site = Site().changed(timing={"turnover": 5})
    day = Day(dt.date(2026, 1, 1) + dt.timedelta(number), listed, site=site)
    lasts = {name: round(BOOKED * draw.lognormvariate(0, 0.15)) for name in cases}
    turnover_after = {name: round(5 + draw.lognormvariate(2.7, 0.4)) for name in cases}
    ready = dict.fromkeys((room.id for room in listed), OPENS)

    now = OPENS - 60
    while any(case.waiting for case in cases.values()):
        if now % LOOK_EVERY == 0:
            view = view_of(replace(day, cases=tuple(cases.values())), now)
            for name in prompt(expected_times(view, basis_of(view, past))):
                cases[name] = replace(cases[name], sent_for=now)
        for room in ready:
            case = next((c for c in cases.values() if c.room == room and c.waiting), None)
            if (
                case
                and case.sent_for
                and now >= max(ready[room], case.sent_for + site.send_for.lead)
            ):
                end = now + lasts[case.id]
                cases[case.id] = replace(case, actual_start=now, actual_end=end)
                ready[room] = end + turnover_after[case.id]
        now += 1
    return replace(day, cases=tuple(cases.values()))


def mean_turnovers(prompt: Prompt, days: int, rooms: int) -> list[float]:
    """Each day's mean minutes from one case's end to the next one's start."""
    history: list[Day] = []
    means = []
    for number in range(days):
        past = learn_from_days(history[-DAYS_REMEMBERED:])
        history.append(run_day(number, rooms, past, prompt))
        starts = recorded_starts(history[-1])
        means.append(fmean(each.start - each.empty for each in starts if each.empty))
    return means


def main() -> None:
    days = parser_with_days(__doc__).parse_args().days or 200
    quarter = max(days // 4, 1)
    print(f"Mean turnover in each {quarter} days, in minutes")
    for prompt in (always_there, by_the_board, by_the_expected_start):
        means = mean_turnovers(prompt, days, rooms=3)
        parts = (fmean(means[first : first + quarter]) for first in range(0, days, quarter))
        print(f"{prompt.__name__:24}", *(f"{part:6.1f}" for part in parts))


if __name__ == "__main__":
    main()
