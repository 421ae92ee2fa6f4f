"""What the started cases are using, as far as anyone can tell yet."""

from collections import defaultdict

from ortui._domain.day import Day
from ortui._domain.slot import Slot
from ortui._domain.usage import Resource, capacity, count_at, uses


class Bookings:
    def __init__(self) -> None:
        self._held: dict[Resource, dict[str, list[tuple[int, int]]]] = defaultdict(dict)
        self._resources: dict[str, list[Resource]] = {}

    def book(self, day: Day, slot: Slot) -> None:
        """In place of whatever the case had booked before."""
        for resource in self._resources.get(slot.id, ()):
            self._held[resource].pop(slot.id, None)
        used = uses(slot, day.site)
        self._resources[slot.id] = [use.resource for use in used]
        for resource, begin, end in used:
            periods = self._held[resource].setdefault(slot.id, [])
            periods.append((slot.position + begin, slot.position + end))

    def fits(self, day: Day, slot: Slot, start: int) -> bool:
        for resource, begin, end in uses(slot, day.site):
            begin, end, roster = start + begin, start + end, capacity(day, resource)
            held = self._held[resource].values()
            others = [(a, b) for periods in held for a, b in periods if a < end and b > begin]
            if len(others) < min(count for _, count in roster):
                continue
            for minute in {begin, *(time for time, _ in (*others, *roster) if begin < time < end)}:
                if sum(a <= minute < b for a, b in others) >= count_at(roster, minute):
                    return False
        return True
