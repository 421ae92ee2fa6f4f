"""Whom to tell of a decision, with times that can be kept."""

from ortui._domain.bookings import Wait
from ortui._domain.day import room_name
from ortui._domain.usage import FAR
from ortui._domain.view import View


def wait_words(view: View, name: str, wait: Wait) -> str:
    """Such as "C14 waits for a hip set, back from sterile supply at 13:40"."""
    return f"{name} waits for {awaited(view, wait)}"


def awaited(view: View, wait: Wait) -> str:
    rule, name = wait.resource
    what = {
        "room": room_name(name),
        "holding": "a place in holding",
        "recovery": "a bed in recovery",
        "radiology": "an X-ray technician",
        "equipment": f"{'an' if name[:1].lower() in tuple('aeiou') else 'a'} {name}",
    }.get(rule, f"{rule} {name}")
    if wait.until >= FAR:
        return f"{what}, and there is none for the rest of the day"
    until = view.day.clock.show(wait.until)
    if wait.case is None:
        return f"{what}, not available until {until}"
    if rule == "room":
        return f"{what}, busy with {wait.case} until {until}"
    if rule in ("surgeon", "anaesthetist"):
        there = room_name(view.slots[wait.case].case.room)
        return f"{what}, with {wait.case} in {there} until {until}"
    if rule == "equipment" and any(i.sterilised for i in view.site.equipment if i.id == name):
        return f"{what}, back from sterile supply at {until}"
    return f"{what}, free at {until}"
