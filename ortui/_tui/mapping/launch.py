"""Open the mapping screen with the user's preferences."""

import gc
import logging
from pathlib import Path

from ortui._domain.errors import OrtuiError
from ortui._domain.model.site import Site
from ortui._importing.import_options import ImportOptions
from ortui._storage.file_io import notes
from ortui._storage.user_settings import read_preferences
from ortui._tui.mapping.mapping_app import MappingApp
from ortui._tui.mapping.trial_imports import TrialImporter
from ortui._tui.runtime import terminal_features
from ortui._tui.runtime.themes import load_theme


def make_app(path: Path, options: ImportOptions, site: Site | None) -> MappingApp:
    """Build the mapping screen. Raises OrtuiError for a mistake that no question could mend."""
    importer, preferences = TrialImporter(path, options, site), read_preferences()
    first = importer.first(options)
    if not first.choice and len(importer.sheet_names) < 2:
        raise OrtuiError(f"{path}: {' '.join(map(str, first.problems))}")
    return MappingApp(
        importer,
        first,
        load_theme(preferences.theme, terminal_features.colours()),
        ascii_only=preferences.ascii or not terminal_features.is_utf8(),
        mouse=preferences.mouse,
    )


def ask_for_mapping(path: Path, options: ImportOptions, site: Site | None) -> ImportOptions | None:
    """Run the screen. Return the options to import by, or None if the user leaves."""
    handlers, notes.handlers = notes.handlers, [logging.NullHandler()]  # the import says them
    gc.enable()  # an import runs without it, but this may stay open for long
    try:
        app = make_app(path, options, site)
        answers = app.run(mouse=app.mouse)
    finally:
        notes.handlers = handlers
    if app.crash:
        raise OrtuiError(
            "The mapping screen stopped on a fault of its own, and nothing was imported. "
            f"Use --no-ask and --map instead. {app.crash}"
        )
    return answers
