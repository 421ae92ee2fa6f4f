"""Which calls are due: what is so of each case, less what each party to it was told."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ortui._advice.forecast.expected_times import SMALL_SHIFT
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.told import Telling, Told, last_heard, parties_concerned
from ortui._domain.model.appointment import Appointment, Party, PartyRole
from ortui._domain.model.day import Case
from ortui._domain.schedule.shared_resources import FAR
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.wording.call_list import Call, call_note, party_names

WORTH_A_CALL = 10
"""Minutes by which a start must differ, if it was decided or the patient is on the way."""
WORTH_ANOTHER_CALL = 15
"""The same for a time that was given in a call, once it is near."""
WORTH_A_CALL_LATER = 30
"""The same for any other."""
WORTH_A_CALL_UNDECIDED = 60
"""By how much the day alone must have pushed along a case that is still over an hour away."""
SOON = 60

StartThen = Callable[[str, int], int | None]
"""A case's expected start, as it was at an earlier minute."""


class Subject(NamedTuple):
    """A case that people may need to hear of, in the board's names and times."""

    case: Case
    tellings: Sequence[Telling]
    off: Appointment | None
    new_id: str = ""
    """Its id on the day that it was carried to, if that is another."""


def subjects(schedule: DrawnSchedule, record: DayRecord, told: Told) -> Iterator[Subject]:
    day, now = schedule.view.day, schedule.view.now
    own = day.without_guests()
    for case in (*own.cases, *told.removed.values()):
        yield Subject(case, told.of(case), told.off(case), told.new_ids.get(case.id, ""))

    for guest in record.suite.guests_by(own, now):
        at_home = guest.home.told_by(now - guest.offset)
        known = guest.case.known_at(now - guest.offset)
        off = at_home.off(known) if known else None
        shown = guest.on_board(known) if off else day.find(guest.name)
        if shown:
            tellings = [each.shifted(guest.offset) for each in at_home.of(guest.case)]
            yield Subject(shown, tellings, off, at_home.new_ids.get(guest.case.id, ""))


def calls(schedule: DrawnSchedule, about: Sequence[Subject], start_then: StartThen) -> list[Call]:
    """Those that are due and those that still hold, the most pressing first."""
    found = []
    for subject in about:
        # Not in its first minute: a replay starts a case the moment that it is placed.
        grace = 0 if subject.case.intended is None else 1
        if subject.off or not subject.case.started_by(schedule.view.now - grace):
            found += _CaseCalls(schedule, subject, start_then).rows()
    return sorted(found, key=_most_pressing)


def _most_pressing(call: Call) -> tuple[bool, bool, int]:
    starts = (call.now.start, call.heard.said.start if call.heard else None)
    soonest = min((start for start in starts if start is not None), default=FAR)
    return call.made, not call.puts_back_after_sending, soonest


def calls_not_made(found: Sequence[Call]) -> list[Call]:
    return [call for call in found if not call.made]


