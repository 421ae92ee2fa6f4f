"""A first site for an imported hospital, roomy enough for what its log shows it doing."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import pairwise

from ortui._domain.model.day import Case, Day
from ortui._domain.model.site import Equipment, Site
from ortui._domain.schedule.case_usage import recovery_stay

_Timed = list[tuple[Case, int, int]]


def quantile(values: Sequence[int], share: float) -> int:
    """The value that this share of the values lies below, or 0 if there are none."""
    return sorted(values)[round(share * (len(values) - 1))] if values else 0


def _schedules(day: Day) -> list[_Timed]:
    """The day as planned and as it went: each case with its start and end."""
    planned = [(c, c.planned, c.planned + c.expected) for c in day.cases if c.planned is not None]
    done = [(c, c.actual_start or 0, c.actual_end) for c in day.cases if c.actual_end is not None]
    return [planned, done]


def _peak(periods: Iterable[tuple[int, int]]) -> int:
    """The largest number of these periods that overlap at one time."""
    listed = list(periods)
    begins, ends = sorted(begin for begin, _ in listed), sorted(end for _, end in listed)
    return max((n - bisect_right(ends, begin) for n, begin in enumerate(begins, 1)), default=0)


def _gaps(cases: _Timed) -> list[int]:
    ordered = sorted((case.room, start, end) for case, start, end in cases)
    return [b[1] - a[2] for a, b in pairwise(ordered) if a[0] == b[0] and 0 <= b[1] - a[2] <= 90]


def starter_site(days: Sequence[Day]) -> Site:
    """Guess turnover, beds and staff from the busiest moments of these days."""
    site, rooms = Site(), max(len(day.rooms) for day in days)
    pairs = [_schedules(day) for day in days]
    every = [cases for pair in pairs for cases in pair]
    gaps = [[gap for pair in pairs for gap in _gaps(pair[k])] for k in (0, 1)]
    turnover = min((quantile(each, 0.1) for each in gaps if each), default=0) // 5 * 5
    holding = [_peak((s - site.holding.stay, s) for _, s, _ in cases) for cases in every]
    stay = cache(partial(recovery_stay, site))
    recovery = [_peak((e, e + stay(e - s)) for _, s, e in cases) for cases in every]
    xray = max(_peak((s, e) for case, s, e in cases if case.xray) for cases in every)
    holding_beds, recovery_beds = max(rooms, *holding), max(rooms * 3 // 2, *recovery)
    busy_holding = max(rooms * 3 // 10, quantile(holding, 0.5) // 2, 3)
    busy_recovery = max(rooms * 6 // 10, quantile(recovery, 0.5) - 1, 2)
    table = site.penalties
    return site.changed(
        timing={"turnover": turnover},
        holding={
            "beds": holding_beds,
            "nurses": ((0, -(-holding_beds * site.holding.preparation // site.holding.stay)),),
        },
        recovery={
            "beds": recovery_beds,
            "nurses": ((0, -(-recovery_beds // site.recovery.patients_per_nurse)),),
        },
        radiology={"technicians": ((0, max(xray, -(-rooms * 3 // 10))),)},
        penalties={
            "holding": tuple((busy_holding + k, c) for k, (_, c) in enumerate(table.holding)),
            "recovery": tuple((busy_recovery + k, c) for k, (_, c) in enumerate(table.recovery)),
        },
    )


def starter_equipment(days: Sequence[Day], names: Iterable[str]) -> list[Equipment]:
    """As many of each item as the days ever have in use at once."""
    counts = dict.fromkeys(names, 1)
    for day in days if counts else ():
        for cases in _schedules(day):
            periods: dict[str, list[tuple[int, int]]] = {}
            for case, start, end in cases:
                for name in case.needs:
                    periods.setdefault(name, []).append((start, end))
            for name in periods.keys() & counts.keys():
                counts[name] = max(counts[name], _peak(periods[name]))
    return [Equipment(name, ((0, count),)) for name, count in counts.items()]
