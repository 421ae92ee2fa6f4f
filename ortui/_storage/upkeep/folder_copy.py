"""Copying day files, journals and settings while others write to them."""

import json
import os
import re
import shutil
import sqlite3
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import tomli_w

from ortui._domain.errors import InputError, StorageError
from ortui._storage.days.journal import file_stamp, journal_path, storage_error
from ortui._storage.file_io import MB, decode, notes, read_bytes, sync_folder, write_file

Files = dict[str, Path]
"""By the name that it gets in the copy: a file."""

_PATIENCE = 10
_MOST_ROUNDS = 20
_JUST_WRITTEN = 2
"""Seconds. File times are coarse, so a second write this soon may not change the stamp."""
_LARGEST = 1000 * MB


def with_journals(toml_files: Iterable[Path]) -> Files:
    """These files, and the journal of each that has one."""
    files = {}
    for path in toml_files:
        files[path.name] = path
        if (journal := journal_path(path)).is_file():
            files[f"{path.stem}.journal"] = journal
    return files


def stored_files(folder: Path) -> Files:
    """A folder's days, settings and journals, with any journal whose day file is gone."""
    visible = sorted(path for path in folder.glob("[!.]*") if path.is_file())
    journals = {path.name: path for path in visible if path.suffix == ".journal"}
    return journals | with_journals(path for path in visible if path.suffix.lower() == ".toml")


class FolderCopy:
    """Copies whatever `list_files` gives into the folder `out`."""

    def __init__(self, list_files: Callable[[], Files], out: Path) -> None:
        self._list_files, self._out = list_files, out
        self._stamps: dict[str, object] = {}
        """By name: the state in which each file was copied."""

    def _changed(self) -> Files:
        files = self._list_files()
        for name in self._stamps.keys() - files.keys():
            del self._stamps[name]
            (self._out / name).unlink()
        return {n: path for n, path in files.items() if self._stamps.get(n) != file_stamp(path)}

    def copy_each(self) -> None:
        """Copy one file at a time, which holds nobody up for long. `settle` must follow."""
        for name, path in self._changed().items():
            with ExitStack() as locks:
                self._copy(name, path, locks)
            if time.time() - path.stat().st_mtime < _JUST_WRITTEN:
                self._stamps[name] = None

    def settle(self) -> None:
        """Copy what has changed until nothing has, so that all files are of one moment.

        Each journal that is copied here stays locked to the end, so busy writers cannot outrun it.
        """
        with ExitStack() as locks:
            for _ in range(_MOST_ROUNDS):
                if not (changed := self._changed()):
                    return
                for name, path in changed.items():
                    self._copy(name, path, locks)
        raise StorageError(f"{', '.join(changed)} kept changing, so no copy was made. Try again.")

    def _copy(self, name: str, path: Path, locks: ExitStack) -> None:
        if name.endswith(".journal"):
            self._copy_journal(name, path, locks)
        else:
            self._stamps[name] = file_stamp(path)
            write_file(self._out / name, self._self_contained(path), force=True, sync=False)

    def _copy_journal(self, name: str, path: Path, locks: ExitStack) -> None:
        target = self._out / name
        target.unlink(missing_ok=True)
        try:
            address = f"{path.resolve().as_uri()}?mode=rw"
            source = sqlite3.connect(address, timeout=_PATIENCE, isolation_level=None, uri=True)
            locks.callback(source.close)
            source.execute("BEGIN")
            source.execute("SELECT count(*) FROM sqlite_master").fetchall()  # takes the read lock
            self._stamps[name] = file_stamp(path)
            write_file(target, b"", sync=False)  # for its permissions
            with closing(sqlite3.connect(target)) as copy:
                copy.execute("PRAGMA synchronous = OFF")
                source.backup(copy)
        except sqlite3.Error as error:
            if error.sqlite_errorcode & 0xFF not in (
                sqlite3.SQLITE_CORRUPT,
                sqlite3.SQLITE_NOTADB,
            ):
                raise storage_error(path, error) from None
            notes.warning(f"{path} is damaged. It is copied as it is.")
            self._stamps[name] = file_stamp(path)
            write_file(target, read_bytes(path, _LARGEST), force=True, sync=False)

    def _self_contained(self, path: Path) -> bytes:
        """A TOML file's bytes. A durations file that it names elsewhere is brought along."""
        data = read_bytes(path, _LARGEST)
        if b"durations" not in data.replace(b"\0", b""):
            return data
        try:
            tables = tomllib.loads(text := decode(data, path))
            named = Path(tables["forecast"]["durations"])
        except (InputError, ValueError, KeyError, TypeError):
            return data
        if not (source := path.parent / named).is_file():
            notes.warning(f"{path} names {named}, which is missing.")
            return data
        content, name = read_bytes(source, _LARGEST), named.name
        is_beside = named == Path(name)
        while not is_beside and self._is_taken(name, path.parent, content):
            name = f"other-{name}"
        write_file(self._out / name, content, force=True, sync=False)
        if is_beside:
            return data
        tables["forecast"]["durations"] = name
        line = r"(?m)^([ \t]*durations[ \t]*=[ \t]*).*"
        edited = re.sub(line, lambda match: match[1] + json.dumps(name, ensure_ascii=False), text)
        with suppress(ValueError):
            if tomllib.loads(edited) == tables:  # this keeps the file's comments
                return edited.encode()
        return tomli_w.dumps(tables).encode()

    def _is_taken(self, name: str, folder: Path, content: bytes) -> bool:
        rivals = (path for path in (folder / name, self._out / name) if path.is_file())
        return any(read_bytes(path, _LARGEST) != content for path in rivals)


@contextmanager
def new_folder(out: Path, like: Path) -> Iterator[Path]:
    """Give a scratch folder that becomes `out`, whole, only if the block succeeds.

    It gets the group access of `like`, if it gets its group.
    """
    if out.exists() and not (out.is_dir() and not any(out.iterdir())):
        raise InputError(f"{out} already exists. Name a new or empty folder.")
    out = out.resolve()
    out.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(dir=out.parent, prefix=".ortui-"))
    try:
        with suppress(OSError):
            os.chown(scratch, -1, like.stat().st_gid)
            scratch.chmod(0o700 | like.stat().st_mode & 0o2070)
        yield scratch
        for path in (*scratch.iterdir(), scratch):
            sync_folder(path)
        scratch.rename(out)
        sync_folder(out.parent)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
