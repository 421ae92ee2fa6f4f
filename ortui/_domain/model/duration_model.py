"""How long a case is likely to take: a log-normal around a median."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ortui._domain.model.names import name_key

TYPICAL = 100
"""The booking, in minutes, that `median` and `spread` are stated for."""

Z80 = 1.2815515655446004
"""An 80% interval reaches this many standard deviations either way."""


class Observation(NamedTuple):
    booked: float
    actual: float
    procedure: str | None = None
    surgeon: str | None = None
    emergency: bool = False


def procedure_key(procedure: str | None) -> str:
    return " ".join((procedure or "").casefold().split())


def procedure_parts(procedure: str | None) -> list[str]:
    """The operations in a combined one, such as "CABG + AVR"."""
    parts = (part.strip() for part in re.split(r"[+;]", procedure_key(procedure)))
    return sorted({part for part in parts if part})


@dataclass(frozen=True)
class Durations:
    """By default a booking is about right: as likely to be too short as too long."""

    median: float = 100.0
    booking_power: float = 1.0
    spread: float = 0.37
    """Of the log of the duration. At this default, a tenth of the real Thorax cases exceed the
    80% range."""
    spread_power: float = 0.0
    emergency: float = 1.0
    procedures: Mapping[str, float] = field(default_factory=dict)
    parts: Mapping[str, float] = field(default_factory=dict)
    surgeons: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def _surgeons_by_key(self) -> dict[str, float]:
        return {name_key(name): factor for name, factor in self.surgeons.items()}

    def _surgeon_factor(self, name: str) -> float:
        return self.surgeons.get(name) or self._surgeons_by_key.get(name_key(name), 1.0)

    def predict(
        self, booked: float, procedure: str | None, surgeon: str | None, emergency: bool
    ) -> tuple[float, float]:
        """The median in minutes, and the spread."""
        median = self.median * math.pow(booked / TYPICAL, self.booking_power)
        median *= self.procedures.get(procedure_key(procedure), 1.0)
        median *= math.prod(self.parts.get(part, 1.0) for part in procedure_parts(procedure))
        median *= self._surgeon_factor(surgeon or "") * (self.emergency if emergency else 1.0)
        return median, min(self.spread * math.pow(median / TYPICAL, self.spread_power), 2.0)
