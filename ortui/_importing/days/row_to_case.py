"""From a log's row to a case. Every gap that is filled is stated, and the case remembers it."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import median

from ortui._domain.model.clock import DAY, LAST_MINUTE, within_48_hours
from ortui._domain.model.day import MILESTONES, NO_ROOM
from ortui._importing.days.row_times import DayTimes, Times, UnusableError, date_of
from ortui._importing.exported_table import NO_ANAESTHETIST, DayDetails
from ortui._importing.import_options import shell_flag
from ortui._importing.rows.parsed_log import ParsedLog, Values

_DEFAULT_MINUTES = 60
ENOUGH_TO_BE_COPIES = 12
"""That many bookings, each right to the minute, were copied from what happened."""
NO_DATE, NO_ROOM_GIVEN = "it has no date", "it has no room"
_AS_THEY_ARE = (
    *("id", "room", "procedure", "surgeon", "anaesthetist", "ward", "note", "cancel_reason"),
    *("xray", "tissue", "complex", "skip_holding", "pinned", "rooms", "estimate", "filled"),
)
_OTHER_TIMES = ("ready", "intended", *MILESTONES)


@dataclass(slots=True)
class CaseDraft:
    """A case's values as read from one row, still open to correction."""

    line: int
    values: Values
    """`Case`'s arguments. A cancellation with no time is still just True."""
    site: str | None = None
    opens: int | None = None
    closes: int | None = None

    @property
    def reference(self) -> int | None:
        """The planned start, or an emergency's arrival."""
        time: int | None = self.values.get("planned", self.values.get("arrived"))
        return time

    def fill(self, key: str, value: int | None) -> None:
        """Set a value that the log lacked, and mark it as filled in."""
        self.values[key] = value
        if key not in (filled := self.values.get("filled", ())):
            self.values["filled"] = (*filled, key)


