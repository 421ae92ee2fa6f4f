"""What a case is known by beyond its own day."""

import datetime as dt
from typing import NamedTuple


class CaseIdentity(NamedTuple):
    """The record system's name for a case. One that was typed by hand has none."""

    source_id: str
    date: dt.date
    """The day for which the record system gave that id."""
    lasts: bool
    """The id names one case across dates. Otherwise each day's list may use it afresh."""
    procedure: str | None = None
    """As the record system last worded it. It can speak against a match, never for one."""


class CarriedFrom(NamedTuple):
    """The cancelled case of an earlier day that a carried case continues."""

    date: dt.date
    case: str
    identity: CaseIdentity | None
