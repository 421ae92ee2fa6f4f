"""A schedule summed up as waiting, overtime, recovery beds and rooms still running."""

from dataclasses import dataclass
from statistics import mean

from ortui._domain.model.clock import DAY, round_up
from ortui._domain.schedule.view import View
from ortui._reports.styled_text import Line, Span, packed
from ortui._reports.wording.import_caveats import has_reference, unknown_penalties
from ortui._scoring.score import Score

_HOURS_SHOWN = 3


@dataclass(frozen=True)
class Minutes:
    elective_waits: list[int]
    """Minutes after its planned time, for each elective that has yet to start."""
    emergency_waits: list[int]
    """Minutes from its arrival, likewise. A finished day counts every case."""
    overtime: int
    peak_beds: int
    beds: int
    """How many recovery has at that peak."""
    running: dict[str, int]
    """The rooms still running, by when."""


def _moments(view: View) -> dict[str, int]:
    """By label, minutes after closing: then and on the hour, leaving out those that have passed."""
    closings = {room.close for room in view.day.rooms}
    last = max(closings, default=0)
    first = round_up(max(view.now - last, 0), 60)
    moments = {}
    for minutes in range(first, first + 60 * _HOURS_SHOWN, 60):
        if len(closings) == 1 and last + minutes < DAY:  # with "+1 day" it would not fit
            moments[f"at {view.day.clock.show(last + minutes)}"] = minutes
        else:
            moments[f"after {minutes // 60} h" if minutes else "at closing"] = minutes
    return moments


def minutes_of(score: Score) -> Minutes:
    view = score.view
    electives: list[int] = []
    emergencies: list[int] = []
    for slot in view.slots.values():
        start = score.starts[slot.id]
        if start is not None and not (view.timed and slot.fixed) and has_reference(slot.case):
            waits = emergencies if slot.case.emergency else electives
            waits.append(max(start - slot.case.reference, 0))
    over = [max((score.room_end(room.id) or 0) - room.close, 0) for room in view.day.rooms]
    ahead = [each for each in score.loads.get("recovery", ()) if each.end > view.now]
    peak = max(ahead, key=lambda each: (each.load, -each.capacity), default=None)
    return Minutes(
        elective_waits=electives,
        emergency_waits=emergencies,
        overtime=sum(over),
        peak_beds=peak.load if peak else 0,
        beds=peak.capacity if peak else 0,
        running={when: sum(each > m for each in over) for when, m in _moments(view).items()},
    )


def minute_rows(score: Score) -> dict[str, int]:
    """For a table that compares schedules."""
    minutes = minutes_of(score)
    rows = {
        "Waiting, min": sum(minutes.elective_waits) + sum(minutes.emergency_waits),
        "Overtime, min": minutes.overtime,
        "Peak in recovery": minutes.peak_beds,
    }
    return rows | {f"Rooms {when}": rooms for when, rooms in minutes.running.items()}


def headline(score: Score, width: int) -> list[Line]:
    minutes = minutes_of(score)
    kinds = {"electives": minutes.elective_waits, "emergencies": minutes.emergency_waits}
    waits = [f"{kind} {mean(each):.0f} min" for kind, each in kinds.items() if each]
    running = [f"{rooms} {when}" for when, rooms in minutes.running.items()]
    figures = {
        "Average wait": ", ".join(waits) or "nobody waits",
        "Overtime": f"{minutes.overtime} min" if minutes.overtime else "none",
        "Peak in recovery": f"{minutes.peak_beds} of {minutes.beds}"
        if minutes.peak_beds
        else "none",
        "Rooms running": ", ".join(running),
    }
    unknown = unknown_penalties(score.view.day)
    if "patient" in unknown:
        figures["Average wait"] = "not known"
    if "assistants" in unknown:
        figures["Overtime"] = "not known"
        del figures["Rooms running"]
    return packed(
        [[Span(f"{name}: ", "dim"), Span(value, "heading")] for name, value in figures.items()],
        width,
    )