class DraftsByDate:
    """A draft for each usable row of a log, by date. Other rows are listed as left out."""

    def __init__(self, log: ParsedLog) -> None:
        self.by_date: dict[dt.date, list[CaseDraft]] = {}
        self.details: dict[dt.date, DayDetails] = {}
        self._log, self._today = log, log.mapping.today
        self._times: dict[dt.date, DayTimes] = {}
        self._copied = [name for name in _AS_THEY_ARE if name in log.values]
        self._other_times = [name for name in _OTHER_TIMES if name in log.values]
        for line, row in log.rows():
            try:
                self._add(line, row)
            except UnusableError as reason:
                log.left_out.append((line, str(reason)))
        every = [draft for drafts in self.by_date.values() for draft in drafts]
        _notice_copies(log, every)
        _fill_durations(log, every)

    def _add(self, line: int, row: Values) -> None:
        log, date = self._log, date_of(row)
        if not date and "date" not in row and (date := log.mapping.date):
            log.assume(f"No date, so {date} as given", line)
        if line in log.details and date:
            self.details[date] = log.details[line]
            if not (row.get("room") or row.get("id")):
                log.rows_in -= 1  # it stands for a day with no cases
                self.by_date.setdefault(date, [])
                return
        cancelled = _is_cancelled(row)
        _require_readable(log, line, row, date)
        if not (cancelled or row.get("planned") or row.get("actual_start") or row.get("arrived")):
            raise UnusableError("it has no planned or actual start, so it is not a case")
        if not date:
            raise UnusableError(NO_DATE)
        if not row.get("room"):
            listed = (
                self.details[date].day.find(row.get("id") or "") if date in self.details else None
            )
            if not (listed and listed.unplaced):
                raise UnusableError(NO_ROOM_GIVEN)
            row["room"] = NO_ROOM
        if date not in self._times:
            own_zone = self.details[date].day.site.zone if date in self.details else None
            self._times[date] = DayTimes(date, own_zone or log.mapping.zone, exact=log.exact)
        day = self._times[date]
        if row.get("actual_start"):
            self._doubt_actuals(line, row, date)
        draft = self._draft(line, row, day, cancelled)
        for name in log.unreadable.get(line, ()):
            log.warn(f"A value under '{log.columns[name]}' cannot be read, and is ignored", line)
        self.by_date.setdefault(date, []).append(draft)

    def _doubt_actuals(self, line: int, row: Values, date: dt.date) -> None:
        """Clear actual times that cannot have happened. With no plan, they are it."""
        log, start, end = self._log, row["actual_start"], row.get("actual_end")
        if end and start.minute == end.minute == 0 and not log.exact:
            log.assume("Actual times of 00:00 to 00:00 are taken as none", line)
            row["actual_start"] = row["actual_end"] = None
            if not row.get("planned") and not _is_cancelled(row):
                raise UnusableError("it has no planned or actual start, so it is not a case")
            return
        if date > self._today and log.trust_actuals and not log.mapping.shifted_dates:
            log.mapping = replace(log.mapping, shifted_dates=True)
        if date > self._today and not log.trust_actuals:
            keep = shell_flag("actual_start", log.columns["actual_start"])
            log.warn(
                f"A future date has no actual times, so they are not kept without {keep}",
                line,
                ("actual_start",),
            )
        elif log.by_row and row.get("status") in ("booked", "cancelled"):
            log.assume("The times of a case that has not happened are its plan", line)
        else:
            return
        if not row.get("planned"):
            row["planned"], row["planned_end"] = start, end
            if not end:
                row["expected"] = row.get("expected") or row.get("actual")
        row["actual_start"] = row["actual_end"] = row["actual"] = None

    def _draft(self, line: int, row: Values, day: DayTimes, cancelled: bool) -> CaseDraft:
        log, times = self._log, day.of(row)
        values = {name: row[name] for name in self._copied if row[name] is not None}
        draft = CaseDraft(line, values, row.get("site"))
        if log.exact and values.get("anaesthetist") == NO_ANAESTHETIST:
            values["anaesthetist"] = ""
        if needs := row.get("equipment"):
            values["needs"] = needs
        _set_outcome(log, draft, row, times)
        _set_reference(log, draft, row, day, times)
        if cancelled and times.start is not None:
            log.assume("Marked cancelled but with an actual start, so kept as done", line)
        elif cancelled:
            when = day.minute(row.get("cancelled"))
            values["cancelled"] = True if when is None else within_48_hours(when)
        if "cancelled" not in values and not log.exact:
            values.pop("cancel_reason", None)
        for time in (draft.reference, times.start, values.get("actual_end"), values["expected"]):
            if time is not None and not 0 <= time <= LAST_MINUTE:
                raise UnusableError(
                    f"its times are not within 48 hours from the start of {day.date}"
                )
        if row.get("deadline"):
            _set_deadline(log, draft, day.minute(row["deadline"], draft.reference, slack=120) or 0)
        for name in self._other_times:
            if (time := day.minute(row[name], draft.reference, slack=12 * 60)) is not None:
                _set_other_time(log, draft, name, time)
        if "room_open" in row or "room_close" in row:
            draft.opens = day.minute(row.get("room_open"))
            draft.closes = day.minute(row.get("room_close"), draft.opens, slack=-1)
        return draft


def _is_cancelled(row: Values) -> bool:
    """Whether the row is cancelled: by its status, or else by a cancellation time or reason."""
    if (status := row.get("status")) in ("cancelled", "done", "running"):
        return bool(status == "cancelled")
    if (mark := row.get("cancelled")) and (status is None or mark.minute is None):
        return True
    return status is None and bool(row.get("cancel_reason")) and not row.get("actual_start")


def _require_readable(log: ParsedLog, line: int, row: Values, date: dt.date | None) -> None:
    """Raise UnusableError if a cell that the case cannot do without is unreadable."""
    for name, what in log.unreadable.get(line, {}).items():
        if name in ("planned", "actual_start") and what.startswith("the error"):
            needed = not (row.get("planned") or row.get("actual_start"))
        elif name == "actual_end":
            needed = not (what.startswith("the error") or row.get("actual"))
        else:
            needed = name in ("planned", "actual_start", "room") or (name == "date" and not date)
        if needed and not (name.startswith("actual") and row.get("status") == "cancelled"):
            raise UnusableError(f"{what} under '{log.columns[name]}' cannot be read")


