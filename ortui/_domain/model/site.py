"""A hospital's settings. The defaults are this project's own, not a survey's."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any
from zoneinfo import ZoneInfo

from ortui._domain.model.feed_settings import FeedSettings
from ortui._domain.model.room import Room

Steps = tuple[tuple[float, float], ...]
"""A step function: (above, cost) pairs, both rising."""

Roster = tuple[tuple[int, int], ...]
"""(from, count) pairs. The first entry also holds before its time."""

EQUAL = 1e-6
"""Totals this close are equal."""

LOAD_PERIOD = 15
"""Crowding penalties are stated per this many minutes."""


def count_at(roster: Roster, minute: int) -> int:
    return next((count for time, count in reversed(roster) if time <= minute), roster[0][1])


def step_cost(steps: Steps, value: float) -> float:
    return next((cost for above, cost in reversed(steps) if value > above), 0.0)


def rises(steps: Steps) -> list[tuple[float, float]]:
    """Each threshold at which the cost rises, and by how much."""
    before = [0.0, *(cost for _, cost in steps)]
    pairs = zip(steps, before, strict=False)
    return [(above, cost - low) for (above, cost), low in pairs if cost > low]


@dataclass(frozen=True)
class Timing:
    step: int = 5
    induction: int = 15
    reversal: int = 15
    turnover: int = 0
    notice: int = 30
    max_break: int = 60
    search_window: int = 240


@dataclass(frozen=True)
class Holding:
    beds: int = 6
    stay: int = 15
    preparation: int = 10
    nurses: Roster = ((0, 4), (540, 2))
    penalty_from: int = 540


@dataclass(frozen=True)
class Recovery:
    beds: int = 12
    min_stay: int = 60
    patients_per_nurse: int = 2
    nurses: Roster = ((0, 3), (540, 5), (1080, 3))


@dataclass(frozen=True)
class Radiology:
    technicians: Roster = ((0, 3),)
    break_: int = 45
    from_: int | None = None

    @property
    def most(self) -> int:
        return max(count for _, count in self.technicians)


@dataclass(frozen=True)
class Pathology:
    closes: int = 990
    examination: int = 30


@dataclass(frozen=True)
class Assistants:
    overtime: str = "last_end"


@dataclass(frozen=True)
class Penalties:
    patient_earlier: Steps = ((30, 0.5), (60, 1), (120, 2))
    patient_later: Steps = ((15, 0.5), (30, 1), (60, 2), (120, 3), (180, 4), (300, 5))
    emergency_wait: float = 2
    ward: Steps = ((30, 1), (60, 2), (120, 3))
    holding: Steps = ((3, 1), (4, 2), (5, 4))
    assistants: Steps = ((0, 1), (30, 2), (60, 4), (120, 7), (180, 10))
    recovery: Steps = ((6, 1), (7, 2), (8, 4), (9, 6))
    radiology: Steps = ((125, 1), (150, 2), (200, 3), (250, 4))
    pathology: Steps = ((0, 1), (30, 2), (60, 3), (120, 4))
    logistics: float = 1
    sterile: Steps = ((3, 1), (5, 2), (7, 4))
    cancellation: float = 100


@dataclass(frozen=True)
class Priorities:
    patient: float = 0.25
    ward: float = 0.25
    holding: float = 1
    assistants: float = 0.5
    recovery: float = 0.5
    radiology: float = 1
    pathology: float = 1
    logistics: float = 1
    sterile: float = 0.5

    def of(self, stakeholder: str) -> float:
        return float(getattr(self, stakeholder))


@dataclass(frozen=True)
class Urgency:
    """Minutes from arrival to the deadline that each class sets."""

    immediate: int = 30
    urgent: int = 120
    soon: int = 360


@dataclass(frozen=True)
class Forecast:
    durations: str | None = None


@dataclass(frozen=True)
class Advice:
    level: str = "normal"
    """How readily it asks for a phone call: quiet, normal or keen."""


@dataclass(frozen=True)
class Safeguards:
    """Limits that the advice keeps before it lowers any cost. Times are minutes."""

    tight_deadline: int = 60
    """An emergency with less than this to spare is never put back."""
    no_deadline_allowance: int = 15
    """How far an emergency with no deadline may be put back."""
    share_of_spare: float = 0.25
    """The share of its time to spare by which any other emergency may be put back."""
    elective_loss: int = 60
    """An elective loses more only for an emergency, or to save as many minutes elsewhere."""


@dataclass(frozen=True)
class TimeSettings:
    zone: str | None = None
    """Such as "Europe/Amsterdam". Without it, each program follows its own TZ."""


@dataclass(frozen=True)
class Reasons:
    """What the forms offer. Any other reason can be typed."""

    blocked: tuple[str, ...] = (
        "no consent yet",
        "no intensive-care bed",
        "no ward bed",
        "not fasted",
        "waiting for results",
        "waiting for blood",
        "not seen by the anaesthetist",
        "patient not here",
    )
    no_bed: tuple[str, ...] = ("no recovery bed", "no intensive-care bed", "no ward bed")


@dataclass(frozen=True)
class Publish:
    """What the wards' pages show besides each patient's id, room, state and time."""

    procedures: bool = False
    reasons: bool = False
    notes: bool = False
    wards: tuple[str, ...] = ()
    """These have a page even before their first patient."""
    contact: str = "the theatre coordinator"
    """Whom a stale page says to telephone."""
    stale_after: int = 2
    """Minutes."""


@dataclass(frozen=True)
class SendFor:
    """When the live board prompts to send for a patient."""

    lead: int = 30
    """Minutes before the patient should be ready."""
    prompt: str = "auto"
    """Or "always", or "never". "auto" prompts where patients have lately been sent for."""


@dataclass(frozen=True)
class Equipment:
    id: str
    count: Roster
    turnaround: int = 0
    """Minutes before it can be used again."""
    sterilised: bool = False
    all_cases: bool = False


ALL_STAKEHOLDERS = tuple(each.name for each in fields(Priorities))
STAKEHOLDERS = tuple(name for name in ALL_STAKEHOLDERS if name != "sterile")
"""The paper's eight, whom every day has. `Site.stakeholders` gives a day's own."""


@dataclass(frozen=True)
class Site:
    timing: Timing = field(default_factory=Timing)
    holding: Holding = field(default_factory=Holding)
    recovery: Recovery = field(default_factory=Recovery)
    radiology: Radiology = field(default_factory=Radiology)
    pathology: Pathology = field(default_factory=Pathology)
    assistants: Assistants = field(default_factory=Assistants)
    penalties: Penalties = field(default_factory=Penalties)
    priorities: Priorities = field(default_factory=Priorities)
    urgency: Urgency = field(default_factory=Urgency)
    forecast: Forecast = field(default_factory=Forecast)
    advice: Advice = field(default_factory=Advice)
    safeguards: Safeguards = field(default_factory=Safeguards)
    time: TimeSettings = field(default_factory=TimeSettings)
    reasons: Reasons = field(default_factory=Reasons)
    send_for: SendFor = field(default_factory=SendFor)
    publish: Publish = field(default_factory=Publish)
    equipment: tuple[Equipment, ...] = ()
    rooms: tuple[Room, ...] = ()
    """The hospital's usual rooms, which new days get."""
    feed: FeedSettings = field(default_factory=FeedSettings)

    @property
    def zone(self) -> ZoneInfo | None:
        return ZoneInfo(self.time.zone) if self.time.zone else None

    @property
    def stakeholders(self) -> tuple[str, ...]:
        """Sterile supply has a stake only where there is equipment."""
        return ALL_STAKEHOLDERS if self.equipment else STAKEHOLDERS

    def with_equipment(self, items: Iterable[Equipment]) -> "Site":
        """Each item replaces the one with its id, or is added."""
        merged = {item.id: item for item in (*self.equipment, *items)}
        return replace(self, equipment=tuple(merged.values()))

    def changed(self, **tables: dict[str, Any]) -> "Site":
        """This site with some keys of some tables replaced."""
        new = {name: replace(getattr(self, name), **keys) for name, keys in tables.items()}
        return replace(self, **new)
