"""A booked length, however a message spells it."""

import re

from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.field_selectors import UNITS, Place, Selector
from ortui._feed.hl7.faults import ErrorCode, MessageError
from ortui._feed.hl7.field_picker import FieldPicker
from ortui._feed.hl7.message import Segment
from ortui._feed.hl7.message_times import MessageClock

_AMOUNT = re.compile(r"([smh]?)\+?(\d{1,9}(?:\.\d{0,9})?) ?([a-z]*)", re.ASCII)
"""Such as 45, M150 or "2 hours", in lower case."""
_TOO_SHORT = 5 * 60
"""A bare number in a place that has no unit is seconds. So few are minutes, or something else."""


def booked_minutes(
    picker: FieldPicker, clock: MessageClock, segment: Segment, selector: Selector
) -> int | None:
    """The length at a selector. One of zero says nothing."""
    place = selector.place
    if selector.less:
        if not (begin := picker.related_text(segment, selector.less)):
            return None
        end = clock.timestamp(segment.text(place), place)
        seconds = end - clock.timestamp(begin, selector.less)
    else:
        seconds = _amount_seconds(picker, segment, selector)
    if not 0 <= seconds <= LAST_MINUTE * 60:
        raise MessageError(place, "the booked length is not within 0 to 48 hours.")
    return max(round(seconds / 60), 1) if seconds else None


def _amount_seconds(picker: FieldPicker, segment: Segment, selector: Selector) -> float:
    """The value's own unit wins over the selector's.

    Where the selector names none, what is no length says nothing: SCH-11.3 may hold INDEF.
    """
    place, unit = selector.place, selector.unit
    if not (parts := _AMOUNT.fullmatch(segment.text(place).casefold())):
        if unit:
            raise MessageError(place, "not a length.")
        return 0
    amount, own_unit = float(parts[2]), parts[1] or parts[3]
    if not (own_unit or place.component):
        own_unit = segment.text(place._replace(component=2)).casefold()
    if own_unit in UNITS:
        return amount * UNITS[own_unit]
    if not unit:
        return 0 if own_unit or amount < _TOO_SHORT else amount
    named = picker.related_text(segment, unit) if isinstance(unit, Place) else unit
    if parts[3] or (name := (named or own_unit or "s").casefold()) not in UNITS:
        at_fault = unit if isinstance(unit, Place) and named and not parts[3] else place
        reason = "not a unit of time. Use s, min or h."
        raise MessageError(at_fault, reason, ErrorCode.UNKNOWN_VALUE)
    return amount * UNITS[name]
