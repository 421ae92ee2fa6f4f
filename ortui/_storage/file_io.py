"""The one place where bytes become text, and where files are written."""

import codecs
import logging
import os
import stat
import tempfile
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ortui._domain.errors import InputError, StorageError

MB = 1_000_000
MAX_TOML = 2 * MB

notes = logging.getLogger("ortui")
"""Assumptions and warnings: standard error on the command line, a notice on the board."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def naming(where: object) -> Iterator[None]:
    """Put the file, case or key in front of any complaint about input."""
    try:
        yield
    except InputError as error:
        raise error.within(where) from None


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                if len(data := file.read(limit + 1)) <= limit:
                    return data
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name.") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    raise InputError(f"{path}: larger than the limit of {limit // MB} MB. Split it.")


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Text with Unix line ends and no byte-order mark."""
    chosen = encoding or _marked_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"'{chosen}' is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if chosen or data.startswith(codecs.BOM_UTF8):
            raise InputError(f"{path}: not valid {chosen or 'UTF-8'}. Save it as UTF-8.") from None
        text = _legacy(data, path)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def is_unicode(data: bytes) -> bool:
    try:
        data.decode(_marked_encoding(data) or "utf-8")
    except UnicodeError:
        return False
    return True


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) // 4:
            return name
    return None


def _legacy(data: bytes, path: Path) -> str:
    text = data.decode("utf-8", "replace")
    if (bad := text.count("\ufffd")) * 2 <= len(text) - len(text.encode("ascii", "ignore")) - bad:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        notes.warning(f"{path}: read as UTF-8, with {bad} stray bytes replaced, from line {line}.")
        return text
    try:
        name, text = "Windows-1252", data.decode("cp1252")
    except UnicodeError:
        name, text = "Latin-1", data.decode("latin-1")
    notes.warning(
        f"{path}: not UTF-8, so read as {name}. "
        "If letters look wrong, save it as UTF-8 (or, for a case log, give --encoding)."
    )
    return text


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # text pasted from a page or a mail has no-break spaces
        return tomllib.loads(text.replace("\xa0", " "))


def read_toml(path: Path, newest: int = 1, limit: int = MAX_TOML) -> dict[str, Any]:
    """A TOML file's contents, once its `format` is known to be one that this release reads."""
    text = decode(read_bytes(path, limit), path)
    try:
        data = _parse(text)
    except (ValueError, RecursionError) as error:
        fix = 'Put text and times in straight quotes, as in planned = "08:30".'
        raise InputError(f"{path}: not valid TOML: {error}. {fix}") from None
    version = data.pop("format", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: 'format' must be a whole number. Write format = {newest}.")
    if version > newest:
        raise InputError(
            f"{path}: format {version} is newer than this release reads ({newest}). Upgrade ortui."
        )
    return data


def share_like_folder(descriptor: int, folder: Path) -> None:
    """Give a new file its folder's group access, and none to the world."""
    status = folder.stat()
    if status.st_mode & stat.S_IWGRP:
        with suppress(OSError):  # only a member may hand a file to the group
            os.fchown(descriptor, -1, status.st_gid)
    ours = os.fstat(descriptor).st_gid == status.st_gid
    os.fchmod(descriptor, 0o600 | (status.st_mode & 0o060 if ours else 0))


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def refuse_overwrite(path: Path, force: bool) -> None:
    if path.exists() and not force:
        raise InputError(f"{path} already exists. Choose another name, or use --force.")


def write_file(path: Path, content: str | bytes, *, force: bool = False, sync: bool = True) -> None:
    """Write atomically, through a temporary file: a failure leaves the old contents.

    Without `sync`, a new file may be lost in a power cut; one that replaces another never is.
    """
    refuse_overwrite(path, force)
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"{path} is not an ordinary file. Name a file to write.")
    aside = None
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        descriptor, aside = tempfile.mkstemp(dir=target.parent, prefix=".ortui-")
        with os.fdopen(descriptor, "wb") as file:
            share_like_folder(descriptor, target.parent)
            if target.exists():
                os.fchmod(descriptor, stat.S_IMODE(target.stat().st_mode))
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            if sync or target.exists():
                os.fsync(descriptor)
        os.replace(aside, target)
    except OSError as error:
        raise StorageError(f"{path}: not written ({error.strerror}). Nothing was lost.") from None
    finally:
        if aside:
            Path(aside).unlink(missing_ok=True)
