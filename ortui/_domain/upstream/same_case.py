"""Comparing the words that describe two cases, as evidence that they are one."""

from difflib import SequenceMatcher

_RESPELLING_RATIO = 0.75
"""Two procedures whose letters agree this far are taken for one, respelled."""


def normalised(text: str | None) -> str:
    """The text in lower case with single spaces, for comparing. None becomes empty."""
    return " ".join((text or "").casefold().split())


def same_procedure(first: str | None, second: str | None) -> bool:
    """Whether both are given, and one contains the other or is spelled much like it."""
    first, second = normalised(first), normalised(second)
    if not (first and second):
        return False
    if first in second or second in first:
        return True
    return SequenceMatcher(None, first, second).ratio() >= _RESPELLING_RATIO
