"""Short menus for a patient who is held up: the reason, which patient, or a room to open."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, repeat

from ortui._advice.search.closed_rooms import RoomToOpen
from ortui._domain.model.clock import short_date
from ortui._domain.model.day import Case
from ortui._domain.schedule.view import View
from ortui._reports.wording.other_days import LeftOver
from ortui._reports.wording.sentences import capital
from ortui._tui.screens.base.menu import Menu, MenuItem
from ortui._tui.screens.live.entry_forms import describe_case

_LETTERS = "abcdefgimnoprs"
"""Without those that move in a list, and no digit, so that a time typed ahead picks nothing."""


def _lettered(items: Sequence[tuple[str, Callable[[], object]]]) -> list[MenuItem]:
    keys = chain(_LETTERS, repeat(""))
    return [MenuItem(text, pick, key) for (text, pick), key in zip(items, keys, strict=False)]


def reason_menu(
    heading: str, reasons: Sequence[str], record: Callable[[str], None], other: MenuItem
) -> Menu:
    """One letter records a usual reason. Enter takes `other`, so it never picks one unread."""
    usual = _lettered([(capital(reason), partial(record, reason)) for reason in reasons])
    return Menu(heading, [other, *usual])


def blocked_menu(view: View, pick: Callable[[Case], None]) -> Menu:
    items = [
        (f"{describe_case(view, case.id)}: {case.block.reason}", partial(pick, case))
        for case in view.blocked
        if case.block
    ]
    return Menu("Who is ready?", _lettered(items))


def left_over_menu(
    left: Sequence[LeftOver], pick: Callable[[LeftOver], None], set_aside: Callable[[], None]
) -> Menu:
    items = []
    for each in left:
        case = each.case
        known_by = ", ".join(filter(None, [case.id, case.procedure, case.room]))
        items.append((f"{known_by}: {short_date(each.date)}, {each.lacks}", partial(pick, each)))
    title, menu = "Left from earlier days", _lettered(items)
    if (never_started := sum(each.case.waiting for each in left)) > 1:
        title += " (A sets them aside)"  # a long list hides its last item
        menu.append(MenuItem(f"Set aside all {never_started} never started", set_aside, "A"))
    return Menu(title, menu)


def open_room_menu(view: View, closed: RoomToOpen, accept: Callable[[], None]) -> Menu:
    items = [MenuItem(closed.offer(view), accept), MenuItem("Leave them closed.", lambda: None)]
    return Menu(f"The rooms are closed until {view.day.clock.show(closed.closed_until)}", items)
