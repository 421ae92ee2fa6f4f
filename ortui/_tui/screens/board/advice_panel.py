"""The advice on the board: its lines, the pages that lay it out, and turning it down."""

from collections.abc import Sequence

from ortui._advice.explain.instructions import Instruction
from ortui._reports.styled_text import Line, Span, wrap
from ortui._sessions.proposals.choices import AdviceReport


def _lead(key: str, shown: int, total: int) -> str:
    return f" Advice ({key}): " if shown == total else f" Advice, {shown} of {total} ({key}): "


def fitting(instructions: Sequence[Instruction], width: int, rows: int) -> Sequence[Instruction]:
    """The first, and those that fit whole after it."""
    used = 0
    for number, instruction in enumerate(instructions):
        used += len(wrap(instruction.sentence, width - len(_lead("a", 1, 2))))
        if number and used > rows:
            return instructions[:number]
    return instructions


def _instruction_lines(instruction: Instruction, width: int, rows: int) -> list[Line]:
    role = "" if instruction.stays else "heading"
    lines = wrap(instruction.sentence, width, role)
    if len(lines) > rows + 1:  # its reason is then left to the advice's own page
        return wrap(f"{instruction.words}.", width, role)
    return lines


def advice_lines(seen: AdviceReport | None, key: str, width: int, rows: int) -> list[Line]:
    instructions = seen.instructions if seen else ()
    shown = fitting(instructions, width, rows)
    lead = _lead(key, len(shown), len(instructions))
    room = width - len(lead)
    said = [line for each in shown for line in _instruction_lines(each, room, rows)]
    if not said:
        said = wrap(seen.sentence if seen else "looking ahead...", room, "dim")
        if len(said) > rows + 1:
            said = wrap("Nothing to change for now, but there is a hint.", room, "dim")
    leads = [Span(lead, "key" if shown else "dim"), *[Span(" " * len(lead))] * (len(said) - 1)]
    lines = ([first, *line] for first, line in zip(leads, said, strict=True))
    return [[span._replace(click=("advice", "")) for span in line] for line in lines]
