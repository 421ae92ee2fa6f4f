"""Starting a solver process, sending to it, and killing it."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Pipe
from pathlib import Path

SOLVER_MODULE = "ortui._planning.whole_day.mip.solver_process"
"""What a child runs. A benchmark swaps it for a baseline."""


class Child:
    """A solver process and the pipe to it. It can be killed at any moment, which HiGHS cannot.

    It does not use `multiprocessing`, whose spawn fails inside Textual, while Polars must never
    fork.
    """

    def __init__(self) -> None:
        self.pipe, theirs = Pipe()
        home = str(Path(__file__).parents[3])
        paths = os.pathsep.join(filter(None, [home, os.environ.get("PYTHONPATH")]))
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", SOLVER_MODULE, str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
                env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
            )
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._sender = threading.Thread(target=self._send_all, daemon=True)
        self._sender.start()

    def send(self, message: object) -> None:
        """Queue a message without blocking, even if the child has hung. It is pickled at once."""
        self._outbox.put(pickle.dumps(message))

    def _send_all(self) -> None:
        with suppress(OSError):
            while (message := self._outbox.get()) is not None:
                self.pipe.send_bytes(message)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self._outbox.put(None)
        self._sender.join()
        self.pipe.close()


_spare: list[Child] = []


def warm_up() -> None:
    """Start a child ahead of need, so that it loads HiGHS while this process does other work."""
    if not _spare:
        with suppress(OSError):
            _spare.append(Child())


def take_child() -> Child:
    """The child that `warm_up` started, or else a new one."""
    return _spare.pop() if _spare else Child()
