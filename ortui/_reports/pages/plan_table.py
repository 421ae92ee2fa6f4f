"""Plans side by side: the present one's costs, and each other's change. The rows add up."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len

from ortui._advice.offer import CALLS, Offer
from ortui._domain.model.room import room_name
from ortui._reports.pages.cost_table import Column
from ortui._reports.styled_text import Line, Span, fit, safe
from ortui._reports.wording.sentences import NAMES, capital

_LABELS = 18
_NOW = 8
_NARROWEST, _WIDEST = 10, 22
_AROUND_A_TITLE = 3
"""The cursor, and a gap."""
_NOTICEABLE = 0.05
OTHERS = "Others"


class _Row(NamedTuple):
    name: str
    tenths: list[int]
    """By plan: the present one's cost, then each other's change."""


def most_plans(width: int) -> int:
    """How many fit beside the present one."""
    return max((width - _LABELS - _NOW) // _NARROWEST, 1)


def _in_tenths(values: Sequence[float]) -> list[int]:
    """Rounded so that they add up to their rounded sum. Those nearest a half give way."""
    tenths = [round(10 * value) for value in values]
    while missing := round(10 * sum(values)) - sum(tenths):
        step = 1 if missing > 0 else -1
        place = max(range(len(values)), key=lambda k: step * (10 * values[k] - tenths[k]))
        tenths[place] += step
    return tenths


def _rows(offers: Sequence[Offer], most: int, every_stakeholder: bool) -> list[_Row]:
    """What no plan affects is folded into one row, as are the least affected beyond `most`."""
    now = offers[0].costs
    stakeholders = offers[0].judge.view.site.stakeholders

    def effect(name: str) -> float:
        changes = [abs(offer.costs[name] - now[name]) for offer in offers[1:]]
        return max(changes, default=now[name])

    affected = [name for name in now if name != CALLS and effect(name) >= _NOTICEABLE]
    kept = set(sorted(affected, key=effect, reverse=True)[: max(most - 2, 1)])
    if every_stakeholder:
        kept |= set(stakeholders)
    names = [name for name in now if name in kept]
    folded = [name for name in now if name not in kept and name != CALLS]

    columns = []
    for number, offer in enumerate(offers):
        costs = {name: offer.costs[name] - (now[name] if number else 0) for name in now}
        values = [*(costs[name] for name in names), sum(costs[name] for name in folded)]
        columns.append(_in_tenths([*values, costs[CALLS]]))
    labels = [*names, OTHERS, CALLS]
    rows = [_Row(name, list(row)) for name, *row in zip(labels, *columns, strict=True)]
    return [row for row in rows if row.name in kept or any(row.tenths)]


def _widths(columns: Sequence[Column], room: int) -> list[int]:
    """Equal ones if they fit. Otherwise the widest give way, so that few titles are cut."""
    needs = (cell_len(safe(column.title)) + _AROUND_A_TITLE for column in columns)
    widths = [min(max(need, _NARROWEST), _WIDEST) for need in needs]
    if max(widths, default=0) * len(widths) <= room:
        return [max(widths) for _ in widths]
    while sum(widths) > room:
        widths[widths.index(max(widths))] -= 1
    return widths


def plan_table(
    columns: Sequence[Column],
    offers: Sequence[Offer],
    rooms: Sequence[str],
    size: tuple[int, int],
    editing: str | None = None,
) -> list[Line]:
    """It leads with the ends of `rooms`. `editing` names the priority to pick out."""
    width, height = size
    widths = [_NOW, *_widths(columns[1:], width - _LABELS - _NOW)]

    def line(label: Line, cells: Sequence[Span]) -> Line:
        pairs = zip(cells, widths, strict=True)
        return [
            *label,
            *(cell._replace(text=fit(f" {cell.text}", w, right=True)) for cell, w in pairs),
        ]

    titles: Line = [Span(" " * _LABELS)]
    for column, room in zip(columns, widths, strict=True):
        text = fit(column.heading, room - 1).rstrip()
        role = "heading selected" if column.chosen else "heading"
        titles += [Span(" " * (room - cell_len(text))), Span(text, role, column.click)]
    lines = [titles]

    clock = offers[0].judge.view.day.clock
    for room_id in rooms:
        ends = (offer.plan.times.room_end(room_id) for offer in offers)
        cells = [
            Span("-" if end is None else clock.show(end).replace(" +1 day", "+1")) for end in ends
        ]
        lines.append(line([Span(fit(f" {capital(room_name(room_id))} ends", _LABELS))], cells))

    rows = _rows(offers, height - len(lines) - 1, every_stakeholder=editing is not None)
    for row in rows:
        lines.append(line(_label(offers[0], row.name, editing), _cells(row.tenths)))
    totals = [sum(row.tenths[number] for row in rows) for number in range(len(offers))]
    cells = [cell._replace(role=f"heading {cell.role}") for cell in _cells(totals, zero="0.0")]
    return [*lines, line([Span(fit(" Expected cost", _LABELS), "heading")], cells)]


def cost_changes(now: Offer, plan: Offer, width: int) -> list[Line]:
    """One plan's column of the table as running text, for a window with no room for the table."""
    rows = _rows([now, plan], len(now.costs), every_stakeholder=False)
    phrases = []
    for row in rows:
        _, change = _cells(row.tenths)
        if change.text:
            phrases.append([Span(f" {capital(NAMES.get(row.name, row.name))} "), change])
    totals = [sum(row.tenths[number] for row in rows) for number in range(2)]
    before, change = _cells(totals, zero="0.0")
    phrases.append([Span(f" Expected cost {before.text} ", "heading"), change])

    lines: list[Line] = [[]]
    for phrase in phrases:
        if cell_len("".join(span.text for span in (*lines[-1], *phrase))) > width:
            lines.append([])
        lines[-1] += [*phrase, Span(" ")]
    return lines


def _label(now: Offer, name: str, editing: str | None) -> Line:
    text = f" {capital(NAMES.get(name, name))}"
    site = now.judge.view.site
    if editing is None or name not in site.stakeholders:
        return [Span(fit(text, _LABELS), "dim" if name == OTHERS else "")]
    priority = f"{site.priorities.of(name):.4g}"
    role = "selected" if name == editing else "dim"
    return [Span(fit(text, _LABELS - len(priority))), Span(priority, role)]


def _cells(tenths: Sequence[int], zero: str = "") -> list[Span]:
    now, *changes = tenths
    cells = [Span(f"{now / 10:.1f}" if now else zero)]
    for change in changes:
        role = "warning" if change > 0 else "good"
        cells.append(Span(f"{change / 10:+.1f}", role) if change else Span(zero))
    return cells
