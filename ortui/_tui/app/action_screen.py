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

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        """Return what a key does here, or None to leave it to the focused widget."""
        raise NotImplementedError

    def action_method(self, action: str) -> Callable[..., object] | None:
        """Return the method that carries out an action, or None if this screen lacks it."""
        return getattr(self, f"do_{action}", None)

    def commands(self) -> dict[str, Callable[[], object]]:
        """Return what the palette offers here besides the actions, by title."""
        return {}

    def key_waits_for(self, key: str) -> asyncio.Event | None:
        """Return an event that this key must wait for, such as the advice being ready."""
        return None

    def stop_running_work(self) -> bool:
        """Called on Ctrl+C. Return True if there was work to stop; otherwise the app quits."""
        return False


def key_name(event: events.Key) -> str:
    """Return a key's name as the table of actions and the settings write it."""
    if event.is_printable and event.character not in (None, " "):
        return str(event.character)
    return event.key
