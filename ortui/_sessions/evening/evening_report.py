"""The evening on one page, for the board and `ortui evening` alike."""

from dataclasses import dataclass
from typing import Any

from ortui._advice.forecast.past_days import PastDays
from ortui._domain.model.clock import hhmm
from ortui._domain.model.room import room_name
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.styled_text import Line, Span, listed, table, wrap
from ortui._reports.wording.patient_status import waits_for
from ortui._reports.wording.pending import Pending, pending_cases
from ortui._reports.wording.sentences import capital
from ortui._sessions.evening.last_cases import LastCase, last_cases
from ortui._sessions.evening.staff_falls import StaffFall, staff_falls

_COLUMNS = ("Room", "Last case", "Starts", "Ends", "Closes", "Done by closing")


@dataclass(frozen=True)
class EveningReport:
    view: View
    falls: list[StaffFall]
    last_cases: list[LastCase]
    not_counted: list[Pending]
    """Blocked and unplaced cases, which may yet add to the evening."""

    def to_json(self) -> dict[str, Any]:
        return {
            "at": hhmm(self.view.now),
            "falls": [fall.to_json() for fall in self.falls],
            "last_cases": [each.to_json() for each in self.last_cases],
            "not_counted": [each.case.id for each in self.not_counted],
        }

    def staff_lines(self, width: int) -> list[Line]:
        """Each fall in staff with its rooms, then the cases that are left out."""
        lines = [line for fall in self.falls for line in self._fall_lines(fall, width)]
        lines = lines or wrap("No fall in staff is still to come.", width, "dim", " ")
        if self.not_counted:
            names = listed(
                [f"{each.case.id} ({waits_for(each.case)})" for each in self.not_counted]
            )
            lines += wrap(f"Not counted, and may add to this: {names}.", width, "warning", " ")
        return lines

    def _fall_lines(self, fall: StaffFall, width: int) -> list[Line]:
        show = self.view.day.clock.show
        lead, role = f" {show(fall.at)}  ", "warning" if fall.short else "heading"
        lines = wrap(f"{capital(fall.verdict)}.", width, role, lead)
        if fall.rooms:
            chances = ", ".join(f"{room_name(r.room)} {r.chance:.0%}" for r in fall.rooms)
            lines += wrap(f"Chance of work left: {chances}", width, "dim", " " * len(lead))
        return lines

    def table_lines(self) -> list[Line]:
        """The heads, then a line for each of `last_cases`."""

        def time(minute: int | None) -> str:
            return "no time" if minute is None else self.view.day.clock.show(minute)

        rows = (
            [
                each.case.room,
                each.case.id,
                time(each.start) if each.case.waiting else "running",
                time(each.end),
                time(each.closes),
                f"{each.chance:.0%}",
            ]
            for each in self.last_cases
        )
        return [[Span(" "), *line] for line in table(_COLUMNS, rows, left=5)]

    def lines(self, width: int) -> list[Line]:
        """The whole page, with the outcomes of every last case that is waiting."""
        lines = self.staff_lines(width)
        if self.last_cases:
            lines += [[], *self.table_lines()]
        for each in (each for each in self.last_cases if each.outcomes):
            heading = Span(f" {each.case.id} in {room_name(each.case.room)}", "heading")
            lines += [[], [heading], *outcome_lines(each, width)]
        return lines


def outcome_lines(last: LastCase, width: int) -> list[Line]:
    """What starting, moving and cancelling a last case would do."""
    if not last.outcomes:
        return wrap("It is running, so nothing is left to decide.", width, "dim", " ")
    words = {outcome.action: outcome.words for outcome in last.outcomes}
    return [
        line
        for action in ("start", "move", "cancel")
        for line in wrap(
            words.get(action, "It is pinned, or no other room is allowed for it."),
            width,
            lead=f" {capital(action):7}",
        )
    ]


def report_evening(schedule: DrawnSchedule, past_days: PastDays) -> EveningReport:
    """Work out the evening from a schedule at its expected times. Too slow for the UI thread."""
    view = schedule.booked.view
    cases = last_cases(schedule, past_days)
    left_out = [each for each in pending_cases(view) if each.case.waiting]
    return EveningReport(view, staff_falls(schedule.times), cases, left_out)
