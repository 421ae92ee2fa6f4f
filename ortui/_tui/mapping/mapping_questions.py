"""Everything that the user can say about a file, as questions with their possible answers."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from ortui._importing.case_fields import FIELDS, MEANINGS, Kind
from ortui._importing.cells.word_meanings import code
from ortui._importing.columns.candidates import Choice, suits
from ortui._importing.columns.value_types import Column
from ortui._importing.days.room_names_and_hours import natural
from ortui._importing.import_options import UNITS, ImportOptions
from ortui._importing.rows.local_words import quotable_words, word_reader
from ortui._storage.toml_values import NAME, read_date
from ortui._tui.mapping.column_privacy import may_show
from ortui._tui.mapping.trial_imports import Trial, Trials

NO_COLUMN = "no column"
_EXAMPLES = 3
_FLAG = re.compile(r"""--map ["']?(\w+)=|(--[a-z-]+)""")


class Answer(NamedTuple):
    text: str
    hints: ImportOptions
    detail: str = ""
    previewed: bool = True
    """Not for a column whose values are hidden: passing over it must not draw them."""


@dataclass(frozen=True)
class Question:
    key: str
    """A field, a flag, or a field and one of its words."""
    label: str
    current: str
    answers: list[Answer] = field(default_factory=list)
    typed: Callable[[str], ImportOptions] | None = None
    """Reads an answer that is not among them."""
    example: str = ""
    doubtful: bool = False


def asked_by(message: str) -> set[str]:
    """The questions that settle a warning or a refusal, going by the flags that it names."""
    return {name or option for name, option in _FLAG.findall(message)}


def without_flags(message: str) -> str:
    """On the screen, the questions stand in for the flags."""
    sentences = re.split(r"(?<=\.) (?=[A-Z'])|(?<=[')t]): (?=name )", message)
    kept = [sentence for sentence in sentences if " --" not in sentence] or sentences[:1]
    return " ".join(kept).rstrip(".") + "."


def questions(trials: Trials, trial: Trial) -> list[Question]:
    """Each field is followed by what there is to ask about its values. Rooms' names come last."""
    hints, choice = trial.hints, trial.choice
    found = []
    if len(trials.sheet_names) > 1:
        answers = [Answer(name, _on_sheet(hints, name)) for name in trials.sheet_names]
        found.append(Question("--sheet", "Sheet", trials.sheet or "", answers))
    doubted = {key for text in (*trial.problems, *trial.warnings) for key in asked_by(text)}
    if choice:
        for name in FIELDS:
            found.append(_column_question(choice, name))
            found += _value_questions(trial, choice, name, doubted)
        if "room" in choice.taken:
            usual = [room.id for room in trials.site.rooms] if trials.site else []
            found += _room_questions(trial, choice, choice.taken["room"], usual)
    return [replace(each, doubtful=True) if each.key in doubted else each for each in found]


def _on_sheet(hints: ImportOptions, name: str) -> ImportOptions:
    """Columns chosen on one sheet may be lacking on another, which is no reason to refuse it."""
    moved = hints.then(ImportOptions(sheet=name))
    return replace(moved, remembered=moved.remembered | set(hints.columns))


def _column_question(choice: Choice, name: str) -> Question:
    def answer(column: Column) -> Answer:
        others = {key: each for key, each in choice.hints.columns.items() if each != column.name}
        hints = replace(choice.hints, columns=others).then(ImportOptions({name: column.name}))
        if not may_show(column, choice):
            return Answer(column.name, hints, "values hidden", previewed=False)
        return Answer(column.name, hints, ", ".join(list(dict.fromkeys(column.given))[:_EXAMPLES]))

    taken = choice.taken.get(name)
    offered = [
        each for each in choice.columns if not each.private or name == "note" or each is taken
    ]
    offered.sort(key=lambda each: (each is not taken, not suits(each, name, choice.meanings)))
    answers = [
        Answer(NO_COLUMN, choice.hints.then(ImportOptions({name: ""}))),
        *map(answer, offered),
    ]
    return Question(name, FIELDS[name].label, taken.name if taken else NO_COLUMN, answers)


def _value_questions(
    trial: Trial, choice: Choice, name: str, doubted: set[str]
) -> Iterator[Question]:
    hints, column = trial.hints, choice.taken.get(name)
    if name == "date":
        yield from _date_questions(trial, doubted)
    elif name == "expected" and any(FIELDS[each].kind is Kind.DURATION for each in choice.taken):
        answers = [Answer(unit, hints.then(ImportOptions(unit=unit))) for unit in UNITS]
        answers.insert(0, Answer("as the file says", replace(hints, unit=None)))
        yield Question("--unit", "  counted in", hints.unit or answers[0].text, answers)
    elif name == "site" and column:
        answers = [
            Answer(site, hints.then(ImportOptions(only_site=site)))
            for site in quotable_words(column)
        ]
        answers.insert(0, Answer("all sites", replace(hints, only_site=None)))
        yield Question("--only-site", "  import", hints.only_site or answers[0].text, answers)
    elif name in ("status", "urgency") and column:
        yield from _word_questions(choice, name, column)


def _date_questions(trial: Trial, doubted: set[str]) -> Iterator[Question]:
    hints = trial.hints
    if hints.date or "--date" in doubted:
        yield Question(
            "--date",
            "  all cases on",
            str(hints.date or "?"),
            typed=lambda text: hints.then(ImportOptions(date=read_date(text))),
            example="2026-03-02",
        )
    day_first = trial.imported.log.mapping.day_first if trial.imported else hints.day_first
    doubtful = bool(doubted & {"--day-first", "--month-first"})
    if day_first is not None or doubtful:
        orders = {True: "day first", False: "month first"}
        answers = [
            Answer(text, hints.then(ImportOptions(day_first=each))) for each, text in orders.items()
        ]
        current = "?" if day_first is None else orders[day_first]
        yield Question("--day-first", "  written", current, answers, doubtful=doubtful)


def _meaning(hints: ImportOptions, name: str, word: str, meaning: str) -> ImportOptions:
    return hints.then(ImportOptions(words={name: {word: NAME.read(meaning)}}))


def _word_questions(choice: Choice, name: str, column: Column) -> Iterator[Question]:
    read = word_reader(name, column, choice.meanings)
    for word in map(code, quotable_words(column)):
        answers = [
            Answer(each, _meaning(choice.hints, name, word, each)) for each in MEANINGS[name]
        ]
        meaning = read(word)
        yield Question(
            f"{name}:{word}", f"  {word} means", meaning or "?", answers, doubtful=not meaning
        )


def _room_questions(
    trial: Trial, choice: Choice, column: Column, usual: list[str]
) -> Iterator[Question]:
    words = sorted(map(code, quotable_words(column)), key=natural)
    days = trial.imported.days if trial.imported else []
    added = {room.id for day in days for room in day.rooms}.difference(usual) if usual else set()
    for word in words:
        rename = partial(_meaning, choice.hints, "room", word)
        current = choice.meanings.own("room", word) or word
        names = dict.fromkeys((current, word, *(usual or words)))
        answers = [Answer(name, rename(name)) for name in names]
        yield Question(
            f"room:{word}", f"Call room {word}", current, answers, rename, "OR1", current in added
        )
