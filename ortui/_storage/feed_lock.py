"""The lock that lets one program at a time change a folder's ledger and feed.status."""

import fcntl
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ortui._domain.errors import StorageError

_POLL_SECONDS = 0.002


class _HeldFolders(threading.local):
    def __init__(self) -> None:
        self.inodes: set[tuple[int, int]] = set()


_held = _HeldFolders()


@contextmanager
def feed_lock(folder: Path, patience: float = 10) -> Iterator[None]:
    """Hold off every feed into this folder. A thread that holds the lock may take it again.

    Raises StorageError if another program has not let go after `patience` seconds.
    """
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise StorageError(f"{folder}: cannot be used ({error.strerror}).") from None
    try:
        status = os.fstat(descriptor)
        if (inode := (status.st_dev, status.st_ino)) in _held.inodes:
            yield
            return
        _acquire(descriptor, folder, patience)
        _held.inodes.add(inode)
        try:
            yield
        finally:
            _held.inodes.remove(inode)
    finally:
        os.close(descriptor)


def _acquire(descriptor: int, folder: Path, patience: float) -> None:
    deadline = time.monotonic() + patience
    while True:
        try:
            return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() >= deadline:
                raise StorageError(
                    f"{folder}: another feed, backup or purge has held this folder for "
                    f"{patience:g} s. Try again, or look for one that has been stopped half way."
                ) from None
            time.sleep(_POLL_SECONDS)