class _CaseCalls:
    def __init__(self, schedule: DrawnSchedule, subject: Subject, start_then: StartThen) -> None:
        self.schedule, self.start_then = schedule, start_then
        self.case, self.tellings, self.new_id = subject.case, subject.tellings, subject.new_id
        self.now = subject.off or Appointment(self.case.room, schedule.times.start(self.case.id))
        self.minute = schedule.view.now

    def rows(self) -> list[Call]:
        due: dict[Appointment | None, list[Party]] = {}
        for party in parties_concerned(self.case, self.tellings, self.now):
            if self._is_due(heard := last_heard(self.tellings, party)):
                due.setdefault(heard.said if heard else None, []).append(party)
        if None in due and len(due) > 1:  # such as the room that it goes to: one call does for all
            told_nothing = due.pop(None)
            next(iter(due.values())).extend(told_nothing)

        to_tell = {party for parties in due.values() for party in parties}
        made = (self._made(telling, to_tell) for telling in self.tellings[1:])
        return [*map(self._due, due.values()), *filter(None, made)]

    def _due(self, parties: list[Party]) -> Call:
        heard = last_heard(self.tellings, parties[0])
        parties.sort(key=lambda party: list(PartyRole).index(party.role))
        return Call(
            self.case,
            heard,
            self.now,
            tuple(parties),
            party_names(self.schedule.view.day, self.case, parties),
            self._note(),
            puts_back_after_sending=self._is_put_back(heard),
        )

    def _note(self) -> str:
        if self.now.moved_to and self.new_id:
            return f"there it is {self.new_id}"
        was_removed = self.now.off and self.case.waiting
        return "" if was_removed else call_note(self.schedule.times, self.case)

    def _made(self, telling: Telling, to_tell: set[Party]) -> Call | None:
        parties = telling.parties or tuple(parties_concerned(self.case, [], telling.said))
        still_hold = [party for party in parties if last_heard(self.tellings, party) is telling]
        if to_tell.issuperset(still_hold):
            return None
        people = party_names(self.schedule.view.day, self.case, parties)
        rooms = [party.name for party in parties if party.role is PartyRole.TEAM]
        as_it_was = replace(self.case, room=rooms[-1]) if rooms else self.case
        return Call(as_it_was, telling, telling.said, parties, people, made=True)

    def _is_due(self, heard: Telling | None) -> bool:
        if heard is None:
            return self.now.off or self.now.start is not None
        was, now = heard.said, self.now
        if was.off or now.off or now.start is None or was.room != now.room:
            return was != now
        if self._is_put_back(heard):
            return True
        if self._sent_for_since(heard):
            return False
        if was.start is None:  # an emergency that is left where it came needs no call
            is_decided = self.case.intended is not None or bool(self.case.blocks)
            return heard.at is not None or is_decided
        return abs(now.start - was.start) >= self._least(heard, was.start, now.start)

    def _least(self, heard: Telling, told: int, start: int) -> int:
        """By how many minutes the start must differ. One that is hours ahead will change again."""
        case, is_soon = self.case, min(told, start) <= self.minute + SOON
        if told <= start <= self.minute:
            return WORTH_A_CALL_LATER
        if case.on_the_way:
            return WORTH_A_CALL
        if heard.at is not None:
            matters_now = is_soon or start < told or self._is_held_to_a_time()
            return WORTH_ANOTHER_CALL if matters_now else WORTH_A_CALL_LATER
        if case.intended is not None and case.intended < told:
            return 0  # it is to be ready early
        if self._is_held_to_a_time():
            return WORTH_A_CALL

        # As booked, only facts and decisions push it along, and no mere forecast.
        booked = self.schedule.booked.view.slots[case.id]
        pushed_by, is_decided = booked.position - told, case.intended is not None
        if is_soon:
            has_a_cause = is_decided or booked.earliest > told
            return WORTH_A_CALL if has_a_cause and pushed_by >= WORTH_A_CALL else WORTH_A_CALL_LATER
        least_push = WORTH_A_CALL_LATER if is_decided else WORTH_A_CALL_UNDECIDED
        return WORTH_A_CALL_LATER if pushed_by >= least_push else FAR

    def _is_held_to_a_time(self) -> bool:
        """Whether a decision, and not the case ahead of it, is what it is likely to wait for."""
        case, times = self.case, self.schedule.times
        if case.intended is None or case.intended == case.reference:
            return False
        return case.intended >= times.room_free_for(times.view.slots[case.id])

    def _sent_for_since(self, heard: Telling | None) -> bool:
        sent = self.case.on_the_way_since
        return sent is not None and (heard is None or heard.at is None or heard.at < sent)

    def _is_put_back(self, heard: Telling | None) -> bool:
        """Whether a patient who has left the ward will wait longer than anyone then thought."""
        sent, start = self.case.on_the_way_since, self.now.start
        if sent is None or self.case.actual_start is not None:
            return False
        if start is None:
            return not (heard and heard.said.off)
        expected = heard.said.start if heard else None
        if self._sent_for_since(heard):
            expected = self.start_then(self.case.id, max(sent, 0))
        least = WORTH_A_CALL if self.case.intended is None else SMALL_SHIFT
        if start <= self.minute:  # it is small news that a case which is due has yet to start
            least = WORTH_A_CALL_LATER
        return expected is not None and start - expected >= least
