"""The lines of advice at the foot of the board."""

from collections.abc import Sequence

from ortui._advice.explain.instructions import Instruction
from ortui._reports.styled_text import Line, Span, wrap
from ortui._sessions.proposals.advice_report import AdviceReport

_INDENT = "   "
_ALSO = "Also:"


def _lead(key: str, shown: int, total: int) -> str:
    return f"Advice ({key}):" if shown == total else f"Advice, {shown} of {total} ({key}):"


def _led(lead: Span, text: str, role: str, width: int) -> list[Line]:
    """Wrap a text after its lead. The lines below use the whole width, since rows are scarce."""
    (first,), *rest = wrap(f"{lead.text} {text}", width - len(_INDENT), role)
    opening = [Span(" "), lead, Span(first.text.removeprefix(lead.text), role)]
    return [opening, *([Span(_INDENT), *line] for line in rest)]


def instructions_that_fit(
    instructions: Sequence[Instruction], width: int, rows: int
) -> Sequence[Instruction]:
    """Return the first instruction, and those after it that fit whole in `rows`."""
    used = 0
    for number, instruction in enumerate(instructions):
        lead = Span(_ALSO if number else _lead("a", 1, 2))
        used += len(_led(lead, instruction.action_and_effects, "", width))
        if number and used > rows:
            return instructions[:number]
    return instructions


def _instruction_lines(lead: Span, instruction: Instruction, width: int, rows: int) -> list[Line]:
    """Without its warning of a missed deadline, which is the first line of the page."""
    role = "" if instruction.stays else "heading"
    lines = _led(lead, instruction.action_and_effects, role, width)
    if len(lines) > rows + 1:  # the gain is then left to the advice's own page, but never who loses
        against = f" Against: {instruction.against}." if instruction.against else ""
        return _led(lead, f"{instruction.words}.{against}", role, width)
    return lines


def _without_instructions(report: AdviceReport | None) -> str:
    if report and report.shortages:  # the line above has the shortage
        return " ".join(["no move for now.", *(hint.words for hint in report.hints)])
    return report.sentence if report else "looking ahead..."


def advice_lines(report: AdviceReport | None, key: str, width: int, rows: int) -> list[Line]:
    """Return the advice as clickable lines. `key` is the one that opens its page."""
    instructions = report.instructions if report else ()
    shown = instructions_that_fit(instructions, width, rows)
    lead = Span(_lead(key, len(shown), len(instructions)), "key" if shown else "dim")
    lines = []
    for number, each in enumerate(shown):
        lines += _instruction_lines(Span(_ALSO, "key") if number else lead, each, width, rows)
    if not lines:
        lines = _led(lead, _without_instructions(report), "dim", width)
        if len(lines) > rows + 1:
            lines = _led(lead, "Nothing to change for now, but there is a hint.", "dim", width)
    return [[span._replace(click=("advice", "")) for span in line] for line in lines]
