"""Keeps the forecast and advice in step with the board, off the UI thread."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from ortui._scoring.score import Score
from ortui._sessions.choices import Outlook, RoomOutlook, outlook  # type: ignore[attr-defined, unused-ignore]

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp

_SETTLE = 0.2
"""Seconds to wait, so that stepping quickly through a day starts no work."""


class Adviser:
    def __init__(self, app: "BoardApp") -> None:
        self.app = app
        self._latest: Outlook | None = None
        self._wanted: Score | None = None
        self._working = False

    def known(self, score: Score) -> Outlook | None:
        return self._latest if self._latest and self._latest.current is score else None

    def now(self, score: Score) -> Outlook:
        """It may take a while, so not on the UI thread."""
        return self.known(score) or outlook(score)

    @property
    def rooms(self) -> Mapping[str, RoomOutlook]:
        """Never from another time: after a step back, that would be a look at the future."""
        found = self.known(self.app.session.score)
        return found.rooms if found else {}

    def ask(self) -> Outlook | None:
        """The outlook for the board as it stands, if it is ready; if not, it soon will be."""
        score = self.app.session.score
        if self._wanted is not score:
            self._wanted = score
            self.app.set_timer(_SETTLE, partial(self._begin, score))
        return self.known(score)

    def _begin(self, score: Score | None) -> None:
        if score and score is self._wanted and not self._working and not self.known(score):
            self._working = True
            self.app.in_background(partial(outlook, score), self._done, partial(self._done, None))

    def _done(self, found: Outlook | None) -> None:
        self._latest, self._working = found, False
        if found:
            self._begin(self._wanted)
