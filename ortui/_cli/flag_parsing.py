"""Turning the text of the shared flags into site settings and import options."""

from pathlib import Path

from ortui._domain.errors import InputError
from ortui._importing.import_options import UNITS, ImportOptions, checked_words, load_mapping
from ortui._storage.file_io import naming
from ortui._storage.sites.site_file import Settings, read_settings
from ortui._storage.toml_values import read_date


def parse_settings(step: int | None, priorities: list[str] | None) -> Settings:
    """The site settings that --step and --priority override."""
    tables: Settings = {} if step is None else {"timing": {"step": step}}
    for text in priorities or ():
        name, _, value = text.partition("=")
        try:
            tables.setdefault("priorities", {})[name.strip()] = float(value)
        except ValueError:
            raise InputError(
                f"--priority {text}: write it as NAME=NUMBER, such as patient=2."
            ) from None
    with naming("on the command line"):
        return read_settings(tables, Path())


def parse_import_options(
    maps: list[str] | None,
    day_first: bool | None,
    encoding: str | None = None,
    sheet: str | None = None,
    unit: str | None = None,
    words: list[str] | None = None,
    only_site: str | None = None,
    date: str | None = None,
) -> ImportOptions:
    """Combine a log's flags. They beat a saved mapping, and a later --map an earlier."""
    options = ImportOptions()
    for text in maps or ():
        field, equals, column = text.partition("=")
        options = options.then(
            ImportOptions({field.strip(): column}) if equals else load_mapping(Path(text))
        )
    for text in words or ():
        field, _, rest = text.partition(":")
        word, _, meaning = rest.rpartition("=")
        with naming(f"--word {text}"):
            if not word.strip():
                raise InputError("write it as FIELD:WORD=MEANING, such as urgency:P1=emergency.")
            options = options.then(
                ImportOptions(words={field: checked_words(field, {word: meaning.strip()})})
            )
    if unit not in (None, *UNITS):
        raise InputError(f"--unit {unit}: use minutes, hours or seconds.")
    with naming("--date"):
        when = None if date is None else read_date(date)
    return options.then(
        ImportOptions({}, day_first, encoding, sheet, unit, only_site=only_site, date=when)
    )
