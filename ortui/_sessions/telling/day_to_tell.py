"""Opening the day that a handover or the wards' pages are about. Nothing here writes."""

import datetime as dt
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ortui._domain.errors import InputError
from ortui._domain.model.clock import wall_time
from ortui._domain.schedule.view import parse_minute
from ortui._sessions.day_sources import is_log
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.day_folder import days_in
from ortui._storage.days.day_store import DayStore
from ortui._storage.sites.site_file import folder_site

Clock = Callable[[], float]
_PATIENCE = 3


class NotTodayError(InputError):
    """A day has no present minute, and no other was given."""


@dataclass(frozen=True)
class DayToTell:
    """A day file, or a folder and so its today."""

    path: Path
    site: Path | None = None

    @classmethod
    def named(cls, path: Path, site: Path | None, date: dt.date | None, timed: bool) -> "DayToTell":
        """What a command's arguments mean. With a time given, a folder's only day needs no date."""
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder. Check the name.")
        if not path.is_dir():
            if is_log(path):
                raise InputError(
                    f"{path} is a case log. Turn it into days first: "
                    f"ortui import {path} --out FOLDER"
                )
            if date and DayStore(path, site).read_day().date != date:
                raise InputError(f"{path} is not the day of {date}. Leave --date out.")
            return cls(path, site)
        if not (date or timed):
            return cls(path, site)
        days = days_in(path)
        if date is None:
            date = min(days) if len(days) == 1 else wall_time(folder_site(path, site).zone).date()
        if date not in days:
            raise InputError(f"{path} has no day on {date}. Pick one with --date YYYY-MM-DD.")
        return cls(days[date], site)

    def timestamp_of(self, at: str) -> float:
        """The instant at which the wall shows this time on the day."""
        clock = DayStore(self.path, self.site).read_day().clock
        return clock.timestamp(parse_minute(at, clock))

    def open(self, clock: Clock = time.time) -> LiveSession:
        """A read-only session on this clock. In a folder, it follows the date."""
        if self.path.is_dir():
            return LiveSession.following(self.path, site=self.site, read_only=True, clock=clock)
        live = LiveSession(DayStore(self.path, self.site, _PATIENCE), read_only=True, clock=clock)
        if not live.today:
            raise NotTodayError(f"{live.date} is not today, so give the time: --at HH:MM.")
        return live
