"""What the hospital's record system last said of a day's cases.

The feed changes a case only where the system differs from this, so whatever a coordinator
decided stands until the system itself changes that field.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.base import CaseEvent
from ortui._domain.events.kinds.case_news import EmergencyArrives
from ortui._domain.events.kinds.edits import AddCase
from ortui._domain.events.kinds.journal_notes import FeedReport
from ortui._domain.model.day import CASE_TIMES, Case

DETAILS = (
    *("room", "expected", "procedure", "surgeon", "anaesthetist", "ward", "needs"),
    *("xray", "tissue", "complex", "ready", "deadline"),
)
REPORTED = (*DETAILS, "planned", "arrived", *CASE_TIMES.values(), "cancelled", "cancel_reason")
"""The keys of a case that a record system can speak of."""


@dataclass
class ListedCase:
    """One case as the system has it."""

    values: dict[str, Any] = field(default_factory=dict)
    key: str | None = None
    """The system's own id for it, once that has been heard."""
    first_heard: int = 0
    """The number of the entry that brought it; 0 if it came in the day file."""
    gone: str | None = None
    """Why the system no longer has it on this day, as the end of a sentence."""
    arrivals: tuple[str, ...] = ()
    """The cases that were new on the list from which it went."""
    changed: dict[str, int] = field(default_factory=dict)
    """By key: the number of the entry that last changed it."""


class RecordSystem:
    """A day file is taken to have come from the system; a case added by hand is not."""

    def __init__(self, filed: Iterable[Case] = (), entries: Iterable[Entry] = ()) -> None:
        self.cases = {
            case.id: ListedCase({key: getattr(case, key) for key in REPORTED}) for case in filed
        }
        self.used_ids = set(self.cases)
        self.by_hand: dict[str, Entry] = {}
        """The entry that added each of the other cases."""
        self._by_key: dict[str, str] = {}
        for entry in entries:
            self.take(entry)

    def take(self, entry: Entry) -> None:
        """Undoing the feed's entry is the coordinator's decision: the system still said it."""
        event = entry.event
        self.used_ids |= event.case_ids
        if not isinstance(event, CaseEvent | FeedReport):
            return
        name = event.case
        if entry.said:
            listed = self.cases.setdefault(name, ListedCase(first_heard=entry.number))
            said = dict(entry.said)
            listed.changed.update(dict.fromkeys(said, entry.number))
            listed.key, listed.gone = said.pop("key", listed.key), said.pop("gone", listed.gone)
            listed.arrivals = said.pop("arrivals", listed.arrivals)
            listed.values.update(said)
            self.by_hand.pop(name, None)
            if listed.key:
                self._by_key[listed.key] = name
        elif isinstance(event, AddCase | EmergencyArrives) and not entry.from_feed:
            if entry.corrects is None:
                self.cases.pop(name, None)
            if name not in self.cases:
                self.by_hand[name] = entry

    def has(self, name: str) -> bool:
        return name in self.cases and not self.cases[name].gone

    def case_with(self, key: str) -> str | None:
        """Our id for the case that the system knows by this one."""
        name = self._by_key.get(key, key)
        listed = self.cases.get(name)
        if listed and (listed.key == key or (listed.key is None and not listed.first_heard)):
            return name
        return None
