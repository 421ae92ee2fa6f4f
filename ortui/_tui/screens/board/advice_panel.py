"""The lines of advice at the foot of the board."""

from collections.abc import Sequence

from ortui._advice.explain.instructions import Instruction
from ortui._reports.styled_text import Line, Span, wrap
from ortui._sessions.proposals.advice_report import AdviceReport


def _lead(key: str, shown: int, total: int) -> str:
    return f" Advice ({key}): " if shown == total else f" Advice, {shown} of {total} ({key}): "


def _text(instruction: Instruction) -> str:
    """Without its warning of a missed deadline, which is the first line of the page."""
    return instruction.action_and_effects


def instructions_that_fit(
    instructions: Sequence[Instruction], width: int, rows: int
) -> Sequence[Instruction]:
    """Return the first instruction, and those after it that fit whole in `rows`."""
    used = 0
    for number, instruction in enumerate(instructions):
        used += len(wrap(_text(instruction), width - len(_lead("a", 1, 2))))
        if number and used > rows:
            return instructions[:number]
    return instructions


def _instruction_lines(instruction: Instruction, width: int, rows: int) -> list[Line]:
    role = "" if instruction.stays else "heading"
    lines = wrap(_text(instruction), width, role)
    if len(lines) > rows + 1:  # the gain is then left to the advice's own page, but never who loses
        against = f" Against: {instruction.against}." if instruction.against else ""
        return wrap(f"{instruction.words}.{against}", width, role)
    return lines


def advice_lines(report: AdviceReport | None, key: str, width: int, rows: int) -> list[Line]:
    """Return the advice as clickable lines. `key` is the one that opens its page."""
    instructions = report.instructions if report else ()
    shown = instructions_that_fit(instructions, width, rows)
    lead = _lead(key, len(shown), len(instructions))
    text_width = width - len(lead)
    said = [line for each in shown for line in _instruction_lines(each, text_width, rows)]
    if not said:
        said = wrap(report.sentence if report else "looking ahead...", text_width, "dim")
        if len(said) > rows + 1:
            said = wrap("Nothing to change for now, but there is a hint.", text_width, "dim")
    leads = [Span(lead, "key" if shown else "dim"), *[Span(" " * len(lead))] * (len(said) - 1)]
    lines = ([first, *line] for first, line in zip(leads, said, strict=True))
    return [[span._replace(click=("advice", "")) for span in line] for line in lines]
