"""Textual's Linux driver, made to survive hang-ups, end of input and stray bytes."""

import codecs
import io
import locale
import os
import re
import select
import sys
from contextlib import suppress

from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver

from ortui._tui.runtime.terminal_features import is_utf8

_ESCAPE_THEN_A_KEY = re.compile(r"\x1b(?=[^\[O]|O[^A-DFHMP-Sa-y])")
_ESCAPE = "\x1b[27u"


def _separate_escape(text: str) -> str:
    """Spell out an Esc that another key follows at once, or the two would be read as Alt+key."""
    return _ESCAPE_THEN_A_KEY.sub(_ESCAPE, text)


class _TerminalOutput(io.TextIOBase):
    """Output that is dropped once the terminal is gone, where Textual's writer would block."""

    def write(self, text: str) -> int:
        data = text.encode("utf-8" if sys.flags.utf8_mode else locale.getencoding(), "replace")
        with suppress(OSError):
            while data:
                data = data[os.write(2, data) :]
        return len(text)


class TerminalDriver(LinuxDriver):
    """The stock driver spins at end of input (textual#6690) and dies on a bad byte (#6456)."""

    def start_application_mode(self) -> None:
        self._file = _TerminalOutput()  # type: ignore[assignment]
        super().start_application_mode()  # type: ignore[no-untyped-call]

    def use_mouse(self, wanted: bool) -> None:
        self._mouse = True
        (self._enable_mouse_support if wanted else self._disable_mouse_support)()
        self._mouse = wanted

    def _enable_mouse_support(self) -> None:
        """Clicks and the wheel only: reporting every movement would flood a slow line."""
        if self._mouse:
            self.write("\x1b[?1000h\x1b[?1006h")
            self.flush()

    def run_input_thread(self) -> None:
        parser = XTermParser()
        decoder = codecs.getincrementaldecoder("utf-8" if is_utf8() else "latin-1")("ignore")
        while not self.exit_event.is_set():
            if select.select([self.fileno], [], [], 0.1)[0]:
                try:
                    data = os.read(self.fileno, 4096)
                except OSError:
                    data = b""
                if not data:
                    self._app.call_later(self._app.exit)
                    return
                for event in (
                    parser.feed(_separate_escape(text)) if (text := decoder.decode(data)) else ()
                ):
                    self.process_message(event)
            for event in parser.tick():
                self.process_message(event)
