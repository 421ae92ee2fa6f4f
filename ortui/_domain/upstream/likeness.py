"""Whether two cases look alike. That is a reason to ask a person, and for nothing else."""

from difflib import SequenceMatcher

from ortui._domain.model.day import Case
from ortui._domain.model.names import name_key
from ortui._domain.upstream.same_case import normalised, procedures_clash

_RESPELLING_RATIO = 0.75
_SAME_BOOKING = 4 * 60
"""How far apart in minutes a case typed by hand and the system's copy may be, if named alike."""
_SAME_ARRIVAL = 90
"""The same, where nothing but their times and rooms is alike."""


def may_replace(old: Case, new: Case) -> bool:
    """Whether a new case is like enough to a gone one to be offered in its place."""
    same_slot = (old.room, old.reference) == (new.room, new.reference)
    unnamed = not (old.procedure or new.procedure) and old.room == new.room
    return same_slot or unnamed or worded_alike(old, new)


def may_be_copy_of(typed: Case, copy: Case) -> bool:
    """Whether the record system's case is like enough to one typed by hand to ask about."""
    surgeons = name_key(typed.surgeon), name_key(copy.surgeon)
    if all(surgeons) and surgeons[0] not in surgeons[1] and surgeons[1] not in surgeons[0]:
        return False
    apart = abs(typed.reference - copy.reference)
    if worded_alike(typed, copy):
        return apart <= _SAME_BOOKING
    # Two emergencies with other procedures need something else in common, such as their ward.
    has_a_link = (
        all(surgeons) or typed.room == copy.room or (typed.ward and typed.ward == copy.ward)
    )
    is_another = procedures_clash(typed.procedure, copy.procedure) and not has_a_link
    both_urgent = typed.emergency and copy.emergency and not is_another
    unnamed = not (typed.procedure and copy.procedure) and typed.room == copy.room
    return apart <= _SAME_ARRIVAL and (both_urgent or unnamed)


def may_be_rebooking_of(carried: Case, new: Case) -> bool:
    """Whether a new case on another day is like enough to a carried one to ask about."""
    surgeons = name_key(carried.surgeon), name_key(new.surgeon)
    same_surgeon = surgeons[0] == surgeons[1] or not all(surgeons)
    named = carried.procedure and new.procedure
    return bool(named and same_surgeon and not procedures_clash(carried.procedure, new.procedure))


def worded_alike(first: Case, second: Case) -> bool:
    """Whether both have a procedure, and one contains the other or is spelled much like it."""
    one, other = normalised(first.procedure), normalised(second.procedure)
    if not (one and other):
        return False
    if one in other or other in one:
        return True
    return SequenceMatcher(None, one, other).ratio() >= _RESPELLING_RATIO
