"""Everything that the user can say about a file, as questions with their possible answers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from ortui._domain.model.names import natural_sort_key
from ortui._importing.case_fields import FIELDS, MEANINGS, ValueKind
from ortui._importing.cells.word_meanings import code
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column
from ortui._importing.columns.role_checks import suits
from ortui._importing.import_options import UNITS, ImportOptions
from ortui._importing.rows.local_words import quotable_words, word_reader
from ortui._storage.toml_values import NAME, read_date
from ortui._tui.mapping.column_privacy import may_show
from ortui._tui.mapping.trial_imports import TrialImport, TrialImporter

NO_COLUMN = "no column"
_EXAMPLES = 3


class MappingAnswer(NamedTuple):
    text: str
    options: ImportOptions
    detail: str = ""
    previewed: bool = True
    """Not for a column whose values are hidden: passing over it must not draw them."""


@dataclass(frozen=True)
class MappingQuestion:
    key: str
    """A field, a flag, or a field and one of its words."""
    label: str
    current: str
    answers: list[MappingAnswer] = field(default_factory=list)
    typed: Callable[[str], ImportOptions] | None = None
    """Reads an answer that is not among them."""
    example: str = ""
    doubtful: bool = False


def questions(importer: TrialImporter, trial: TrialImport) -> list[MappingQuestion]:
    """List a question for each field, each followed by any on its values, then the rooms' names."""
    options, choice = trial.options, trial.choice
    asked = []
    if len(importer.sheet_names) > 1:
        answers = [MappingAnswer(name, _on_sheet(options, name)) for name in importer.sheet_names]
        asked.append(MappingQuestion("--sheet", "Sheet", importer.sheet or "", answers))
    doubted = {key for each in (*trial.problems, *trial.warnings) for key in each.settled_by}
    if choice:
        for name in FIELDS:
            asked.append(_column_question(choice, name))
            asked += _value_questions(trial, choice, name, doubted)
        if "room" in choice.taken:
            usual = [room.id for room in importer.site.rooms] if importer.site else []
            asked += _room_questions(trial, choice, choice.taken["room"], usual)
    return [replace(each, doubtful=True) if each.key in doubted else each for each in asked]


def _on_sheet(options: ImportOptions, name: str) -> ImportOptions:
    """Return the options for another sheet, which may lack the columns chosen so far."""
    moved = options.then(ImportOptions(sheet=name))
    return replace(moved, remembered=moved.remembered | set(options.columns))


def _column_question(choice: ColumnChoice, name: str) -> MappingQuestion:
    def answer(column: Column) -> MappingAnswer:
        others = {key: each for key, each in choice.options.columns.items() if each != column.name}
        options = replace(choice.options, columns=others).then(ImportOptions({name: column.name}))
        if not may_show(column, choice):
            return MappingAnswer(column.name, options, "values hidden", previewed=False)
        return MappingAnswer(
            column.name, options, ", ".join(list(dict.fromkeys(column.given))[:_EXAMPLES])
        )

    taken = choice.taken.get(name)
    offered = [
        each for each in choice.columns if not each.private or name == "note" or each is taken
    ]
    offered.sort(key=lambda each: (each is not taken, not suits(each, name, choice.meanings)))
    answers = [
        MappingAnswer(NO_COLUMN, choice.options.then(ImportOptions({name: ""}))),
        *map(answer, offered),
    ]
    return MappingQuestion(name, FIELDS[name].label, taken.name if taken else NO_COLUMN, answers)


def _value_questions(
    trial: TrialImport, choice: ColumnChoice, name: str, doubted: set[str]
) -> Iterator[MappingQuestion]:
    options, column = trial.options, choice.taken.get(name)
    if name == "date":
        yield from _date_questions(trial, doubted)
    elif name == "expected" and any(
        FIELDS[each].kind is ValueKind.DURATION for each in choice.taken
    ):
        answers = [MappingAnswer(unit, options.then(ImportOptions(unit=unit))) for unit in UNITS]
        answers.insert(0, MappingAnswer("as the file says", replace(options, unit=None)))
        yield MappingQuestion("--unit", "  counted in", options.unit or answers[0].text, answers)
    elif name == "site" and column:
        answers = [
            MappingAnswer(site, options.then(ImportOptions(only_site=site)))
            for site in quotable_words(column)
        ]
        answers.insert(0, MappingAnswer("all sites", replace(options, only_site=None)))
        yield MappingQuestion(
            "--only-site", "  import", options.only_site or answers[0].text, answers
        )
    elif name in ("status", "urgency") and column:
        yield from _word_questions(choice, name, column)


def _date_questions(trial: TrialImport, doubted: set[str]) -> Iterator[MappingQuestion]:
    options = trial.options
    if options.date or "--date" in doubted:
        yield MappingQuestion(
            "--date",
            "  all cases on",
            str(options.date or "?"),
            typed=lambda text: options.then(ImportOptions(date=read_date(text))),
            example="2026-03-02",
        )
    day_first = trial.imported.log.mapping.day_first if trial.imported else options.day_first
    doubtful = bool(doubted & {"--day-first", "--month-first"})
    if day_first is not None or doubtful:
        orders = {True: "day first", False: "month first"}
        answers = [
            MappingAnswer(text, options.then(ImportOptions(day_first=each)))
            for each, text in orders.items()
        ]
        current = "?" if day_first is None else orders[day_first]
        yield MappingQuestion("--day-first", "  written", current, answers, doubtful=doubtful)


def _meaning(options: ImportOptions, name: str, word: str, meaning: str) -> ImportOptions:
    return options.then(ImportOptions(words={name: {word: NAME.read(meaning)}}))


def _word_questions(choice: ColumnChoice, name: str, column: Column) -> Iterator[MappingQuestion]:
    read = word_reader(name, column, choice.meanings)
    for word in map(code, quotable_words(column)):
        answers = [
            MappingAnswer(each, _meaning(choice.options, name, word, each))
            for each in MEANINGS[name]
        ]
        meaning = read(word)
        yield MappingQuestion(
            f"{name}:{word}", f"  {word} means", meaning or "?", answers, doubtful=not meaning
        )


def _room_questions(
    trial: TrialImport, choice: ColumnChoice, column: Column, usual: list[str]
) -> Iterator[MappingQuestion]:
    words = sorted(map(code, quotable_words(column)), key=natural_sort_key)
    days = trial.imported.days if trial.imported else []
    added = {room.id for day in days for room in day.rooms}.difference(usual) if usual else set()
    for word in words:
        rename = partial(_meaning, choice.options, "room", word)
        current = choice.meanings.own("room", word) or word
        names = dict.fromkeys((current, word, *(usual or words)))
        answers = [MappingAnswer(name, rename(name)) for name in names]
        yield MappingQuestion(
            f"room:{word}", f"Call room {word}", current, answers, rename, "OR1", current in added
        )
