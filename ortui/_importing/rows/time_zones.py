"""Putting a log's UTC and offset stamps into the site's time zone."""

import datetime as dt
import re
from collections.abc import Iterable
from functools import cache, lru_cache

from ortui._domain.model.clock import WallClock
from ortui._importing.rows.parsed_log import Moment, ParsedLog

_OFFSET = re.compile(r"(?:z|utc|gmt)?(?:([+-])(0\d|1[0-4]):?(00|30|45)?)?", re.IGNORECASE)
STARTS = ("planned", "actual_start", "arrived")
"""The first of these that a row has gives it its date."""


@lru_cache(maxsize=256)
def offset_minutes(zone: str | None) -> int | None:
    """Minutes ahead of UTC. None for a name such as CST, which several zones share."""
    if not zone or not (match := _OFFSET.fullmatch(zone)):
        return None
    minutes = int(match[2] or 0) * 60 + int(match[3] or 0)
    return -minutes if match[1] == "-" else minutes


def _are_periods(moments: Iterable[Moment]) -> bool:
    """Whether what looks like an offset is an end, as in "08:00-09:30"."""
    dashed = [each for each in moments if each.zone and each.zone.startswith("-")]
    ends = {offset_minutes(each.zone) for each in dashed}
    after_start = all((each.minute or 0) < -(offset_minutes(each.zone) or -9999) for each in dashed)
    return bool(dashed) and after_start and (len(ends) > 2 or None in ends or not dashed[0].date)


def to_site_zone(log: ParsedLog, timed: Iterable[str]) -> None:
    """Convert the zoned values of the `timed` fields in `log.values`, and say what was done."""
    zoned = {name: {m for m in set(log.values[name]) if m and m.zone} for name in timed}
    if log.exact or not any(zoned.values()):
        return
    if log.mapping.times_as_written:
        log.remarks.append("Time zones in the file are ignored: times are taken as written.")
        return
    names = [name for name, moments in zoned.items() if moments and not _are_periods(moments)]
    converter = _Converter(log)
    for row in range(len(log.lines)) if names else ():
        converter.convert_row(row, names)
    if converter.moved:
        where = f"the site's time zone, {log.mapping.zone}"
        if not log.mapping.zone:
            here = dt.datetime.now().astimezone().tzname()
            where = f"this machine's time zone, {here}, since site.toml has no [time] zone"
        log.remarks.append(
            f"Times in UTC or with an offset are put into {where}. "
            "To keep them as written, import with --times-as-written."
        )
    if converter.kept:
        log.remarks.append(
            f"Times marked {', '.join(sorted(converter.kept)[:5])} are taken as written: "
            "converting needs a date, and UTC or an offset."
        )


class _Converter:
    def __init__(self, log: ParsedLog) -> None:
        self._log, self._local = log, cache(self._on_the_wall)
        self.moved = False
        """Whether any time came out differently."""
        self.kept: set[str] = set()
        """The zones of the times that could not be converted."""

    def _on_the_wall(self, date: dt.date, minute: int, offset: int) -> Moment:
        instant = dt.datetime.combine(date, dt.time(), dt.UTC).timestamp() + 60 * (minute - offset)
        clock = WallClock(date, self._log.mapping.zone)
        elapsed = clock.elapsed(instant)
        wall = clock.wall(elapsed)
        return Moment(wall.date(), wall.hour * 60 + wall.minute, clock.utc_offset(elapsed))

    def _cell(self, name: str, row: int) -> Moment | None:
        return self._log.values[name][row] if name in self._log.values else None

    def convert_row(self, row: int, names: list[str]) -> None:
        values, listed = self._log.values, self._cell("date", row)
        lead = next((name for name in STARTS if self._cell(name, row)), "")
        first = self._cell(lead, row)
        row_date = (first and first.date) or (listed and listed.date) or self._log.mapping.date
        ends = [self._cell(name, row) for name in ("actual_start", "actual_end")]
        placeholders = all(each and each.minute == 0 for each in ends)  # midnight for "none"
        for name in names:
            written = self._cell(name, row)
            if not written or not written.zone or written.minute is None:
                continue
            if placeholders and name in ("actual_start", "actual_end"):
                continue
            date, offset = written.date or row_date, offset_minutes(written.zone)
            if date is None or offset is None:
                self.kept.add(written.zone)
                continue
            local = self._local(date, written.minute, offset)
            self.moved |= (local.date, local.minute) != (date, written.minute)
            values[name][row] = local if written.date else local._replace(date=None)
            # A date column that agreed with the stamp as written moves with it.
            if name == lead and listed and listed.date == date:
                values["date"][row] = Moment(local.date, None)
