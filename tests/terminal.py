"""A program in a real pseudo-terminal, with its screen read back."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import sys
import termios
import time

import pyte

ORTUI = [sys.executable, "-m", "ortui"]
_TAKE_TERMINAL = (
    "import fcntl, os, sys, termios; fcntl.ioctl(0, termios.TIOCSCTTY, 0);"
    "os.execvp(sys.argv[1], sys.argv[1:])"
)


class Terminal:
    def __init__(self, command, size=(80, 24), controlling=True, cwd=None, **environment):
        """Without a controlling terminal, closing it sends no hang-up: only end of input."""
        self.master, slave = pty.openpty()
        self.screen, self.raw = pyte.Screen(*size), b""
        self._stream = pyte.ByteStream(self.screen)
        self.resize(*size)
        inherited = {
            k: v for k, v in os.environ.items() if k not in ("COLUMNS", "LINES", "COLORTERM")
        }
        self.process = subprocess.Popen(
            [sys.executable, "-S", "-c", _TAKE_TERMINAL] * controlling + [*map(str, command)],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=cwd,
            start_new_session=True,
            env={**inherited, "TERM": "xterm-256color", **environment},
        )
        os.close(slave)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()

    def hang_up(self):
        if self.master is not None:
            os.close(self.master)
            self.master = None

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))

    def read(self, seconds=0.05):
        if select.select([self.master], [], [], seconds)[0]:
            try:
                data = os.read(self.master, 65536)
            except OSError:
                return time.sleep(seconds)
            self.raw += data
            self._stream.feed(data)
        return None

    @property
    def text(self):
        return "\n".join(self.screen.display)

    def until(self, condition, seconds=40):
        stop = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < stop, self.text
            self.read()

    def expect(self, text):
        self.until(lambda: text in self.text)

    def send(self, keys, then=None):
        os.write(self.master, keys if isinstance(keys, bytes) else keys.encode())
        if then:
            self.expect(then)

    def finish(self):
        self.until(lambda: self.process.poll() is not None)
        self.read()
        return self.process.returncode
