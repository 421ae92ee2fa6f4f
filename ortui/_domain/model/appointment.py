"""What a call says of a case, and to whom."""

import datetime as dt
from enum import StrEnum
from typing import NamedTuple

from ortui._domain.model.day import NO_ROOM, Case
from ortui._domain.model.names import name_key


class Appointment(NamedTuple):
    """Where and when a case is."""

    room: str
    start: int | None
    """None if it is off, or has no time."""
    off: bool = False
    moved_to: dt.date | None = None

    def shifted(self, minutes: int) -> "Appointment":
        return self if self.start is None else self._replace(start=self.start + minutes)


def off_the_list(moved_to: dt.date | None = None) -> Appointment:
    return Appointment(NO_ROOM, None, off=True, moved_to=moved_to)


class PartyRole(StrEnum):
    """The values are stored in journals."""

    WARD = "ward"
    SURGEON = "surgeon"
    TEAM = "team"


class Party(NamedTuple):
    role: PartyRole
    name: str
    """For a team, its room. Empty if the case names nobody."""

    def covers(self, other: "Party") -> bool:
        """Whether to tell it was to tell the other. A name that is filled in later is no change."""
        if self.role is not other.role:
            return False
        if self.role is PartyRole.TEAM:
            return self.name == other.name
        return name_key(self.name) in ("", name_key(other.name))


def parties_to(case: Case) -> list[Party]:
    parties = [Party(PartyRole.WARD, case.ward or "")]
    if case.surgeon:
        parties.append(Party(PartyRole.SURGEON, case.surgeon))
    if not case.unplaced:
        parties.append(Party(PartyRole.TEAM, case.room))
    return parties
