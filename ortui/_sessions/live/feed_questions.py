"""What the feed will not guess, put to the coordinator."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, assert_never

from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.kinds.case_progress import STAGES, Cancel
from ortui._domain.events.kinds.edits import EditCase, RemoveCase
from ortui._domain.events.kinds.journal_notes import KeepAsItIs
from ortui._domain.model.case_report import CaseGone, gone_words
from ortui._domain.model.day import Case, Day
from ortui._domain.model.partial_fields import CaseFields
from ortui._domain.upstream.day_file_edits import describe
from ortui._domain.upstream.record_system import RecordSystem
from ortui._domain.upstream.same_case import normalised, same_procedure
from ortui._sessions.forms.join_form import join_event

_MOST_JOINS = 3
_SAME_BOOKING = 4 * 60
"""How far apart in minutes a case typed by hand and the system's copy may be, if named alike."""
_SAME_ARRIVAL = 90
"""The same, where nothing but their times and rooms says that they are one."""


class Action(Enum):
    KEEP = auto()
    CANCEL = auto()
    REMOVE = auto()
    NEVER_STARTED = auto()


@dataclass(frozen=True)
class JoinTo:
    """The case is the same as this one of the record system's."""

    case: str


class Answer(NamedTuple):
    action: Action | JoinTo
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
    if reported and reported.gone:
        yield from _question_if_gone(day, system, case, reported.gone, copies)
    elif reported and reported.cancellation_entry and reported.fields["cancelled"] is not None:
        if case.actual_start is not None:
            words = (
                f"The record system has cancelled {case.id} ({describe(day, case)}), "
                f"but it started at {day.clock.show(case.actual_start)}."
            )
            answers = (
                Answer(Action.KEEP, "It did start"),
                Answer(Action.NEVER_STARTED, "It never started"),
            )
            yield Question(case.id, words, answers, f"{case.id} {reported.cancellation_entry}")
    elif case.cancelled is None and not (reported and (reported.source_id or reported.first_entry)):
        for copy in _possible_copies(system, case, copies):
            origin = "is in the day file" if reported else "was added by hand"
            words = (
                f"{case.id} ({describe(day, case)}) {origin}. "
                f"Is the record system's {copy.id} ({describe(day, copy)}) the same case?"
            )
            answers = (
                Answer(JoinTo(copy.id), "Yes: join them"),
                Answer(Action.KEEP, "No: keep both"),
            )
            yield Question(case.id, words, answers, f"{case.id} is not {copy.id}")


def _question_if_gone(
    day: Day, system: RecordSystem, case: Case, gone: CaseGone, copies: list[Case]
) -> Iterator[Question]:
    gone_entry = system.cases[case.id].gone_entry
    new = [
        c for c in copies if c.id in gone.new_cases or system.cases[c.id].first_entry > gone_entry
    ]
    alike = [copy for copy in new if _may_replace(case, copy)]
    alike.sort(key=lambda copy: (copy.room != case.room, abs(copy.reference - case.reference)))
    answers = [Answer(JoinTo(c.id), f"It is now {c.id} ({describe(day, c)})") for c in alike]
    del answers[_MOST_JOINS:]
    if case.cancelled is not None or (case.actual_end is not None and not alike):
        return  # a list of what is still to do drops these as a matter of course
    words = f"{case.id} ({describe(day, case)}) {gone_words(gone.reason)}"
    if case.actual_start is None:
        answers += [
            Answer(Action.CANCEL, "Cancel it"),
            Answer(Action.REMOVE, "Remove it from the day"),
        ]
    else:
        words += f", but it started at {day.clock.show(case.actual_start)}"
        answers.append(Answer(Action.NEVER_STARTED, "It never started: cancel it"))
    yield Question(
        case.id, f"{words}.", (*answers, Answer(Action.KEEP, "Keep it")), f"{case.id} {gone_entry}"
    )


def _may_replace(old: Case, new: Case) -> bool:
    """Whether a new case is like enough to a gone one to be offered in its place."""
    same_slot = (old.room, old.reference) == (new.room, new.reference)
    unnamed = not (old.procedure or new.procedure) and old.room == new.room
    return same_slot or unnamed or same_procedure(old.procedure, new.procedure)


def _possible_copies(system: RecordSystem, case: Case, copies: list[Case]) -> list[Case]:
    """The system's later cases that may be this one, likeliest first."""
    if not (added := system.by_hand.get(case.id)):
        slot = (case.room, case.reference, normalised(case.procedure))
        return [c for c in copies if (c.room, c.reference, normalised(c.procedure)) == slot]
    later = (copy for copy in copies if system.cases[copy.id].first_entry > added.number)
    alike = [c for c in later if system.cases[c.id].source_id == case.id or _may_be_one(case, c)]
    return sorted(alike, key=lambda copy: abs(copy.reference - case.reference))


def _may_be_one(typed: Case, copy: Case) -> bool:
    surgeons = normalised(typed.surgeon), normalised(copy.surgeon)
    if all(surgeons) and surgeons[0] not in surgeons[1] and surgeons[1] not in surgeons[0]:
        return False
    apart = abs(typed.reference - copy.reference)
    if same_procedure(typed.procedure, copy.procedure):
        return apart <= _SAME_BOOKING
    both_urgent = typed.emergency and copy.emergency
    unnamed = not (typed.procedure and copy.procedure) and typed.room == copy.room
    return apart <= _SAME_ARRIVAL and (both_urgent or unnamed)


def event_for_answer(
    day: Day, system: RecordSystem, question: Question, answer: Answer, now: int
) -> tuple[AnyEvent, str]:
    """The event that carries out an answer, and its words for the journal."""
    name, at = question.case, day.clock.show(now)
    match answer.action:
        case JoinTo(copy):
            return join_event(system, day.case(name), day.case(copy), now)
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
