"""Dismissing an instruction of the advice, and setting how readily it speaks."""

from collections.abc import Callable
from functools import partial

from ortui._advice.explain.instructions import Instruction
from ortui._domain.errors import RefusedError
from ortui._tui.app.board_app import BoardApp
from ortui._tui.screens.base.menu import Menu, MenuItem

LEVELS = {
    "quiet": "only when much is at stake",
    "normal": "when it is worth a phone call",
    "keen": "for small gains too",
}


def dismiss(app: BoardApp, then: Callable[[], object] = lambda: None) -> None:
    """Dismiss the advice's instruction, asking which if there are several. Then call `then`."""

    def turn_down(instruction: Instruction) -> None:
        app.session.turn_down(instruction)
        app.adviser.forget()
        app.say(f"Dismissed: {instruction.words}. It comes back only if things change.")
        then()

    instructions = app.adviser.instructions
    if not instructions:
        raise RefusedError("There is no advice to dismiss.")
    if len(instructions) == 1:
        turn_down(instructions[0])
        return
    items = [
        MenuItem(each.words, partial(turn_down, each), str(number))
        for number, each in enumerate(instructions, 1)
    ]
    app.open(Menu("Dismiss which?", items))


def set_level(app: BoardApp, level: str) -> None:
    app.session.set_advice_level(level)
    app.say(f"The advice is {level} until you quit. To keep it, set [advice] level in site.toml.")


def level_menu(app: BoardApp) -> Menu:
    items = [
        MenuItem(f"{level.title()}: {when}", partial(set_level, app, level), str(number))
        for number, (level, when) in enumerate(LEVELS.items(), 1)
    ]
    at = list(LEVELS).index(app.session.view.site.advice.level)
    return Menu("When should the advice speak?", items, at)
