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
    """Bad input. One that is about a single field says which, so that a form can go to it."""

    title = "Bad input"
    field: str | None = None
    """The name that the message starts with: a form's field, a key or a file."""
    reason = ""
    """With a `field`: what is wrong with it, without its name."""
    settled_by: tuple[str, ...] = ()
    """The importer's fields and flags that can settle it."""
    _separator = ": "

    @staticmethod
    def about(field: str, reason: str) -> "InputError":
        """Return an error with the field as its subject, as in "'room' is needed."."""
        error = InputError(f"'{field}' {reason}")
        error.field, error.reason, error._separator = field, reason, " "
        return error

    def within(self, where: object) -> "InputError":
        """Return this error with the field, key or file that it arose in put in front."""
        error = InputError(f"{where}: {self}")
        error.field, error.reason, error.settled_by = str(where), self.message, self.settled_by
        return error

    def labelled(self, label: str) -> str:
        """Return the message with `label` in place of the field's name."""
        return f"{label}{self._separator}{self.reason}"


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
