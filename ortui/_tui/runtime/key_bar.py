"""The row of keys at the foot of a page."""

from collections.abc import Sequence
from typing import Any

from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Footer


class KeyBar(Footer):
    """A footer that is rebuilt only when its keys change.

    The stock one is rebuilt whenever the focus moves, which would slow a form down.
    """

    _shown: Sequence[Binding] = ()

    def bindings_changed(self, screen: Screen[Any]) -> None:
        wanted = [each.binding for each in screen.active_bindings.values()]
        if wanted != self._shown and screen is self.screen:
            self._shown, self._bindings_ready = wanted, True
            self.call_later(self.recompose)
