"""The folder that the wards' pages are written to. It may hold other people's files."""

import fcntl
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ortui._domain.errors import InputError, OrtuiError, RefusedError
from ortui._reports.wards.bulletin import Bulletin
from ortui._reports.wards.page_names import INDEX
from ortui._reports.wards.pages import index_page, ward_of_page, ward_page, wards_of
from ortui._storage.file_io import write_file

_PAGE_MODE, _FOLDER_MODE = 0o644, 0o755
"""A web server runs under an account of its own. The folder's mode can narrow who reads."""
_OPENING_BYTES = 8192


class PublishedFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def refuse_if_unfit(self, days: Path) -> None:
        """Raise InputError unless pages can go here, and serving it would expose no day."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"--out {self.path}: this is a file. Name a folder.")
        if self._exposes(days):
            raise InputError(
                f"--out {self.path}: whoever reads the pages could read the days themselves, with "
                "their procedures and notes. Name a folder that holds only the pages."
            )
        if self._is_foreign(INDEX):
            raise InputError(self._in_the_way(INDEX))

    def _exposes(self, days: Path) -> bool:
        """`days` is a day file or their folder. A link in this folder is served too."""
        if not (out := self.path.resolve()).is_dir():
            return False
        entries = list(out.iterdir())
        served = [out, *(each for each in entries if each.is_symlink() and each.exists())]
        homes = [days.resolve()] if days.is_dir() else [days.resolve(), days.parent.resolve()]
        private = [path for home in homes for path in (home, *home.parents)]
        holds_days = any(one.samefile(other) for one in served for other in private)
        return holds_days or any(each.suffix == ".journal" for each in entries)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep a second publisher out: the pages would swing between two lists, and look fresh."""
        self._make()
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise RefusedError(f"Another ortui publish is writing to {self.path}.") from None
            except OSError:  # some shared folders have no locks
                pass
            yield
        finally:
            os.close(descriptor)

    def write(self, bulletin: Bulletin, written: float) -> list[str]:
        """Replace every page, those of wards with no patients left too. Returns what failed."""
        try:
            self._make()
            current, earlier = wards_of(bulletin), self.ward_pages()
        except OSError as error:
            return [f"{self.path}: not written ({error.strerror})."]
        failures = {
            name: self._put(name, ward_page(bulletin, name, ward, written))
            for name, ward in (earlier | current).items()
        }
        linked = {name: ward for name, ward in current.items() if not failures[name]}
        failures[INDEX] = self._put(INDEX, index_page(bulletin, linked, written))
        return [failure for failure in failures.values() if failure]

    def ward_pages(self) -> dict[str, str]:
        """By file name: the ward of each page that ortui has written here."""
        names = sorted(path.name for path in self.path.glob("ward-*.html"))
        return {name: ward for name in names if (ward := self._ward_of(name)) is not None}

    def _make(self) -> None:
        for folder in reversed([self.path, *self.path.parents]):
            if not folder.exists():
                folder.mkdir()
                folder.chmod(stat.S_IMODE(folder.stat().st_mode) | _FOLDER_MODE)

    def _ward_of(self, name: str) -> str | None:
        path = self.path / name
        with suppress(OSError):
            if stat.S_ISREG(path.lstat().st_mode):
                with path.open("rb") as file:
                    return ward_of_page(name, file.read(_OPENING_BYTES).decode(errors="replace"))
        return None

    def _is_foreign(self, name: str) -> bool:
        return os.path.lexists(self.path / name) and self._ward_of(name) is None

    def _in_the_way(self, name: str) -> str:
        return (
            f"{self.path / name} was not written by ortui publish, so it is left alone. "
            "Move it away, or choose another --out."
        )

    def _put(self, name: str, page: str) -> str | None:
        """Replace one page atomically. Returns why not, if it could not."""
        path = self.path / name
        if self._is_foreign(name):
            return self._in_the_way(name)
        try:
            # A new file is private at first; one that replaces another has that one's mode.
            write_file(path, page, force=True)
            if stat.S_IMODE(path.stat().st_mode) & _PAGE_MODE != _PAGE_MODE:
                path.chmod(_PAGE_MODE)
        except OrtuiError as error:
            return error.message
        except OSError as error:
            return f"{path}: a web server may be unable to read it ({error.strerror})."
        return None
