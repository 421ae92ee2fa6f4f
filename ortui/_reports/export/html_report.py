"""A printable report in one file, with no script and nothing fetched."""

from collections.abc import Iterable, Sequence

from ortui._domain.model.clock import round_up
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.double_bookings import layers
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.export import shared_tables
from ortui._reports.export.day_report import CaseRow, DayReport
from ortui._reports.gantt.time_axis import extent
from ortui._reports.html_text import html_page, html_table, html_text
from ortui._reports.pages import score_report
from ortui._reports.pages.manager_figures import tally
from ortui._reports.styled_text import cell_text
from ortui._reports.wording import sentences
from ortui._reports.wording.hold_ups import held_up
from ortui._reports.wording.import_caveats import caveats, has_reference
from ortui._reports.wording.patient_status import stage_of
from ortui._scoring.score import Score

_STYLE = """
@page { size: A4 landscape; margin: 12mm }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 13px/1.4 system-ui, sans-serif; color: #1d2530; background: #fff;
  max-width: 1100px; margin: 24px auto; padding: 0 16px }
h1 { font-size: 22px; margin: 0 } h2 { font-size: 15px; margin: 22px 0 6px; break-after: avoid }
.quiet { color: #5a6573 } .pair { display: flex; flex-wrap: wrap; gap: 0 56px; break-inside: avoid }
table { border-collapse: collapse } tr, .room { break-inside: avoid }
ul { margin: 0; padding-left: 18px }
th, td { padding: 2px 14px 2px 0; text-align: left; border-bottom: 1px solid #e2e6eb;
  overflow-wrap: anywhere }
.cases th, .cases td { overflow-wrap: break-word; max-width: 22em }
.figures td + td, .figures th + th { text-align: right; font-variant-numeric: tabular-nums }
.room { display: flex; border-bottom: 1px solid #e2e6eb }
.room > b { flex: 0 0 70px; align-self: center; overflow: hidden }
.lane { position: relative; flex: 1; height: 44px; overflow: hidden } .hours .lane { height: 20px }
.lane > * { position: absolute; overflow: hidden; white-space: nowrap; text-overflow: ellipsis;
  font-size: 11px }
.planned, .actual { padding: 0 3px; border: 1px solid; border-radius: 2px }
.planned { top: 3px; height: 15px; line-height: 13px; color: #5a6573; border-color: #9aa4b0;
  background: #fff }
.actual { top: 20px; height: 20px; line-height: 18px; background: #cfe0f3; border-color: #4a77a8 }
.emergency { background: #fbe0bd; border-color: #b36b00 } .waiting { border-style: dashed }
.caveat { border-left: 3px solid #b36b00; padding-left: 8px }
.cancelled { text-decoration: line-through }
.closed { top: 0; bottom: 0; right: 0; background: #f1f2f4 }
.hour { top: 0; bottom: 0; border-left: 1px solid #e2e6eb; padding-left: 3px; color: #5a6573 }
"""


def _text(value: object) -> str:
    return html_text(cell_text(value))


def _list(items: Iterable[str], otherwise: str) -> str:
    bullets = "\n".join(f"<li>{_text(item)}</li>" for item in items)
    return f"<ul>{bullets}</ul>" if bullets else f'<p class="quiet">{otherwise}</p>'


def _gantt(schedule: DrawnSchedule) -> str:
    view, (begin, end) = schedule.view, extent([schedule.drawn])
    planned = [s.case for s in view.slots.values() if not s.case.emergency]
    end = round_up(max([end, *(case.reference + case.expected for case in planned)]), 60)

    def box(look: str, start: int, minutes: int | None = None, label: str = "") -> str:
        place = f"left:{100 * (start - begin) / (end - begin):.2f}%"
        if minutes is not None:
            place += f";width:{100 * minutes / (end - begin):.2f}%"
        return f'<div class="{look}" style="{place}" title="{_text(label)}">{_text(label)}</div>'

    def bars(slot: Slot) -> str:
        case, drawn = slot.case, ""
        if not case.emergency and (has_reference(case) or slot.start is None):
            look = "planned cancelled" if slot.start is None else "planned"
            drawn = box(look, case.reference, case.expected, case.id)
        if slot.start is not None:
            look, label = f"actual {stage_of(slot)}", f"{case.id} {case.procedure or ''}"
            if case.emergency:
                look, label = f"{look} emergency", f"! {label}"
            drawn += box(look, slot.start, slot.duration, label)
        return drawn

    hours = range(round_up(begin, 60), end, 60)
    ruler = "".join(box("hour", hour, label=view.day.clock.time_of_day(hour)) for hour in hours)
    rows = [f'<div class="room hours"><b></b><div class="lane">{ruler}</div></div>']
    for room in view.day.rooms:
        background = box("closed", room.close) + "".join(box("hour", hour) for hour in hours)
        for slots in _lanes(schedule, room.id):
            rows.append(
                f'<div class="room"><b>{_text(room.id)}</b>'
                f'<div class="lane">{background}{"".join(map(bars, slots))}</div></div>'
            )
    return "\n".join(rows)


