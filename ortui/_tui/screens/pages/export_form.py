"""Writing the day to a file from the board."""

from pathlib import Path

from ortui._domain.errors import InputError
from ortui._reports.export.writers import export
from ortui._sessions.forms.form_input import YES
from ortui._tui.app.board_app import BoardApp
from ortui._tui.screens.base.form_page import FormPage
from ortui._tui.widgets.form_fields import FormField


def export_form(app: BoardApp) -> FormPage:
    def write(typed: dict[str, str]) -> None:
        if not (name := typed["file"].strip()):
            raise InputError.about("file", "is needed.")
        path = Path(name).expanduser()
        if path.exists() and typed["overwrite"] != YES:
            raise InputError(f"{path} already exists. Choose another name, or tick Overwrite.")
        export(app.session.view.day, app.session.report(), path, force=True)
        app.say(f"Wrote {path.resolve()}")

    name = f"{app.session.score.view.day.date}.html"
    fields = [
        FormField("file", "File", name, ".html, .xlsx, .csv, .txt or .toml"),
        FormField("overwrite", "Overwrite", flag=True),
    ]
    return FormPage("Export", fields, write)
