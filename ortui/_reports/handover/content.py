"""What a handover says, section by section, whatever it is then drawn as."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._domain.events.open_work import Outage
from ortui._domain.model.clock import short_date
from ortui._domain.model.day import Case
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.wording import case_details
from ortui._reports.wording.call_list import Call, least_turnover
from ortui._reports.wording.missed_deadlines import MOST_EXPLAINED, at_risk
from ortui._reports.wording.other_days import LeftOver, backlog_words, outage_words
from ortui._reports.wording.patient_status import how_far, progress
from ortui._reports.wording.sentences import ward_name

NOTHING_TO_HAND_OVER = "Nothing is running, waiting or left to do."
ABOUT_TIMES = "Times still to come are expected times, if nothing is changed."


class Row(NamedTuple):
    """One case in its section's columns or, with only `words`, a sentence."""

    words: str
    case: str = ""
    room: str = ""
    when: str = ""


class Section(NamedTuple):
    heading: str
    rows: Sequence[Row]
    role: str = "heading"
    """How loud its heading is: "bad", "warning" or "heading"."""
    counted: bool = True

    @property
    def title(self) -> str:
        return f"{self.heading} ({len(self.rows)})" if self.counted else self.heading


class Handover(NamedTuple):
    title: str
    sections: Sequence[Section]
    """The most urgent first. None is empty."""


class ShiftNote(NamedTuple):
    text: str
    signed: str
    """Who wrote it, and when."""


@dataclass(frozen=True)
class LooseEnds:
    """What a handover needs besides the schedule."""

    note: ShiftNote | None = None
    calls: Sequence[Call] = ()
    """Those not yet made."""
    carried: Mapping[str, dt.date] = field(default_factory=dict)
    file_trouble: Sequence[str] = ()
    left_over: Sequence[LeftOver] = ()
    backlog: Sequence[dt.date] = ()
    outages: Sequence[Outage] = ()
    feed_warnings: Sequence[str] = ()
    feed_questions: Sequence[str] = ()


def compose_handover(schedule: DrawnSchedule, loose: LooseEnds) -> Handover:
    view, times = schedule.view, schedule.times
    slots = [slot for room in view.by_room.values() for slot in room]
    running = [slot for slot in slots if slot.in_progress]
    risks = _deadlines_at_risk(times)
    outages = [outage_words(each, view.day.clock, view.now) for each in loose.outages]
    left_over = [_left_over(each) for each in loose.left_over]
    backlog = [backlog_words(loose.backlog)] if loose.backlog else []
    sections = [
        Section("Not up to date", _sentences(loose.file_trouble), "bad", counted=False),
        Section("Deadlines at risk", list(risks.values()), "bad"),
        _note(loose.note),
        Section("Unplaced", [_unplaced(view, case) for case in view.unplaced], "warning"),
        Section("Blocked", list(_blocked(view)), "warning"),
        Section("No bed", list(_no_bed(view, running)), "warning"),
        Section("Left from earlier days, to settle", left_over, "warning"),
        Section("Calls not yet made", [_call(view, call) for call in loose.calls], "warning"),
        Section("Older days", _sentences(backlog), "warning", counted=False),
        Section("Out of use, or late", _sentences(outages), "warning"),
        Section("Feed warnings", _sentences(loose.feed_warnings), "warning", counted=False),
        Section("The feed's open questions", _sentences(loose.feed_questions), "warning"),
        Section("Other deadlines" if risks else "Deadlines", list(_deadlines(times, risks))),
        Section("Running", [_running(schedule, s) for s in running if s.case.no_bed is None]),
        Section("Waiting", [_waiting(schedule, slot) for slot in slots if not slot.fixed]),
        Section("Cancelled", list(_cancelled(view, loose.carried))),
    ]
    title = f"Handover at {view.day.clock.show(view.now)}, {_date(view.day.date)}"
    return Handover(title, [section for section in sections if section.rows])


def _date(date: dt.date) -> str:
    return f"{date:%A} {date}"


def _sentences(sentences: Sequence[str]) -> list[Row]:
    return [Row(sentence) for sentence in sentences]


def _joined(*phrases: str | None) -> str:
    return "; ".join(filter(None, phrases))


def _what(case: Case) -> str:
    """Enough to know the patient by, such as "Appendix, emergency, ward 4"."""
    kind = "emergency" if case.emergency else None
    ward = ward_name(case.ward) if case.ward else None
    return ", ".join(filter(None, [case.procedure, kind, ward]))


def _room(case: Case) -> str:
    return "no room" if case.unplaced else case.room


def _since(view: View, case: Case, minute: int) -> str:
    """Such as "since 09:10 (50 min)", or "since Fri 21:30"."""
    if minute < 0:
        return f"since {view.day.clock.show(minute)}"
    return f"since {view.day.clock.show(minute)} ({view.now - minute} min)"


def _must_start(view: View, case: Case) -> str | None:
    if case.deadline is None:
        return "no urgency given" if case.emergency else None
    return f"must start by {view.day.clock.show(case.deadline)}"


