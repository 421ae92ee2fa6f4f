"""The palette that reaches any of a page's actions by name."""

from textual.command import CommandPalette

from ortui._tui.app.action_screen import ActionScreen
from ortui._tui.app.actions import ACTIONS
from ortui._tui.app.board_app import BoardApp
from ortui._tui.app.everyday_words import everyday_words
from ortui._tui.widgets.palette import PaletteCommand, palette

_NOT_BY_NAME = ("up", "down", "left", "right", "page_up", "page_down", "palette")


def actions_palette(app: BoardApp, page: ActionScreen) -> CommandPalette:
    keys, commands = app.keymap.keys, []
    for name, action in ACTIONS.items():
        if name not in _NOT_BY_NAME and (method := page.action_method(name)):
            key = app.keymap.shown(name) if keys[name] else ""
            names = [name.replace("_", " "), *everyday_words(name)]
            commands.append(PaletteCommand(f"{key:7} {action.help}", names, method))
    commands.sort(key=lambda command: command.names[0] in ("choose", "back", "help", "quit"))
    commands += [
        PaletteCommand(f"{'':7} {text}", [text], run) for text, run in page.commands().items()
    ]
    return palette(
        app.act,
        commands,
        "What do you want to do?",
        "Nothing here matches. Try another word, or look in the help.",
    )