def _set_outcome(log: ParsedLog, draft: CaseDraft, row: Values, times: Times) -> None:
    draft.values["expected"] = times.booked
    if times.start is None:
        if row.get("actual_end") or row.get("actual"):
            log.assume("An actual end or duration without a start is ignored", draft.line)
        elif row.get("status") in ("done", "running"):
            log.assume(
                "Marked as done or running but with no actual start, so kept as waiting", draft.line
            )
    elif times.actual is None:
        draft.values["actual_start"] = times.start
        log.assume("No actual end, so kept as still running", draft.line)
    else:
        draft.values["actual_start"] = times.start
        draft.values["actual_end"] = times.start + times.actual
    if times.booked is None and times.actual:
        log.assume("No booked duration, so the actual one stands in", draft.line)
        draft.fill("expected", times.actual)


def _set_reference(
    log: ParsedLog, draft: CaseDraft, row: Values, day: DayTimes, times: Times
) -> None:
    """Set an elective's planned start, or an emergency's arrival."""
    if row.get("urgency") != "emergency" and times.planned is not None:
        draft.values["planned"] = times.planned
        return
    arrived = day.minute(row.get("arrived"))
    first = min((time for time in (times.planned, times.start) if time is not None), default=None)
    if row.get("urgency") != "emergency":
        if first is not None:
            log.assume("No planned start, so the actual one stands in", draft.line)
        elif arrived is not None:
            log.assume("No planned start, so its arrival stands in", draft.line)
        draft.fill("planned", arrived if first is None else first)
    elif arrived is None:
        if first is not None:
            log.assume(
                "An emergency with no arrival time arrives at its earliest known start", draft.line
            )
        draft.fill("arrived", first)
    elif arrived < 0 or (first is not None and arrived > first + DAY // 2 and not log.exact):
        log.assume("An emergency from an earlier day arrives at 00:00", draft.line)
        draft.values["arrived"] = 0
    else:
        draft.values["arrived"] = arrived


def _set_deadline(log: ParsedLog, draft: CaseDraft, deadline: int) -> None:
    if deadline > LAST_MINUTE:
        log.warn("A deadline past 48:00 is beyond the day, so the case has none", draft.line)
        return
    if deadline < 0:
        log.assume("A deadline on an earlier day is put at 00:00", draft.line)
    draft.values["deadline"] = max(deadline, 0)


def _set_other_time(log: ParsedLog, draft: CaseDraft, name: str, time: int) -> None:
    if 0 <= time <= LAST_MINUTE:
        draft.values[name] = time
    else:
        log.assume(
            f"A time under '{log.columns[name]}' is on another day, and is ignored", draft.line
        )


def _notice_copies(log: ParsedLog, drafts: list[CaseDraft]) -> None:
    """Mark the plan as filled in if it always equals what happened: it was overwritten."""
    done = [draft for draft in drafts if "actual_end" in draft.values] if not log.exact else []
    same_column = log.columns.get("planned", "") == log.columns.get("actual_start")
    tests: dict[str, Callable[[Values], bool]] = {
        "planned": lambda v: v["planned"] == v["actual_start"],
        "expected": lambda v: v["expected"] == v["actual_end"] - v["actual_start"],
    }
    for key, is_copy in tests.items():
        given = [d for d in done if key in d.values and key not in d.values.get("filled", ())]
        enough = len(given) >= ENOUGH_TO_BE_COPIES or (same_column and key == "planned")
        if given and enough and all(is_copy(draft.values) for draft in given):
            what = "planned start" if key == "planned" else "booked duration"
            log.remarks.append(f"Every {what} equals the actual one, so it is taken as copied.")
            for draft in given:
                draft.fill(key, draft.values[key])


def _fill_durations(log: ParsedLog, drafts: list[CaseDraft]) -> None:
    known = [draft.values["expected"] for draft in drafts if draft.values["expected"]]
    usual = round(median(known or [_DEFAULT_MINUTES]))
    for draft in drafts:
        if not draft.values["expected"]:
            log.assume(f"No duration at all, so {usual} minutes stands in", draft.line)
            draft.fill("expected", usual)
