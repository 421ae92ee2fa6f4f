"""A view's cases as arrays, with sampled durations."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ortui._advice.sampling import sample
from ortui._domain.durations import Durations
from ortui._domain.usage import FAR
from ortui._domain.view import View
from ortui._planning.costs.tables import Array


class Futures:
    """Cases are numbered with the waiting ones first; cancelled ones are left out."""

    def __init__(self, view: View, model: Durations, count: int, seed: int) -> None:
        self.view, self.site, self.count = view, view.site, count
        self.slots = sorted(
            (s for s in view.slots.values() if s.start is not None), key=lambda s: s.fixed
        )
        self.number = {slot.id: k for k, slot in enumerate(self.slots)}
        self.rooms = {room.id: k for k, room in enumerate(view.day.rooms)}
        self.waiting = sum(not slot.fixed for slot in self.slots)
        drawn = [sample(slot, view.now, model, count, seed) for slot in self.slots]
        self.duration = np.array(drawn, int).reshape(-1, count).T.copy()
        """By future and case."""
        timing, slots = self.site.timing, self.slots
        after_induction = np.maximum(self.duration - timing.induction, 0)
        self.procedure_end = self.duration - np.minimum(after_induction, timing.reversal)
        self.start = self._column(s.position for s in slots)
        self.room = self._column(self.rooms[s.case.room] for s in slots)
        self.reference = self._column(s.case.reference for s in slots)
        self.deadline = self._column(
            FAR if s.case.deadline is None else s.case.deadline for s in slots
        )
        self.expected = self._column(s.duration for s in slots)
        self.induction = self._column(s.induction for s in slots)
        self.reversal = self._column(s.reversal for s in slots)
        self.emergency = self._column(s.case.emergency for s in slots) > 0
        self.xray = self._column(s.case.xray for s in slots) > 0
        self.tissue = self._column(s.case.tissue for s in slots) > 0
        self.complex = self._column(s.case.complex for s in slots) > 0
        self.held = self._column(not s.case.skip_holding for s in slots) > 0
        names: dict[str | None, int] = {None: 0}
        self.surgeon = self._column(names.setdefault(s.case.surgeon, len(names)) for s in slots)
        self.close = self._column(room.close for room in view.day.rooms)

    @staticmethod
    def _column(values: Iterable[int]) -> Array:
        return np.fromiter(values, int)

    @cached_property
    def partners(self) -> Array:
        """By room: the other rooms of its anaesthetist, padded with a room that does not exist."""
        rooms = self.view.day.rooms
        shared = [
            [
                k
                for k, other in enumerate(rooms)
                if other is not room
                and room.anaesthetist
                and other.anaesthetist == room.anaesthetist
            ][:5]
            for room in rooms
        ]
        width = max(map(len, shared), default=0)
        padded = [each + [len(rooms)] * (width - len(each)) for each in shared]
        return np.array(padded, int).reshape(len(rooms), width)
