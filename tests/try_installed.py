"""Open an installed ortui, away from the checkout, on its sample days and each theme."""

import subprocess
import sys
import tempfile

from ortui._version import VERSION
from tests.terminal import Terminal

if __name__ == "__main__":
    assert subprocess.check_output([sys.argv[1], "--version"], text=True) == f"ortui {VERSION}\n"
    with (
        tempfile.TemporaryDirectory() as elsewhere,
        Terminal([sys.argv[1]], cwd=elsewhere, XDG_CONFIG_HOME=elsewhere) as terminal,
    ):
        terminal.expect("synthetic day")
        for theme in ("high-contrast", "light", "colour-blind", "dark"):
            terminal.send("t", f"Theme: {theme}")
        terminal.send("g1400\rob", "Optimal")
        terminal.send("qq")
        assert terminal.finish() == 0
    print("The installed board opens.")
