"""Follow a file that another program rewrites, without reading it half written."""

import errno
import fcntl
import os
import signal
from pathlib import Path

from ortui._storage.days.journal import file_stamp

SETTLE_SECONDS = 2.0
_UNENDED_SECONDS = 10.0
"""The wait for a text file whose last line has no line end: some exports are always so."""
_WORKBOOKS = (b"PK", b"\xd0\xcf")


class FileWatcher:
    """Polled to learn when a new version of a file has been written in full."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._seen: object = None
        self._read: object = None
        self._since = 0.0

    def is_ready(self, now: float) -> bool:
        """True once for each new version, when nothing is writing it any more."""
        if (stamp := file_stamp(self.path)) != self._seen:
            self._seen, self._since = stamp, now
        if stamp in (None, self._read) or now < self._since + SETTLE_SECONDS:
            return False
        if not self._is_complete(now):
            return False
        self._read = stamp
        return True

    @property
    def unchanged(self) -> bool:
        """Whether the file is still the version that was last ready."""
        return file_stamp(self.path) == self._read

    def _is_complete(self, now: float) -> bool:
        try:
            with self.path.open("rb") as file:
                if _is_open_for_writing(file.fileno()) or not (head := file.read(2)):
                    return False
                file.seek(max(file.seek(0, os.SEEK_END) - 4, 0))
                ended = file.read().rstrip(b"\0").endswith((b"\n", b"\r", b"\x1c"))
        except OSError:  # reading it will say why
            return True
        return ended or head in _WORKBOOKS or now >= self._since + _UNENDED_SECONDS


def _is_open_for_writing(descriptor: int) -> bool:
    """Linux refuses a read lease on such a file. It tells only the file's owner."""
    if not hasattr(fcntl, "F_SETLEASE"):
        return False
    try:
        # A writer that came during the lease would otherwise end us with SIGIO.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError as error:
        return error.errno == errno.EAGAIN
    return False
