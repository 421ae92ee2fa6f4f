"""The one rule for whether two cases are the same: they have one id from the record system.

Nothing else makes two cases one. What they look like is in `likeness`, and only raises questions.
"""

import re
from enum import Enum, auto

from ortui._domain.model.case_identity import CaseIdentity

_WORD = re.compile(r"\w+")
_LONG_NUMBER = re.compile(r"[1-9]\d{3}")


class Sameness(Enum):
    SAME = auto()
    UNSURE = auto()
    """Nothing passes from one to the other, and a person is asked."""
    DIFFERENT = auto()


def same_case(first: CaseIdentity | None, second: CaseIdentity | None) -> Sameness:
    """Within a day the id decides. Across dates it must last, and the procedures must not clash."""
    if not (first and second) or first.source_id != second.source_id:
        return Sameness.DIFFERENT
    if first.date == second.date:
        return Sameness.SAME
    clash = procedures_clash(first.procedure, second.procedure)
    if first.lasts and second.lasts:
        return Sameness.UNSURE if clash else Sameness.SAME
    return Sameness.DIFFERENT if clash else Sameness.UNSURE


def is_long_id(source_id: str) -> bool:
    """Whether its number is too high to count one day's cases: 90417, but not K1 or 0017."""
    return bool(_LONG_NUMBER.search(source_id))


def procedures_clash(first: str | None, second: str | None) -> bool:
    """Whether both are given, and differ in more than capitals and punctuation.

    Nothing less will do: hip and knee, or left and right, differ by a few letters.
    """
    one, other = (_WORD.findall(normalised(text)) for text in (first, second))
    return bool(one and other) and one != other


def normalised(text: str | None) -> str:
    """The text in lower case with single spaces, for comparing. None becomes empty."""
    return " ".join((text or "").casefold().split())
