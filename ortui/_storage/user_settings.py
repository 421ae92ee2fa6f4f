"""A user's settings.toml: theme, mouse, ASCII and remapped keys."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

import tomli_w
from platformdirs import user_config_path

from ortui._domain.errors import InputError
from ortui._storage import toml_values as v
from ortui._storage.file_io import naming, read_toml, write_file


@dataclass(frozen=True)
class Preferences:
    theme: str = "dark"
    mouse: bool = True
    ascii: bool = False
    keys: dict[str, str] = field(default_factory=dict)
    """By action: its keys, with commas between."""


def config_folder() -> Path:
    return user_config_path("ortui")


def preferences_path() -> Path:
    return config_folder() / "settings.toml"


def _keys(table: object) -> dict[str, str]:
    if not isinstance(table, dict):
        raise InputError('write it as a table: [keys], then lines such as optimise = "O".')
    return {action: v.NAME.read(keys) for action, keys in table.items()}


def read_preferences() -> Preferences:
    if not (path := preferences_path()).exists():
        return Preferences()
    data = read_toml(path)
    kinds = {"theme": v.NAME, "mouse": v.FLAG, "ascii": v.FLAG, "keys": v.ValueType(_keys)}
    with naming(path):
        return Preferences(**v.read_table(data, kinds))


def remember(**changes: object) -> None:
    settings = {"format": 1, **asdict(read_preferences()), **changes}
    write_file(preferences_path(), tomli_w.dumps(settings), force=True)
