"""Learn turnovers and late starts from recorded days.

A start is the later of two things: the room's turnover, and the case's own lateness. So turnovers
are learnt from cases that were already due, and lateness from those whose room had long been empty.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from statistics import median
from typing import NamedTuple, TypeVar

import numpy as np

from ortui._advice.forecast.ordinary_starts import ordinary_starts
from ortui._domain.model.day import Day
from ortui._domain.model.delay_model import PERCENTS, TURNOVER_OFFSET, Delays, Percentiles
from ortui._domain.model.duration_model import Z80
from ortui._domain.schedule.recorded_delays import RecordedStart, recorded_starts

FEWEST = 3
"""Nothing is learnt from fewer cases."""
ENOUGH = 10
"""With fewer, a kind of case, a room or an hour is pooled with the others."""
CLEARLY = 2.5
"""A room or an hour differs from the rest if its median is this many standard errors away."""
NEARLY_DUE = 30
"""Where few cases were already due, late ones that were due within this many minutes count too."""
LONGEST_TURNOVER = 180
"""A room that stood empty for longer was not being turned over."""
LONGEST_LATENESS = 360
"""A case further than this from its time, with its room empty, was rebooked or mistyped."""
LONGEST_OF_A_FEW = 60
"""Among only a few starts, one that was hours late would be expected of every late case."""
NEARLY_ALL = 0.8
"""Where this share of cases did not wait for their planned time, none is expected to."""
DAY_TO_DAY = 0.2
"""How far one day's turnovers stray from the hospital's, in log minutes."""

_Group = TypeVar("_Group", bound=Hashable)


class _Turnover(NamedTuple):
    room: str
    empty: int
    minutes: int
    until_due: int
    """From the room's becoming empty until the next case was due; 0 or less if it already was."""

    @property
    def log_minutes(self) -> float:
        return math.log(self.minutes + TURNOVER_OFFSET)

    @property
    def hour(self) -> int:
        return self.empty // 60 % 24


def fit_delays(days: Iterable[Day]) -> Delays:
    """What these days' recorded starts teach. A day that is still running counts so far."""
    starts = [start for day in days for start in ordinary_starts(day)]
    turnovers = _turnovers(starts)
    by_room, by_hour = _turnover_factors(turnovers)
    factors = Delays(turnover_by_room=by_room, turnover_by_hour=by_hour)
    pooled = _percentiles([_without_factors(each, factors) for each in turnovers])

    booked = [start for start in starts if _has_a_real_due_time(start)]
    unhindered = [start for start in booked if _room_stood_ready(start, pooled)]
    electives = [start for start in unhindered if not start.case.emergency]
    firsts = [start for start in electives if start.empty is None]
    by_first_room = _clear_differences((start.case.room, start.lateness) for start in firsts)

    first = [start.lateness - by_first_room.get(start.case.room, 0) for start in firsts]
    later = _later_lateness([start for start in electives if start.empty is not None], pooled)
    emergency = [start.lateness for start in unhindered if start.case.emergency]
    # Pooling must not teach that a kind of case goes early.
    every = [max(start.lateness, 0) for start in unhindered]
    return Delays(
        turnovers=pooled,
        first_starts=_own_or_pooled(first, every),
        later_starts=_own_or_pooled(later, every),
        emergency_starts=_own_or_pooled(emergency, every),
        turnover_by_room=by_room,
        turnover_by_hour=by_hour,
        first_start_by_room={room: round(shift, 1) for room, shift in by_first_room.items()},
    )


def gaps_too_long(days: Iterable[Day]) -> int:
    """How many were not learnt as turnovers, though the next case was due all the while."""
    starts = (start for day in days for start in recorded_starts(day))
    waits = (s.start - s.empty for s in starts if s.empty is not None and s.due <= s.empty)
    return sum(minutes > LONGEST_TURNOVER for minutes in waits)


def turnover_pace(today: Day, delays: Delays) -> float:
    """Today's turnovers over the usual ones. The more there are, the more they count."""
    usual = delays.turnovers
    turnovers = [each for each in _all_turnovers(ordinary_starts(today)) if each.until_due <= 0]
    if not (usual and turnovers):
        return 1.0

    def log_of(minutes: float) -> float:
        return math.log(max(minutes + TURNOVER_OFFSET, 1))

    today_median = median(_without_factors(each, delays) for each in turnovers)
    difference = log_of(today_median) - log_of(usual.median)
    spread = (log_of(usual.at(90)) - log_of(usual.at(10))) / (2 * Z80)
    weight_of_the_usual = max((spread / DAY_TO_DAY) ** 2, FEWEST)
    return math.exp(difference * len(turnovers) / (len(turnovers) + weight_of_the_usual))


def _has_a_real_due_time(start: RecordedStart) -> bool:
    """An import fills a missing planned time or arrival in with the start itself."""
    return not {"planned", "arrived"}.intersection(start.case.filled)


