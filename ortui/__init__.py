"""Rescheduling operating rooms during the day.

The names in `__all__` are the public API, described in docs/commands.md. The rest is private.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ortui._api import (
        Day,
        OrtuiError,
        advise,
        candidates,
        check,
        load_day,
        optimise,
        options,
        replan,
        simulate,
    )

__all__ = [
    "Day",
    "OrtuiError",
    "advise",
    "candidates",
    "check",
    "load_day",
    "optimise",
    "options",
    "replan",
    "simulate",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the solver's process does not pay for Polars.
    if name not in __all__:
        raise AttributeError(f"module 'ortui' has no attribute '{name}'")
    from ortui import _api

    return getattr(_api, name)
