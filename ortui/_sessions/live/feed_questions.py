"""What the feed will not guess, put to the coordinator."""

import datetime as dt
from collections.abc import Container, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, assert_never

from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.case_progress import STAGES, Cancel, End
from ortui._domain.events.kinds.edits import EditCase, RemoveCase
from ortui._domain.events.kinds.journal_notes import KeepAsItIs
from ortui._domain.model.case_report import DISCONTINUED, AlsoListedOn, CaseGone, gone_words
from ortui._domain.model.day import Case, Day
from ortui._domain.model.partial_fields import CaseFields
from ortui._domain.upstream.day_file_edits import describe
from ortui._domain.upstream.likeness import may_be_copy_of, may_replace, worded_alike
from ortui._domain.upstream.record_system import RecordSystem, ReportedCase, Rewording
from ortui._domain.upstream.reported_fields import pick, without_none
from ortui._domain.upstream.same_case import Sameness, normalised, same_case
from ortui._sessions.forms.join_form import join_event

_MOST_JOINS = 3


class Action(Enum):
    KEEP = auto()
    CANCEL = auto()
    REMOVE = auto()
    NEVER_STARTED = auto()
    CLEAR_NOTE = auto()


@dataclass(frozen=True)
class JoinTo:
    """The case is the same as this one of the record system's."""

    case: str


@dataclass(frozen=True)
class StartedIn:
    """The start that the record system reported was in this room."""

    room: str


@dataclass(frozen=True)
class EndedAt:
    minute: int


class Answer(NamedTuple):
    action: Action | JoinTo | StartedIn | EndedAt
    words: str


class Question(NamedTuple):
    case: str
    words: str
    answers: tuple[Answer, ...]
    key: str


def questions(day: Day, system: RecordSystem, answered: Container[str]) -> list[Question]:
    """The open questions, one a case at most. `answered` has the keys of those left as is."""
    copies = [
        case
        for case in day.cases
        if (reported := system.cases.get(case.id)) and reported.first_entry and not reported.gone
    ]
    open_questions = []
    for case in day.cases:
        asked = _questions_about(day, system, case, copies)
        if question := next((each for each in asked if each.key not in answered), None):
            open_questions.append(question)
    return open_questions


def _questions_about(
    day: Day, system: RecordSystem, case: Case, copies: list[Case]
) -> Iterator[Question]:
    reported = system.cases.get(case.id)
    if case.id in system.carried_away and case.cancelled is None:
        yield _carried_yet_here(day, case, *system.carried_away[case.id])
    if reported and reported.gone:
        yield from _question_if_gone(day, system, case, reported.gone, copies)
        if case.id in system.carried and case.waiting and not reported.fields:
            yield from _questions_of_copies(day, system, case, copies)
    elif reported and (reported.source_id or reported.first_entry):
        yield from _questions_of_progress(day, case, reported)
    elif case.cancelled is None:
        yield from _questions_of_copies(day, system, case, copies)
    if (news := system.possible_news.get(case.id)) and case.waiting and system.has(case.id):
        yield _may_be_about(day, case, news)
    reworded = reported.reworded if reported and case.note and case.actual_end is None else None
    if reworded and system.note_entries.get(case.id, 0) < reworded.entry:
        yield _note_predates_procedure(day, case, reworded)


def _carried_yet_here(day: Day, case: Case, date: dt.date, entry: int) -> Question:
    words = (
        f"{case.id} ({describe(day, case)}) was carried to {date}, but is on this list too. "
        "It belongs on only one."
    )
    answers = [Answer(Action.CANCEL, "Cancel it here")] if case.waiting else []
    answers.append(Answer(Action.KEEP, f"Keep it here; I have checked {date}"))
    return Question(case.id, words, tuple(answers), f"{case.id} carried {entry}")


