"""The one family of errors that users see."""

from collections.abc import Iterable
from difflib import get_close_matches


class OrtuiError(Exception):
    """Something the user can put right. `title` names the kind, `message` the cause and fix."""

    title = "Error"

    @property
    def message(self) -> str:
        return str(self)


class InputError(OrtuiError):
    title = "Bad input"


class RefusedError(OrtuiError):
    title = "Not done"


class StaleError(RefusedError):
    title = "The day has changed"


class StorageError(OrtuiError):
    title = "Storage problem"


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that points from a wrong name to the nearest right one."""
    names = {name.casefold(): name for name in known}
    if near := get_close_matches(word.casefold()[:80], names, n=1):
        return f"Did you mean '{names[near[0]]}'?"
    if not names:
        return "There are none."
    more = ", ..." if len(names) > 20 else ""
    return f"Use one of: {', '.join(list(names.values())[:20])}{more}."