def _note(note: ShiftNote | None) -> Section:
    if note is None:
        return Section("Note", [])
    lines = [line for line in note.text.splitlines() if line.strip()]
    return Section(f"Note from {note.signed}", _sentences(lines), counted=False)


def _left_over(left: LeftOver) -> Row:
    case = left.case
    words = _joined(left.lacks, _what(case), how_far(case) if case.waiting else None, case.note)
    return Row(words, case.id, _room(case), short_date(left.date))


def _deadlines_at_risk(times: ExpectedTimes) -> dict[str, Row]:
    """By case. Remedies are slow to find, so only the first few have them."""
    return {
        risk.case.id: Row(
            risk.sentence if k < MOST_EXPLAINED else f"{risk.headline}: {risk.cause}."
        )
        for k, risk in enumerate(at_risk(times))
    }


def _deadlines(times: ExpectedTimes, risks: Mapping[str, Row]) -> Iterator[Row]:
    """Those that are not at risk, the earliest first."""
    view, show = times.view, times.view.day.clock.show
    waiting = (case for case in view.day.cases if case.waiting and case.id not in risks)
    due = [(case.deadline, case) for case in waiting if case.deadline is not None]
    for deadline, case in sorted(due, key=lambda pair: pair[0]):
        if (start := times.start(case.id)) is None:
            words = f"{deadline - view.now} min left, and it has no time yet"
        else:
            words = f"expected to start at {show(start)}, with {deadline - start} min to spare"
            words = _joined(words, least_turnover(times, view.slots[case.id]))
        yield Row(words, case.id, _room(case), f"by {show(deadline)}")


def _unplaced(view: View, case: Case) -> Row:
    ready = case.ready or 0
    not_before = f"not before {view.day.clock.show(ready)}" if ready > view.now else None
    needs = f"booked for {case.expected} min"
    words = _joined(_what(case), _must_start(view, case), not_before, needs, case.note)
    waited = _since(view, case, case.reference) if case.emergency else ""
    return Row(words, case.id, when=waited)


def _blocked(view: View) -> Iterator[Row]:
    for case in view.blocked:
        assert case.block
        where = f"already {how_far(case)}" if case.on_the_way else None
        words = _joined(case.block.reason, where, _what(case), _must_start(view, case), case.note)
        yield Row(words, case.id, _room(case), _since(view, case, case.block.since))


def _no_bed(view: View, running: Sequence[Slot]) -> Iterator[Row]:
    for case in (slot.case for slot in running):
        if case.no_bed is not None:
            words = _joined(case.no_bed_reason, _what(case), case.note)
            yield Row(words, case.id, case.room, _since(view, case, case.no_bed))


def _call(view: View, call: Call) -> Row:
    return Row(f"{call.sentence(view.day.clock)}. Tell {', '.join(call.people)}.")


def _past_closing(times: ExpectedTimes, slot: Slot) -> str | None:
    """Said only of the case that its room ends with."""
    room = slot.case.room
    if times.overtime(room) and times.end(slot.id) == times.room_end(room):
        return f"ends {times.overtime(room)} min after closing"
    return None


def _period(times: ExpectedTimes, case: Case) -> str:
    day, start, end = times.view.day, times.start(case.id), times.end(case.id)
    if start is None or end is None:
        return "no time"
    return f"{day.clock.show(start)}-{day.clock.show(end)}"


def _running(schedule: DrawnSchedule, slot: Slot) -> Row:
    case, times = slot.case, schedule.times
    over = schedule.view.minutes_over(slot)
    late = f"{over} min longer than booked" if over > 0 else None
    words = _joined(_what(case), progress(slot), late, _past_closing(times, slot), case.note)
    return Row(words, case.id, case.room, _period(times, case))


def _waiting(schedule: DrawnSchedule, slot: Slot) -> Row:
    case, times = slot.case, schedule.times
    # Whose staff or room a case with a time waits for would double the page, and asks for nothing.
    has_its_turn = case.id in times.waits and times.start(case.id) is not None
    reason = next((b.reason for b in case.blocks if b.holds_at(schedule.view.now)), None)
    words = _joined(
        _what(case),
        progress(slot),
        _must_start(schedule.view, case),
        None if has_its_turn else case_details.delay(schedule, slot),
        reason,
        _past_closing(times, slot),
        case.note,
    )
    return Row(words, case.id, case.room, _period(times, case))


def _cancelled(view: View, carried: Mapping[str, dt.date]) -> Iterator[Row]:
    cancelled = [(case.cancelled, case) for case in view.day.cases if case.cancelled is not None]
    for minute, case in sorted(cancelled, key=lambda pair: pair[0]):
        went = f"carried to {_date(carried[case.id])}" if case.id in carried else "not carried over"
        words = _joined(went, case.cancel_reason, _what(case))
        yield Row(words, case.id, _room(case), f"at {view.day.clock.show(minute)}")
