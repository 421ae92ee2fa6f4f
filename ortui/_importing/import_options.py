"""What the user has said about how to read a log, and the mapping file that saves it."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import tomli_w

from ortui._domain.errors import InputError, suggest
from ortui._domain.model.clock import wall_time
from ortui._domain.model.site import Site
from ortui._importing.case_fields import FIELDS, MEANINGS
from ortui._storage import toml_values
from ortui._storage.file_io import naming, read_toml

MAPPING_NAME = "mapping.toml"
"""The mapping that lies in a folder of days, where `import` and `sync` find it."""

UNITS = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60}

_READING = {
    "day_first": toml_values.FLAG,
    "encoding": toml_values.NAME,
    "sheet": toml_values.NAME,
    "unit": toml_values.choice(*UNITS),
    "only_site": toml_values.NAME,
    "shifted_dates": toml_values.FLAG,
    "times_as_written": toml_values.FLAG,
}

Words = Mapping[str, Mapping[str, str]]
"""By field: each local word and what it means."""


@dataclass(frozen=True)
class ImportOptions:
    """Answers from flags, the mapping screen or a saved mapping. None means not given."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """By field: its column, or "" to leave the field out."""
    day_first: bool | None = None
    encoding: str | None = None
    sheet: str | None = None
    unit: str | None = None
    only_site: str | None = None
    shifted_dates: bool | None = None
    """Actual times on future dates are real."""
    times_as_written: bool | None = None
    """A UTC or offset stamp is not put into the site's zone."""
    zone: dt.tzinfo | None = None
    """The site's; None is this machine's. It is never saved."""
    words: Words = field(default_factory=dict)
    date: dt.date | None = None
    """The day of a list that has no dates. It is never saved."""
    remembered: frozenset[str] = frozenset()
    """The keys that came from a saved mapping, which may have been made for another file."""

    @property
    def today(self) -> dt.date:
        return wall_time(self.zone).date()

    def at_site(self, site: Site | None) -> "ImportOptions":
        return replace(self, zone=site.zone if site else None)

    def then(self, later: "ImportOptions") -> "ImportOptions":
        """Combine these options with `later`, which wins where both give a value."""
        said = {key: getattr(later, key) for key in (*_READING, "date")}
        said = {key: value for key, value in said.items() if value is not None}
        words = {
            name: {**self.words.get(name, {}), **later.words.get(name, {})}
            for name in (*self.words, *later.words)
        }
        return replace(
            self,
            columns={**self.columns, **later.columns},
            words=words,
            remembered=self.remembered.difference(later.columns, said) | later.remembered,
            **said,
        )

    def without_saved_layout(self) -> "ImportOptions":
        """Drop the columns and settings that came from a saved mapping, keeping its words."""
        columns = {key: name for key, name in self.columns.items() if key not in self.remembered}
        forgotten: dict[str, Any] = dict.fromkeys(self.remembered & _READING.keys())
        return replace(self, columns=columns, remembered=frozenset(), **forgotten)


def checked_words(name: str, table: object) -> dict[str, str]:
    """Return one field's word-to-meaning table. Raise InputError for an impossible meaning."""
    if name not in MEANINGS:
        raise InputError(f"the words of '{name}' cannot be mapped. {suggest(name, MEANINGS)}")
    meaning = toml_values.choice(*MEANINGS[name]) if MEANINGS[name] else toml_values.NAME
    if not isinstance(table, dict):
        raise InputError(f'write each word under [words.{name}], as "word" = "meaning".')
    words = {}
    for word, value in table.items():
        with naming(f"'{word[:60]}'"):
            words[word] = meaning.read(value)
    return words


def load_mapping(path: Path) -> ImportOptions:
    """Read a mapping file. Its keys are marked as `remembered`."""
    data = read_toml(path)
    with naming(path):
        toml_values.refuse_unknown(data, ("columns", "words", "reading"))
        columns = toml_values.read_table(
            data.get("columns", {}), dict.fromkeys(FIELDS, toml_values.TEXT)
        )
        reading = toml_values.read_table(data.get("reading", {}), _READING)
        words = toml_values.read_table(
            data.get("words", {}), dict.fromkeys(MEANINGS, toml_values.ValueType(lambda t: t))
        )
        words = {name: checked_words(name, table) for name, table in words.items()}
    return ImportOptions(
        columns, words=words, remembered=frozenset((*columns, *reading)), **reading
    )


def folder_mapping(folder: Path) -> ImportOptions:
    """The options saved in the folder's mapping file, or empty ones if it has none."""
    path = folder / MAPPING_NAME
    return load_mapping(path) if path.is_file() else ImportOptions()


def dump_mapping(options: ImportOptions) -> str:
    """The text of a mapping file for these options."""
    reading = {key: getattr(options, key) for key in _READING}
    tables: dict[str, Any] = {
        "words": {name: dict(words) for name, words in options.words.items() if words},
        "reading": {key: value for key, value in reading.items() if value is not None},
    }
    tables = {name: table for name, table in tables.items() if table}
    return tomli_w.dumps({"format": 1, "columns": dict(options.columns), **tables})


def shell_flag(name: str, value: str, option: str = "--map") -> str:
    """A flag to suggest in a message, quoted for a shell: --map "room=OR name"."""
    text = f"{name}={value}"
    if re.fullmatch(r"[\w=:./+-]+", text):
        return f"{option} {text}"
    if re.search(r'["$`\\!]', text):
        return "{} '{}'".format(option, text.replace("'", "'\\''"))
    return f'{option} "{text}"'
