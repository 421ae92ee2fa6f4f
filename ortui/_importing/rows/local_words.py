"""Reading a status or an urgency, and asking about the words that are not known."""

from collections.abc import Callable

from ortui._importing.case_fields import MEANINGS
from ortui._importing.cells.word_meanings import Meanings, code, tidy, yes_or_no
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column
from ortui._importing.import_options import shell_flag
from ortui._importing.problems import Problem
from ortui._importing.rows.parsed_log import ParsedLog, line_numbers_text

_MOST_QUOTED = 8
_LONGEST_WORD = 40


def word_reader(name: str, column: Column, meanings: Meanings) -> Callable[[str], str | None]:
    """A function from a cell to a status or an urgency, or to None for an unknown word."""
    answers = _answers(name, column)
    usual = meanings.status if name == "status" else meanings.urgency

    def read(cell: str) -> str | None:
        text = tidy(cell)
        answer = yes_or_no(text)
        if answers and answer is not None and not meanings.own(name, text):
            return answers[answer]
        return usual(text)

    return read


def _answers(name: str, column: Column) -> dict[bool, str] | None:
    """What yes and no mean under a header such as "Cancelled?". None for other columns."""
    if name == "status":
        return {True: "cancelled", False: "not cancelled"} if "cancel" in column.ideas else None
    # Under "Emergency", 1 is yes. Under "Urgency", it is a class whose meaning is local.
    asked = column.ideas & {"emergency", "elective"}
    if not asked and "urgency" in column.ideas and not column.bare_numbers:
        asked = frozenset({"emergency"})
    if len(asked) != 1 or not column.holds_flags:
        return None
    if "emergency" in asked:
        return {True: "emergency", False: "elective"}
    return {True: "elective", False: "emergency"}


def quotable_words(column: Column) -> list[str]:
    """The column's values, commonest first, unless they could tell of a patient."""
    if column.private:
        return []
    return [text for text, _ in column.categories.most_common() if len(text) <= _LONGEST_WORD]


def word_doubts(log: ParsedLog, choice: ColumnChoice) -> list[Problem]:
    """Warnings about unknown status and urgency words, each with the flag that maps them."""
    doubts = []
    taken_as = {"urgency": ("elective", "emergency"), "status": ("not cancelled", "cancelled")}
    started = log.values.get("actual_start") if not log.by_row else None
    for name, (assumed, other) in taken_as.items():
        if name not in log.values:
            continue
        column, lines, unknown = choice.taken[name], [], set()
        texts = {cell: tidy(cell) for cell in set(column.cells)}
        for row, (cell, meaning) in enumerate(zip(column.cells, log.values[name], strict=True)):
            settled = name == "status" and started and started[row]
            if meaning is None and texts[cell] and not settled:
                lines.append(log.lines[row])
                unknown.add(texts[cell])
        words = [code(word) for word in quotable_words(column) if word in unknown]
        if words:
            listed = ", ".join(f"'{word}'" for word in words[:_MOST_QUOTED])
            if len(words) > _MOST_QUOTED:
                listed += f" and {len(words) - _MOST_QUOTED} more"
            example = shell_flag(f"{name}:{words[-1]}", other, "--word")
            doubts.append(
                Problem(
                    f"Unknown words under '{column.name}' are taken as {assumed}: {listed} "
                    f"({line_numbers_text(lines)}).",
                    f"Say what each means, as in {example} or ={MEANINGS[name][0]}.",
                    ("--word",),
                )
            )
        elif lines:
            doubts.append(
                Problem(
                    f"Some values under '{column.name}' are no known {name}, so they are taken as "
                    f"{assumed} ({line_numbers_text(lines)}).",
                    f"Use --word {name}:WORD={other}, or --map {name}=.",
                    ("--word", name),
                )
            )
    return doubts
