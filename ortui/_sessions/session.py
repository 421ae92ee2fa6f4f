"""What the board needs of a day, whether it is replayed or live."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

from ortui._domain.entries import Entry
from ortui._domain.events import Record
from ortui._domain.view import View
from ortui._files.site_file import Settings, save_priorities
from ortui._scoring.score import Score, score
from ortui._sessions.proposals import Proposal, decision_text


class Session(ABC):
    mode: str
    now: int
    read_only = False

    def __init__(self, site_path: Path | None, flags: Settings) -> None:
        self.site_path = site_path
        self.flags = {name: dict(table) for name, table in flags.items()}
        self._score: Score | None = None

    @abstractmethod
    def _record(self) -> Record: ...

    @abstractmethod
    def decisions(self) -> Sequence[Entry]:
        """Those in force by now."""

    @abstractmethod
    def apply(self, proposal: Proposal) -> Proposal:
        """Gives the proposal as it was re-checked."""

    @abstractmethod
    def undo(self) -> str:
        """Says what was undone."""

    @abstractmethod
    def redo(self) -> str: ...

    def catch_up(self) -> bool:
        """Take in the clock and other people's entries. True if anything changed."""
        return False

    def with_flags(self, record: Record) -> Record:
        return record.with_site(self.flags)

    @property
    def score(self) -> Score:
        if self._score is None or self._score.view.now != self.now:
            self._score = score(self.with_flags(self._record()).view(self.now))
        return self._score

    @property
    def view(self) -> View:
        return self.score.view

    def changed(self) -> None:
        self._score = None

    def decision_texts(self) -> list[str]:
        return [decision_text(entry, self.view) for entry in self.decisions()]

    def set_priority(self, stakeholder: str, value: float) -> None:
        self.flags.setdefault("priorities", {})[stakeholder] = value
        self.changed()

    def save_priorities(self) -> Path:
        assert self.site_path
        save_priorities(self.site_path, vars(self.view.site.priorities))
        return self.site_path
