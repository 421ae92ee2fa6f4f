"""The small language in which a site says where its messages hold a value."""

import re
from typing import NamedTuple

from ortui._domain.errors import InputError

UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
}
"""Seconds in each unit of a length."""

_SEGMENTS = ("MSH", "SCH", "TQ1", "PV1", "PV2", "RGS", "AIS", "AIG", "AIL", "AIP", "ARQ")
"""Besides a site's own Z segments. The others hold the patient's identity or free text."""

_PLACE = re.compile(r"([A-Z][A-Z0-9]{2})-([1-9]\d{0,2})(?:\.([1-9]\d?))?(?:\.([1-9]\d?))?")
_SELECTOR = re.compile(
    r"(\S+)(?: (less|in) (\S+))?(?: where (\S+) (?:is empty|says (.+?)(?: but not (.+))?))?"
)


class Place(NamedTuple):
    """A field such as AIL-3.2. Numbers count from 1, and 0 means that none was given."""

    segment: str
    field: int
    component: int = 0
    part: int = 0

    def __str__(self) -> str:
        within = "".join(f".{number}" for number in (self.component, self.part) if number)
        return f"{self.segment}-{self.field}{within}"


class Selector(NamedTuple):
    """Where a value is, and how to read it: such as 'SCH-9 in SCH-10'."""

    place: Place
    less: Place | None = None
    """For a length: `place` is its end, and this is its start."""
    unit: Place | str | None = None
    where: Place | None = None
    says: tuple[str, ...] = ()
    """The words of which `where` must contain one. With none, it must be empty."""
    but_not: tuple[str, ...] = ()

    def accepts(self, tested: str) -> bool:
        """Whether the text at `where`, in lower case, passes."""
        if not self.says:
            return not tested
        return any(w in tested for w in self.says) and not any(w in tested for w in self.but_not)

    def __str__(self) -> str:
        """Where the value is, without the test."""
        if self.less:
            return f"{self.place} less {self.less}"
        return f"{self.place} in {self.unit}" if self.unit else str(self.place)


def may_be_read(segment: str) -> bool:
    return segment in _SEGMENTS or segment.startswith("Z")


def parse_place(text: str) -> Place:
    if not (parts := _PLACE.fullmatch(text.upper())):
        raise InputError(f"'{text[:40]}' is not a field. Write it like AIL-3 or AIL-3.2.")
    if not may_be_read(parts[1]):
        raise InputError(
            f"{parts[1]} may hold a patient's identity or free text, so it is never read. "
            f"Use {', '.join(_SEGMENTS)} or a Z segment."
        )
    return Place(parts[1], *(int(number or 0) for number in parts.groups()[1:]))


def parse_selector(text: str) -> Selector:
    if not (parts := _SELECTOR.fullmatch(" ".join(text.split()))):
        raise InputError(
            f"'{text[:60]}' is not understood. Write it like 'AIL-3.2', 'TQ1-8 less TQ1-7', "
            "'SCH-9 in min' or 'AIP-3.2 where AIP-4 says primary or surgeon but not assist'."
        )
    first, link, second, where, says, but_not = parts.groups()
    selector = Selector(parse_place(first))
    if link == "less":
        selector = selector._replace(less=parse_place(second))
    elif link == "in":
        selector = selector._replace(unit=second if second in UNITS else parse_place(second))
    if where:
        wanted, unwanted = (
            tuple(words.casefold().split(" or ")) if words else () for words in (says, but_not)
        )
        selector = selector._replace(where=parse_place(where), says=wanted, but_not=unwanted)
        if selector.where and selector.where.segment != selector.place.segment:
            raise InputError(f"'{text[:60]}': 'where' must name a field of the same segment.")
    return selector
