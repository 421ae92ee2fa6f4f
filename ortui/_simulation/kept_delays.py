"""The gap and the lateness that each case keeps in a simulation with delays, wherever it goes."""

from ortui._advice.forecast.fit_delays import fit_delays
from ortui._domain.model.day import Case, Day
from ortui._domain.model.delay_model import Delays
from ortui._domain.schedule.recorded_delays import (
    CaseDelay,
    due_of,
    recorded_delay,
    recorded_starts,
)


class KeptDelays:
    """No policy may see them."""

    def __init__(self, truth: Day, usual: Delays) -> None:
        """`usual` is what earlier days taught. Failing that, the day's own record serves."""
        self._usual = usual if usual.turnovers else fit_delays([truth])
        self._usual_gap = self._usual.usual_turnover(truth.site.timing.turnover)
        self._recorded = {
            recorded.case.id: recorded_delay(recorded, self._usual_gap)
            for recorded in recorded_starts(truth)
        }

    def first_start(self, day: Day, case: Case) -> int:
        """The first minute that its delays allow, for the next case of an empty room."""
        ends = (other.actual_end for other in day.cases if other.room == case.room)
        empty = max((end for end in ends if end is not None), default=None)
        delay = self._delay_of(case, first=empty is None)

        due = due_of(day, case, case.room, case.not_before)
        at_hand = max(due.time + delay.lateness, due.floor)
        if empty is None:
            return at_hand
        return max(at_hand, empty + delay.gap)

    def _delay_of(self, case: Case, *, first: bool) -> CaseDelay:
        if case.id in self._recorded:
            return self._recorded[case.id]
        lateness = self._usual.usual_lateness(emergency=case.emergency, first=first)
        return CaseDelay(self._usual_gap, lateness)