def _all_turnovers(starts: Iterable[RecordedStart]) -> list[_Turnover]:
    turnovers = []
    for each in starts:
        if each.empty is None or each.start - each.empty > LONGEST_TURNOVER:
            continue
        if _has_a_real_due_time(each):
            until_due = each.due - each.empty
        elif each.case.emergency:
            continue
        else:
            until_due = 0  # an elective with no time of its own follows the one before it
        turnovers.append(_Turnover(each.case.room, each.empty, each.start - each.empty, until_due))
    return turnovers


def _turnovers(starts: Sequence[RecordedStart]) -> list[_Turnover]:
    """The gaps that the room decided, and not the next case's time."""
    every = _all_turnovers(starts)
    already_due = [each for each in every if each.until_due <= 0]
    far_early = [each for each in every if each.until_due - each.minutes > NEARLY_DUE]
    if 2 * len(far_early) > len(every):  # planned times hold nobody back here
        return every
    if len(already_due) >= ENOUGH:
        return already_due
    nearly_due = [each for each in every if 0 < each.until_due <= NEARLY_DUE]
    return already_due + [each for each in nearly_due if each.minutes > each.until_due]


def _turnover_factors(turnovers: Sequence[_Turnover]) -> tuple[dict[str, float], dict[int, float]]:
    """By room, and then by hour for what the rooms do not explain."""
    by_room = _clear_differences((each.room, each.log_minutes) for each in turnovers)
    by_hour = _clear_differences(
        (each.hour, each.log_minutes - by_room.get(each.room, 0)) for each in turnovers
    )
    return (
        {room: round(math.exp(difference), 3) for room, difference in by_room.items()},
        {hour: round(math.exp(difference), 3) for hour, difference in by_hour.items()},
    )


def _without_factors(turnover: _Turnover, delays: Delays) -> float:
    """The minutes that it would have taken in an ordinary room and hour."""
    factor = delays.turnover_factor(turnover.room, turnover.empty)
    return (turnover.minutes + TURNOVER_OFFSET) / factor - TURNOVER_OFFSET


def _clear_differences(values: Iterable[tuple[_Group, float]]) -> dict[_Group, float]:
    """By group: its median less that of all, where that is too large to be chance."""
    groups = defaultdict[_Group, list[float]](list)
    for group, value in values:
        groups[group].append(value)
    if len(groups) < 2:
        return {}

    middles = {group: median(members) for group, members in groups.items()}
    overall = median(value for members in groups.values() for value in members)
    well_known = [middles[group] for group in groups if len(groups[group]) >= ENOUGH]
    if len(well_known) > 2:  # or one slow room, which is behind most often, would be the usual
        overall = median(well_known)
    strays = [abs(value - middles[group]) for group in groups for value in groups[group]]
    spread = float(np.percentile(strays, 80)) / Z80

    differences = {}
    for group, members in groups.items():
        difference = middles[group] - overall
        error_of_a_median = spread * math.sqrt(math.pi / 2 / len(members))
        if len(members) >= ENOUGH and abs(difference) > CLEARLY * error_of_a_median:
            differences[group] = difference
    return differences


def _room_stood_ready(start: RecordedStart, turnovers: Percentiles | None) -> bool:
    """Whether most turnovers would have been over by the time that the case was due."""
    if abs(start.lateness) > LONGEST_LATENESS:
        return False
    if start.empty is None:
        return True
    return start.due - start.empty > (turnovers.at(80) if turnovers else NEARLY_DUE)


def _later_lateness(starts: Sequence[RecordedStart], turnovers: Percentiles | None) -> list[float]:
    """One that went early, straight after a turnover, might have gone earlier still.

    So it counts as early as cases here have been seen to go.
    """
    longest_turnover = turnovers.at(95) if turnovers else NEARLY_DUE

    def did_not_wait(start: RecordedStart) -> bool:
        return start.lateness < 0 and start.start - (start.empty or 0) <= longest_turnover

    early = [start.lateness for start in starts if start.lateness < 0]
    head_start = float(np.percentile(early, 5)) if early else 0
    if sum(map(did_not_wait, starts)) >= NEARLY_ALL * len(starts):
        head_start = -LONGEST_LATENESS
    return [min(head_start, s.lateness) if did_not_wait(s) else s.lateness for s in starts]


def _own_or_pooled(own: Sequence[float], pooled: Sequence[float]) -> Percentiles | None:
    """A kind of case has its own distribution if it has enough cases, or is most of the pool."""
    has_its_own = len(own) >= ENOUGH or (len(own) >= FEWEST and 2 * len(own) >= len(pooled))
    lateness = own if has_its_own else pooled
    if len(pooled) < ENOUGH:
        lateness = [min(minutes, LONGEST_OF_A_FEW) for minutes in lateness]
    return _percentiles(lateness)


def _percentiles(minutes: Sequence[float]) -> Percentiles | None:
    if len(minutes) < FEWEST:
        return None
    # Weibull's positions give the share of new cases, not of those seen, that fall below.
    found = np.percentile(minutes, PERCENTS, method="weibull")
    return Percentiles(len(minutes), tuple(found.round(1).tolist()))
