"""The lines of advice at the foot of the board."""

from collections.abc import Sequence

from ortui._advice.explain.instructions import Instruction
from ortui._reports.pages.score_report import summary_lines
from ortui._reports.styled_text import Line, Span, wrap
from ortui._sessions.proposals.advice_report import AdviceReport

_INDENT = "   "
_LINES_EACH = 2


def instructions_that_fit(instructions: Sequence[Instruction], rows: int) -> Sequence[Instruction]:
    return instructions[: max(rows // _LINES_EACH, 1)]


def _without_instructions(report: AdviceReport | None) -> str:
    if report and report.shortages:  # the line above has the shortage
        return " ".join(["no move for now.", *(hint.words for hint in report.hints)])
    return report.sentence if report else "looking ahead..."


def _quiet_lines(text: str, key: str, width: int) -> list[Line]:
    first, *rest = wrap(f"Advice ({key}): {text}", width - len(_INDENT), "dim")
    return [[Span(" "), *first], *([Span(_INDENT), *line] for line in rest)]


def advice_lines(report: AdviceReport | None, key: str, width: int, rows: int) -> list[Line]:
    """Return the advice as clickable lines. `key` is the one that opens its page."""
    instructions = report.instructions if report else ()
    shown = instructions_that_fit(instructions, rows)
    if shown:
        some = f", {len(shown)} of {len(instructions)}" if len(shown) < len(instructions) else ""
        lines = [[Span(" "), Span(f"Advice{some} ({key}):", "key")]]
        lines += [line for each in shown for line in summary_lines(each, width)]
    else:
        lines = _quiet_lines(_without_instructions(report), key, width)
        if len(lines) > rows + 1:
            lines = _quiet_lines("Nothing to change for now, but there is a hint.", key, width)
    return [[span._replace(click=("advice", "")) for span in line] for line in lines]