def _may_be_about(day: Day, case: Case, news: Entry) -> Question:
    words = f"{case.id} ({describe(day, case)}): {news.words}. Check in the record system."
    if case.note:
        words += f" Its note says: {case.note}"
    answers = (
        Answer(Action.KEEP, "Keep it"),
        Answer(Action.CANCEL, "Cancel it"),
        Answer(Action.REMOVE, "Remove it from the day"),
    )
    return Question(case.id, words, answers, f"{case.id} news {news.number}")


def _note_predates_procedure(day: Day, case: Case, reworded: Rewording) -> Question:
    words = (
        f"The record system has changed {case.id} ({describe(day, case)}) from "
        f"{reworded.old_procedure}. Is its note still this patient's? It says: {case.note}"
    )
    answers = (Answer(Action.KEEP, "Yes: keep it"), Answer(Action.CLEAR_NOTE, "No: clear it"))
    return Question(case.id, words, answers, f"{case.id} note {reworded.entry}")


def _questions_of_progress(day: Day, case: Case, reported: ReportedCase) -> Iterator[Question]:
    """A start that could not be recorded for want of a room, or a cancellation after a start."""
    fields, show = reported.fields, day.clock.show
    name, cancelled = f"{case.id} ({describe(day, case)})", fields.get("cancelled")
    if case.actual_start is None:
        if (start := fields.get("actual_start")) is not None and not fields.get("room"):
            words = f"{name} started at {show(start)}, the record system says. In which room?"
            rooms = sorted((room.id for room in day.rooms), key=lambda room: room != case.room)
            answers = [Answer(StartedIn(room), f"In {room}") for room in rooms]
            answers.append(Answer(Action.KEEP, "It has not started"))
            yield Question(case.id, words, tuple(answers), f"{case.id} started {start}")
    elif reported.cancellation_entry and cancelled is not None:
        key = f"{case.id} {reported.cancellation_entry}"
        if fields.get("cancel_reason") != DISCONTINUED:
            words = (
                f"The record system has cancelled {name}, "
                f"but it started at {show(case.actual_start)}."
            )
            answers = [
                Answer(Action.KEEP, "It did start"),
                Answer(Action.NEVER_STARTED, "It never started"),
            ]
            yield Question(case.id, words, tuple(answers), key)
        elif case.actual_end is None:
            stopped = max(cancelled, case.actual_start)
            words = f"{name} was stopped at {show(stopped)}, the record system says."
            answers = [
                Answer(EndedAt(stopped), "The patient left the room then"),
                Answer(Action.KEEP, "The patient is still in the room"),
            ]
            yield Question(case.id, words, tuple(answers), key)


def _questions_of_copies(
    day: Day, system: RecordSystem, case: Case, copies: list[Case]
) -> Iterator[Question]:
    origin = "is in the day file" if case.id in system.cases else "was added by hand"
    if carried := system.carried.get(case.id):
        origin = f"was carried from {carried.date}"
    for copy in _possible_copies(day, system, case, copies):
        words = (
            f"{case.id} ({describe(day, case)}) {origin}. "
            f"Is the record system's {copy.id} ({describe(day, copy)}) the same case?"
        )
        answers = (Answer(JoinTo(copy.id), "Yes: join them"), Answer(Action.KEEP, "No: keep both"))
        yield Question(case.id, words, answers, f"{case.id} is not {copy.id}")


