"""What the application asks of every page of the board."""

import asyncio
from collections.abc import Callable
from typing import ClassVar

from textual import events
from textual.screen import Screen


class ActionScreen(Screen[None], inherit_bindings=False):
    """A screen whose method `do_x` carries out the action `x` of `actions.py`.

    A click on a span marked `("x", value)` calls `do_x(value)`. Pages subclass `Page`, which
    lays this out and connects it to the application.
    """

    see_through: ClassVar[bool] = False
    """Whether the screen below stays in view, and so must be redrawn too."""

    def redraw(self) -> None:
        """Bring everything on the screen up to date. Called after every action."""
        raise NotImplementedError

    def redraw_notice(self) -> None:
        """Bring only the line of notices up to date."""
        raise NotImplementedError

    def for_key(self, key: str) -> Callable[[], object] | None:
        """Return what a key does here, or None to leave it to the focused widget."""
        raise NotImplementedError

    def doer(self, action: str) -> Callable[..., object] | None:
        return getattr(self, f"do_{action}", None)

    def commands(self) -> dict[str, Callable[[], object]]:
        """For the palette, by title: what this page can do besides its actions."""
        return {}

    def needed_for(self, key: str) -> asyncio.Event | None:
        """What must have happened before this key can mean anything."""
        return None

    def interrupted(self) -> bool:
        """True if Ctrl+C had something to stop here, and so should not quit."""
        return False


def key_name(event: events.Key) -> str:
    """As the table of actions and the settings write it."""
    if event.is_printable and event.character not in (None, " "):
        return str(event.character)
    return event.key
