"""What the terminal can show, going by the environment."""

import locale
import os
import sys


def colours() -> int:
    """Return how many colours to use: 0, 16, or 256 for that many or more."""
    if os.environ.get("NO_COLOR"):
        return 0
    rich = os.environ.get("COLORTERM", "").lower() in ("truecolor", "24bit")
    return 256 if rich or os.environ.get("TERM", "").endswith(("256color", "kitty")) else 16


def is_utf8() -> bool:
    """Return whether the terminal's encoding is UTF-8.

    Python swaps the C locale for a UTF-8 one, and leaves only its UTF-8 mode as a trace.
    """
    asked = os.environ.get("LC_ALL") or os.environ.get("LANG") or "C"
    if sys.flags.utf8_mode and "PYTHONUTF8" not in os.environ:
        return "utf" in asked.lower()
    return "utf" in locale.getencoding().lower()
