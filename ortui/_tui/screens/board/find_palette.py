"""The palette that finds a case or a room in the day."""

from collections.abc import Callable, Iterator
from functools import partial

from rich.cells import cell_len
from textual.command import CommandPalette

from ortui._domain.model.room import room_name
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.styled_text import count, fit, safe
from ortui._reports.wording import case_details
from ortui._reports.wording.hold_ups import cases_without_slot
from ortui._reports.wording.patient_status import status_without_slot
from ortui._reports.wording.sentences import ward_name
from ortui._tui.app.board_app import BoardApp
from ortui._tui.widgets.palette import PaletteCommand, palette


def _cases(schedule: DrawnSchedule, pick_case: Callable[[str], None]) -> Iterator[PaletteCommand]:
    view = schedule.view
    starts = {name: schedule.times.start(name) for name in view.slots}
    slots = sorted(
        view.slots.values(), key=lambda s: (s.fixed and not s.in_progress, starts[s.id] or 0)
    )
    cases = cases_without_slot(view)
    rows = [[case.id, case.room, "", status_without_slot(case)] for case in cases]
    cases += [slot.case for slot in slots]
    for slot in slots:
        start = starts[slot.id]
        when = "" if start is None else view.day.clock.show(start)
        rows.append([slot.id, slot.case.room, when, case_details.status(schedule, slot)])
    widths = [max(cell_len(safe(text)) for text in column) for column in zip(*rows, strict=True)]
    for case, row in zip(cases, rows, strict=True):
        ward = ward_name(case.ward) if case.ward else ""
        about = [each for each in (case.procedure, case.surgeon, ward) if each]
        if case.emergency:
            about.append("emergency")
        text = "  ".join([*map(fit, row, widths), ", ".join(about)])
        names, fields = (
            [case.id, case.surgeon or case.id],
            {"ward": ward, "surgeon": case.surgeon or ""},
        )
        yield PaletteCommand(text, names, partial(pick_case, case.id), fields)


def find_palette(
    app: BoardApp,
    schedule: DrawnSchedule,
    pick_case: Callable[[str], None],
    pick_room: Callable[[str], None],
) -> CommandPalette:
    view, commands = schedule.view, list(_cases(schedule, pick_case))
    for room in view.day.rooms:
        text = f"{room_name(room.id)}: {count(len(view.queues[room.id]), 'waiting case')}"
        commands.append(PaletteCommand(text, [room.id], partial(pick_room, room.id)))
    return palette(
        app.act,
        commands,
        "Find a case, surgeon, procedure, ward or room",
        "No case or room matches.",
    )