def _lanes(schedule: DrawnSchedule, room: str) -> list[list[Slot]]:
    """A room's cases, in further lanes where a bar or its plan would hide another."""
    slots = schedule.view.by_room[room]
    second = {each.cases[1] for each in schedule.double_bookings}
    apart = [[slot] for slot in slots if slot.id in second]
    return [*layers(slot for slot in slots if slot.id not in second), *apart]


def _case_cells(view: View, row: CaseRow) -> dict[str, str]:
    case, show = row.case, view.day.clock.show
    cells = {
        "Room": case.room,
        "Case": case.id,
        "Procedure": case.procedure or "",
        "Surgeon": case.surgeon or "",
        "Ward": case.ward or "",
        "Status": row.status,
        "Planned": show(case.reference) if has_reference(case) else "unknown",
        "Start": "",
        "End": "",
        "Minutes late": "",
        "Remarks": shared_tables.case_remarks(row),
    }
    if case.emergency:
        cells["Planned"] = f"arrived {cells['Planned']}" if has_reference(case) else "emergency"
    if row.start is not None and row.end is not None:
        cells |= {"Start": show(row.start), "End": show(row.end)}
        if has_reference(case):
            cells["Minutes late"] = f"{row.start - case.reference:+}"
    return cells


def _cases(report: DayReport) -> str:
    """Columns that no case fills are left out."""
    rows = [_case_cells(report.view, row) for row in report.cases]
    if not rows:
        return '<p class="quiet">None.</p>'
    header = [head for head in rows[0] if any(row[head] for row in rows)]
    return html_table(header, ([row[head] for head in header] for row in rows), "cases")


def _held_up(view: View) -> str:
    held = [f"{name}: {text}" for name, text in held_up(view).items()]
    return f"<h2>Held up</h2>{_list(held, '')}" if held else ""


def _equipment(score: Score) -> str:
    rows = shared_tables.equipment_rows(score)
    return (
        f"<h2>Equipment</h2>{html_table(shared_tables.EQUIPMENT_HEADER, rows, 'figures')}"
        if rows
        else ""
    )


def html_report(report: DayReport) -> str:
    view, schedule, score = report.view, report.schedule, report.schedule.booked
    booked = ", as booked" if view.timed else ""
    title = f"Operating rooms, {score_report.date_text(view)}"
    costs: list[Sequence[object]] = [
        (sentences.capital(sentences.NAMES[name]), f"{priority:g}", penalty, cost)
        for name, priority, penalty, cost in shared_tables.costs(score)
    ]
    costs += [
        ("Cancellations", "", score.cancelled, float(score.cancellation_cost)),
        (shared_tables.total_label(score), "", "", score.total),
    ]
    gaps = "".join(f'<p class="caveat">{_text(text)}</p>' for text in caveats([view.day]))
    violations = sorted(score.violations, key=lambda v: v.begin)
    broken = [sentences.conflict(score, each) for each in violations]
    broken += [each.sentence for each in schedule.double_bookings]
    body = f"""\
<p class="quiet">View: {_text(score_report.view_text(view))}. {_text(view.day.note or "")}</p>
<h2>Planned against actual</h2>
{_gantt(schedule)}
<p class="quiet">Outlined: planned. Filled: actual, or dashed if expected. ! Emergency.
Struck through: cancelled. Grey: after closing.</p>
{_held_up(view)}
<div class="pair">
<div><h2>Penalties{booked}</h2>
{html_table(("Stakeholder", "Priority", "Penalty", "Cost"), costs, "figures")}</div>
<div><h2>Figures</h2>
{html_table(("Figure", "Value"), tally(schedule.drawn).labelled(), "figures")}</div></div>
{gaps}{_equipment(schedule.drawn)}
<h2>Decisions</h2>{_list(report.decisions, "None recorded.")}
<h2>Rules broken{booked}</h2>{_list(broken, "None.")}
<h2>Cases</h2>{_cases(report)}"""
    return html_page(title, _STYLE, body)