def _question_if_gone(
    day: Day, system: RecordSystem, case: Case, gone: CaseGone, copies: list[Case]
) -> Iterator[Question]:
    gone_entry = system.cases[case.id].gone_entry
    new = [
        c for c in copies if c.id in gone.new_cases or system.cases[c.id].first_entry > gone_entry
    ]
    alike = [copy for copy in new if may_replace(case, copy)]
    if case.cancelled is not None:  # it matters only if an id-less row may have brought it back
        alike = [c for c in alike if c.id in gone.new_cases and not system.cases[c.id].source_id]
    alike.sort(key=lambda copy: (copy.room != case.room, abs(copy.reference - case.reference)))
    answers = [Answer(JoinTo(c.id), f"It is now {c.id} ({describe(day, c)})") for c in alike]
    del answers[_MOST_JOINS:]
    if not (case.waiting or alike) and (case.cancelled, case.actual_end) != (None, None):
        return  # a list of what is still to do drops these as a matter of course
    words = f"{case.id} ({describe(day, case)}) {gone_words(gone.reason)}"
    if isinstance(gone.reason, AlsoListedOn) and case.id in system.carried:
        words = f"{case.id} ({describe(day, case)}) was carried here, "
        words += f"but a case that may be the same is listed on {gone.reason.date}"
    if case.cancelled is not None:
        words += f", and was cancelled at {day.clock.show(case.cancelled)}"
    elif case.actual_start is None:
        answers += [
            Answer(Action.CANCEL, "Cancel it"),
            Answer(Action.REMOVE, "Remove it from the day"),
        ]
    else:
        words += f", but it started at {day.clock.show(case.actual_start)}"
        answers.append(Answer(Action.NEVER_STARTED, "It never started: cancel it"))
    note = f" Its note says: {case.note}" if case.note else ""
    yield Question(
        case.id,
        f"{words}.{note}",
        (*answers, Answer(Action.KEEP, "Keep it")),
        f"{case.id} {gone_entry}",
    )


def _possible_copies(day: Day, system: RecordSystem, case: Case, copies: list[Case]) -> list[Case]:
    """The system's cases that may be this one, likeliest first."""
    added = system.by_hand.get(case.id)
    if not (added or case.id in system.carried):
        slot = (case.room, case.reference, normalised(case.procedure))
        return [c for c in copies if (c.room, c.reference, normalised(c.procedure)) == slot]
    identity = system.identity(case.id, day.date)

    def may_be_it(copy: Case) -> bool:
        reported = system.cases[copy.id]
        if same_case(identity, system.identity(copy.id, day.date)) is not Sameness.DIFFERENT:
            return True
        if case.id in system.carried:  # its time here is only where there was space
            is_known = identity and identity.lasts and reported.source_id
            return not is_known and worded_alike(case, copy)
        is_later = added is not None and reported.first_entry > added.number
        return is_later and (reported.source_id == case.id or may_be_copy_of(case, copy))

    return sorted(filter(may_be_it, copies), key=lambda copy: abs(copy.reference - case.reference))


def event_for_answer(
    day: Day, system: RecordSystem, question: Question, answer: Answer, now: int
) -> tuple[AnyEvent, str]:
    """The event that carries out an answer, and its words for the journal."""
    name, at = question.case, day.clock.show(now)
    match answer.action:
        case JoinTo(copy):
            return join_event(system, day.case(name), day.case(copy), now)
        case StartedIn(room):
            times = without_none(pick(system.cases[name].fields, ("actual_start", "actual_end")))
            fields = times | {"room": room, "cancelled": None, "cancel_reason": None}
            start = day.clock.show(times["actual_start"] or 0)
            return EditCase(now, name, fields), f"{name} started in {room} at {start}"
        case EndedAt(minute):
            return End(minute, name), f"{name} ended at {day.clock.show(minute)}"
        case Action.CLEAR_NOTE:
            return EditCase(now, name, {"note": None}), f"clear the note of {name}"
        case Action.CANCEL:
            return Cancel(now, name), f"{name} cancelled at {at}"
        case Action.REMOVE:
            return RemoveCase(now, name), f"remove {name}"
        case Action.NEVER_STARTED:
            fields = CaseFields(cancelled=now)
            for stage in STAGES:
                fields[stage.field] = None
            return EditCase(now, name, fields), f"{name} never started: cancelled at {at}"
        case Action.KEEP:
            return KeepAsItIs(now, question.key), f"keep {name} as it is"
        case _:
            assert_never(answer.action)
