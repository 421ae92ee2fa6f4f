"""Comparing and ordering names as people do."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=8192)
def name_key(name: str | None) -> str:
    """The same for two names that differ only in capitals, spacing, width or invisible marks."""
    letters = unicodedata.normalize("NFKC", name or "").casefold()
    return "".join(each for each in letters if not (each.isspace() or _is_invisible(each)))


def _is_invisible(character: str) -> bool:
    return unicodedata.category(character) == "Cf"


@lru_cache(maxsize=4096)
def natural_sort_key(name: str) -> tuple[tuple[int, str], ...]:
    """A sort key that puts OR2 before OR10, whatever the capitals and spacing."""
    parts = re.split(r"(\d+)", name.casefold())
    return tuple(
        (len(part.lstrip("0")), part.lstrip("0")) if part.isdigit() else (0, name_key(part))
        for part in parts
    )
