"""The advice on the board: its lines, the pages that lay it out, and turning it down."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ortui._advice.explain.instructions import Instruction
from ortui._domain.errors import RefusedError
from ortui._domain.schedule.slot import Slot
from ortui._reports.styled_text import Line, Span, wrap
from ortui._sessions.proposals import choices
from ortui._sessions.proposals.choices import AdviceReport, Choice, Choices
from ortui._tui.screens.base.list_page import Item, Menu
from ortui._tui.screens.pages.comparison_page import Question

if TYPE_CHECKING:
    from ortui._tui.app.board_app import BoardApp

LEVELS = {
    "quiet": "only when much is at stake",
    "normal": "when it is worth a phone call",
    "keen": "for small gains too",
}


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


def _with_advice(found: Choices, seen: AdviceReport, room: str | None) -> Choices:
    """Each instruction gets a line of its own."""
    found = choices.with_outlook(found, seen, room)
    said = "\n".join(each.sentence for each in seen.instructions)
    listed = [
        replace(c, sentence=said) if c.recommended and c.proposal else c for c in found.choices
    ]
    return replace(found, choices=listed)


def about_room(room: str) -> Question:
    return Question(partial(choices.for_room, room=room), partial(_with_advice, room=room), [room])


def about_the_day() -> Question:
    def in_full(found: Choices, seen: AdviceReport) -> Choices:
        found = _with_advice(found, seen, None)
        if len(seen.instructions) < 2:
            return found
        alone = [_alone(seen, each) for each in seen.instructions]
        return replace(found, choices=[*found.choices, *alone])

    return Question(choices.for_advice, in_full)


def _alone(seen: AdviceReport, instruction: Instruction) -> Choice:
    proposal = seen.proposal_for(instruction)
    expected = seen.advice.review.figure((instruction.move,))
    title = f"Only {instruction.case}"
    return Choice(title, proposal.promised, instruction.sentence, proposal, expected)


def about_emergency(slot: Slot) -> Question:
    return Question(
        lambda score: replace(choices.for_advice(score), title=f"Where to put {slot.id}"),
        lambda _, seen: choices.for_emergency(seen.current, slot.id, seen),
        [slot.case.room],
    )


def dismiss(
    app: "BoardApp", instructions: Sequence[Instruction], then: Callable[[], object] = lambda: None
) -> None:
    """Of several, the user picks one."""

    def turn_down(instruction: Instruction) -> None:
        app.session.turn_down(instruction)
        app.board.adviser.forget()
        app.say(f"Dismissed: {instruction.words}. It comes back only if things change.")
        then()

    if not instructions:
        raise RefusedError("There is no advice to dismiss.")
    if len(instructions) == 1:
        turn_down(instructions[0])
        return
    items = [
        Item(each.words, partial(turn_down, each), str(number))
        for number, each in enumerate(instructions, 1)
    ]
    app.open(Menu("Dismiss which?", items))


def set_level(app: "BoardApp", level: str) -> None:
    app.session.set_advice_level(level)
    app.say(f"The advice is {level} until you quit. To keep it, set [advice] level in site.toml.")


def level_menu(app: "BoardApp") -> Menu:
    items = [
        Item(f"{level.title()}: {when}", partial(set_level, app, level), str(number))
        for number, (level, when) in enumerate(LEVELS.items(), 1)
    ]
    at = list(LEVELS).index(app.session.view.site.advice.level)
    return Menu("When should the advice speak?", items, at)
