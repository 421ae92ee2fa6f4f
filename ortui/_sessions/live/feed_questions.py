"""What the feed will not guess, put to the coordinator."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.kinds.case_progress import STAGES, Cancel
from ortui._domain.events.kinds.edits import EditCase, RemoveCase
from ortui._domain.events.kinds.journal_notes import KeepAsItIs
from ortui._domain.model.day import Case, Day
from ortui._domain.model.partial_fields import CaseFields
from ortui._domain.upstream.day_file_edits import describe, plain, same_procedure
from ortui._domain.upstream.record_system import ListedCase, RecordSystem
from ortui._sessions.forms.join_form import joined

_MOST_JOINS = 3
_SAME_BOOKING = 4 * 60
"""How far apart in minutes a case typed by hand and the system's copy may be, if named alike."""
_SAME_ARRIVAL = 90
"""The same, where nothing but their times and rooms says that they are one."""


class Answer(NamedTuple):
    key: str
    """keep, cancel, remove, never-started, or "join" and the other case's id."""
    words: str


class Question(NamedTuple):
    case: str
    words: str
    answers: tuple[Answer, ...]
    key: str


def questions(day: Day, system: RecordSystem, answered: Container[str]) -> list[Question]:
    """`answered` holds the keys of those that were settled by leaving things as they are."""
    copies = [
        case
        for case in day.cases
        if (listed := system.cases.get(case.id)) and listed.first_heard and not listed.gone
    ]
    found = []
    for case in day.cases:
        asked = _about(day, system, case, copies)
        if question := next((each for each in asked if each.key not in answered), None):
            found.append(question)
    return found


def _about(day: Day, system: RecordSystem, case: Case, copies: list[Case]) -> Iterator[Question]:
    listed = system.cases.get(case.id)
    if listed and listed.gone:
        yield from _gone(day, system, case, listed, copies)
    elif listed and "cancelled" in listed.changed and listed.values["cancelled"] is not None:
        if case.actual_start is not None:
            words = (
                f"The record system has cancelled {case.id} ({describe(day, case)}), "
                f"but it started at {day.clock.tell(case.actual_start)}."
            )
            answers = (Answer("keep", "It did start"), Answer("never-started", "It never started"))
            yield Question(case.id, words, answers, f"{case.id} {listed.changed['cancelled']}")
    elif case.cancelled is None and not (listed and (listed.key or listed.first_heard)):
        for copy in _twins(system, case, copies):
            origin = "is in the day file" if listed else "was added by hand"
            words = (
                f"{case.id} ({describe(day, case)}) {origin}. "
                f"Is the record system's {copy.id} ({describe(day, copy)}) the same case?"
            )
            answers = (Answer(f"join {copy.id}", "Yes: join them"), Answer("keep", "No: keep both"))
            yield Question(case.id, words, answers, f"{case.id} is not {copy.id}")


def _gone(
    day: Day, system: RecordSystem, case: Case, listed: ListedCase, copies: list[Case]
) -> Iterator[Question]:
    went = listed.changed["gone"]
    new = [c for c in copies if c.id in listed.arrivals or system.cases[c.id].first_heard > went]
    alike = [copy for copy in new if _may_replace(case, copy)]
    alike.sort(key=lambda copy: (copy.room != case.room, abs(copy.reference - case.reference)))
    answers = [Answer(f"join {c.id}", f"It is now {c.id} ({describe(day, c)})") for c in alike]
    del answers[_MOST_JOINS:]
    if case.cancelled is not None or (case.actual_end is not None and not alike):
        return  # a list of what is still to do drops these as a matter of course
    words = f"{case.id} ({describe(day, case)}) {listed.gone}"
    if case.actual_start is None:
        answers += [Answer("cancel", "Cancel it"), Answer("remove", "Remove it from the day")]
    else:
        words += f", but it started at {day.clock.tell(case.actual_start)}"
        answers.append(Answer("never-started", "It never started: cancel it"))
    yield Question(case.id, f"{words}.", (*answers, Answer("keep", "Keep it")), f"{case.id} {went}")


def _may_replace(old: Case, new: Case) -> bool:
    same_slot = (old.room, old.reference) == (new.room, new.reference)
    unnamed = not (old.procedure or new.procedure) and old.room == new.room
    return same_slot or unnamed or same_procedure(old.procedure, new.procedure)


def _twins(system: RecordSystem, case: Case, copies: list[Case]) -> list[Case]:
    """The system's later cases that may be this one, likeliest first."""
    if not (added := system.by_hand.get(case.id)):
        slot = (case.room, case.reference, plain(case.procedure))
        return [c for c in copies if (c.room, c.reference, plain(c.procedure)) == slot]
    later = (copy for copy in copies if system.cases[copy.id].first_heard > added.number)
    alike = [c for c in later if system.cases[c.id].key == case.id or _may_be_one(case, c)]
    return sorted(alike, key=lambda copy: abs(copy.reference - case.reference))


def _may_be_one(typed: Case, copy: Case) -> bool:
    surgeons = plain(typed.surgeon), plain(copy.surgeon)
    if all(surgeons) and surgeons[0] not in surgeons[1] and surgeons[1] not in surgeons[0]:
        return False
    apart = abs(typed.reference - copy.reference)
    if same_procedure(typed.procedure, copy.procedure):
        return apart <= _SAME_BOOKING
    both_urgent = typed.emergency and copy.emergency
    unnamed = not (typed.procedure and copy.procedure) and typed.room == copy.room
    return apart <= _SAME_ARRIVAL and (both_urgent or unnamed)


def answering(
    day: Day, system: RecordSystem, question: Question, answer: Answer, now: int
) -> tuple[AnyEvent, str]:
    name, at = question.case, day.clock.tell(now)
    kind, _, other = answer.key.partition(" ")
    if kind == "join":
        return joined(system, day.case(name), day.case(other), now)
    if kind == "cancel":
        return Cancel(now, name), f"{name} cancelled at {at}"
    if kind == "remove":
        return RemoveCase(now, name), f"remove {name}"
    if kind == "never-started":
        values = CaseFields(cancelled=now)
        for stage in STAGES:
            values[stage.field] = None
        return EditCase(now, name, values), f"{name} never started: cancelled at {at}"
    return KeepAsItIs(now, question.key), f"keep {name} as it is"
