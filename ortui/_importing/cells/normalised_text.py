"""Normalising text, so that case, accents and punctuation do not affect a comparison."""

import re
import unicodedata
from functools import lru_cache

_LONGEST = 200
_UNACCENTED = str.maketrans({"ø": "o", "ł": "l", "æ": "ae", "œ": "oe", "đ": "d", "\u0131": "i"})
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:_LONGEST].casefold()).translate(_UNACCENTED)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """The text's letters and digits only, in lower case and without accents."""
    return "".join(filter(str.isalnum, _folded(text)))


def tokens(text: str) -> list[str]:
    """The plain words and numbers of "OR_StartTime2": or, start, time and 2."""
    return re.findall(r"[^\W\d_]+|\d+", _folded(_CAMEL.sub(" ", text[:_LONGEST])))
