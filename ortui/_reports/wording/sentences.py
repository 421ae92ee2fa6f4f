"""Conflicts, cases and proposals in plain words."""

import re
from collections.abc import Collection

from ortui._advice.forecast.expected_times import SMALL_SHIFT
from ortui._advice.search.safeguards import Breach, breaches
from ortui._domain.events.decisions import Change, changes
from ortui._domain.model.room import room_name
from ortui._domain.model.site import ALL_STAKEHOLDERS
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._planning.whole_day.messages import Infeasible
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.styled_text import count, listed
from ortui._scoring.score import Charge, Score, Violation

NAMES = {name: name for name in ALL_STAKEHOLDERS} | {"patient": "patients", "ward": "wards"}
_NOTICEABLE = 0.005


def conflict(score: Score, violation: Violation) -> str:
    """Word a broken rule: when, what is short, and which cases need it."""
    view, show, rule = score.view, score.view.day.clock.show, violation.rule
    cases, begin, end = score.cases_in(violation), show(violation.begin), show(violation.end)
    placed = listed([f"{room_name(view.slots[name].case.room)} ({name})" for name in cases])
    if rule == "early":
        return (
            f"{begin} {cases[0]} starts before {_ready_when(view, view.slots[cases[0]])} at {end}"
        )
    if rule == "deadline":
        if score.starts[cases[0]] is None:
            return f"{begin} {cases[0]} has a deadline but is cancelled"
        late = violation.end - violation.begin
        return f"{begin} {placed} misses its deadline by {late} min, starting at {end}"
    span, who = f"{begin}-{end}", f"{rule} {violation.resource}"
    if rule in ("holding", "recovery"):
        present = count(violation.peak, "patient")
        return f"{span} {rule} has {present} and room for {violation.capacity}"
    if rule == "radiology":
        return f"{span} X-ray is needed in {placed}, with {count(violation.capacity, 'technician')}"
    if rule == "equipment":
        return f"{span} {_short_of(view, violation, cases)}"
    if not violation.capacity:
        return f"{span} {who} is unavailable but needed for {listed(cases)}"
    if rule == "room":
        turnover = ", turnover included" if view.site.timing.turnover else ""
        return f"{span} {listed(cases)} overlap in {who}{turnover}"
    return f"{span} {who} is needed in {placed}"


def _short_of(view: View, violation: Violation, cases: tuple[str, ...]) -> str:
    item = next(each for each in view.site.equipment if each.id == violation.resource)
    if not violation.capacity:
        return f"no {item.id} is available for {listed(cases)}"
    there = "there is 1" if violation.capacity == 1 else f"there are {violation.capacity}"
    counted = ""
    if item.turnaround:
        counted = ", counting " + ("sterilising" if item.sterilised else "its turnaround")
    return f"{item.id}: {listed(cases)} need {violation.peak} and {there}{counted}"


def _ready_when(view: View, slot: Slot) -> str:
    case = slot.case
    reasons = {
        case.ready: "the patient is ready",
        case.arrived: "it arrives",
        view.day.room(case.room).open: f"{case.room} opens",
    }
    return reasons.get(slot.earliest, f"surgeon {case.surgeon} begins")


def charge(score: Score, item: Charge) -> str:
    """Word one part of a penalty: its times and its cases."""
    show = score.view.day.clock.show
    return f"{show(item.begin)}-{show(item.end)} {listed(score.cases_in(item), 6)}"


def expected_changes(current: DrawnSchedule, proposed: DrawnSchedule) -> list[Change]:
    """The cases that a proposal changes, with their expected starts without it and with it."""
    return [
        change._replace(
            old_start=current.view.slots[change.case].start,
            new_start=proposed.view.slots[change.case].start,
        )
        for change in changes(current.booked.view, proposed.booked.starts, proposed.booked.view)
    ]


def _change_in_words(view: View, change: Change) -> str:
    name, old, new, show = change.case, change.old_start, change.new_start, view.day.clock.show
    if new is None:
        return f"cancel {name}"
    if old is None:
        return f"reinstate {name} at {show(new)}"
    if change.new_room != change.old_room:
        return f"move {name} to {room_name(change.new_room)} at {show(new)}"
    if new > old:
        return f"hold {name} {new - old} min to {show(new)}"
    if new < old:
        return f"bring {name} forward {old - new} min to {show(new)}"
    return f"rebook {name} (still expected at {show(new)})"


def changes_in_words(current: DrawnSchedule, proposed: DrawnSchedule) -> str:
    """List what differs, such as "hold C2 15 min to 10:30 and cancel C7"."""
    moved = expected_changes(current, proposed)
    moved.sort(key=lambda each: (each.old_start, each.old_room) == (each.new_start, each.new_room))
    return listed([_change_in_words(current.view, each) for each in moved], 3) or "change nothing"


def room_ends(
    current: DrawnSchedule, proposed: DrawnSchedule, rooms: Collection[str] | None = None
) -> list[str]:
    """A phrase for each room whose day would end at another time."""
    said, show = [], current.view.day.clock.show
    for room in (each for each in current.view.day.rooms if rooms is None or each.id in rooms):
        before, after, name = (
            current.times.room_end(room.id),
            proposed.times.room_end(room.id),
            room_name(room.id),
        )
        if after is None and before is not None:
            said.append(f"{name} is left empty")
        elif after is not None and before is None:
            said.append(f"{name} ends {show(after)}")
        elif after is not None and before is not None and abs(after - before) >= SMALL_SHIFT:
            said.append(f"{name} ends {show(after)}, not {show(before)}")
    return said


def effects(current: DrawnSchedule, proposed: DrawnSchedule) -> str:
    """What a proposal does to conflicts, recovery and room ends, and who gains or loses."""
    view, said = current.view, []
    if more := proposed.booked.blocking - current.booked.blocking:
        said.append(f"{'adds' if more > 0 else 'clears'} {count(abs(more), 'conflict')}")
    before, after = (each.drawn.peak("recovery", view.now) for each in (current, proposed))
    if before != after:
        said.append(f"recovery peaks at {after}, not {before}")
    if 0 < len(ends := room_ends(current, proposed)) <= 2:
        said += ends
    return "; ".join([*said, *gains(current.booked, proposed.booked)]) or "nobody gains or loses"


def breach(broken: Breach) -> str:
    return f"Breaks a safeguard: {broken.words}"


def broken_safeguards(current: DrawnSchedule, proposed: DrawnSchedule) -> list[str]:
    """A sentence for each safeguard that a proposal breaks, the gravest first."""
    return list(map(breach, breaches(current.times, proposed.times))) if current.view.timed else []


def gains(current: Score, proposed: Score) -> list[str]:
    """Whom a proposal is better for, and whom worse."""
    names, said = current.view.site.stakeholders, []
    shifts = {NAMES[name]: proposed.weighted(name) - current.weighted(name) for name in names}
    for verb, sign in (("better", -1), ("worse", 1)):
        if who := [name for name, shift in shifts.items() if shift * sign > _NOTICEABLE]:
            said.append(f"{verb} for {listed(who, len(names))}")
    return said


def ward_name(ward: str) -> str:
    """Such as "ward 3" for "3". A name such as "Ward 3" or "Day unit" stands as it is."""
    is_number = re.match(r"\d|\w\w?\b", ward) and "ward" not in ward.casefold()
    return f"ward {ward}" if is_number else ward


def signer(who: str) -> str:
    """The name in an entry's signature, without the login account that the history adds."""
    return re.sub(r" \([^()]*\)$", "", who)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def proposal(current: DrawnSchedule, proposed: DrawnSchedule) -> str:
    """One sentence: what a proposal changes, then its effects."""
    return f"{capital(changes_in_words(current, proposed))}: {effects(current, proposed)}."


def infeasible(view: View, cause: Infeasible) -> str:
    """Say why no schedule of the whole day keeps the rules."""
    show = view.day.clock.show
    if cause.move_cap:
        return "The conflicts cannot be cleared within the cap on moves. Allow more."
    slots = [view.slots[name] for name in cause.cases]
    if len(slots) == 1 and (deadline := slots[0].case.deadline) is not None and not cause.resources:
        slot, room = slots[0], slots[0].case.room
        why = f"the first start on offer is after it, from {show(view.soonest(slot))}"
        if deadline < view.now:
            why = "it has already passed"
        elif running := [
            s.id for s in view.by_room[room] if s.in_progress and view.free[room] > deadline
        ]:
            why = f"{room} is busy with {listed(running)} until {show(view.free[room])}"
        return f"{slot.id} cannot meet its deadline of {show(deadline)}: {why}."
    named = [_with_pin_and_deadline(view, slot) for slot in slots]
    rules = [f"{rule} {name}".strip() for rule, name in cause.resources]
    if cause.deadlines:
        rules.append("the deadlines")
    given = f", given {listed(rules, 8)}" if rules else ""
    who = listed(named, 8) or "The cases"
    placed = "all placed" if len(slots) > 1 else "placed"
    return f"{who} cannot be cancelled, nor {placed}{given}."


def _with_pin_and_deadline(view: View, slot: Slot) -> str:
    text = f"{slot.id} (pinned)" if slot.case.pinned else slot.id
    if slot.case.deadline is not None:
        text += f" (deadline {view.day.clock.show(slot.case.deadline)})"
    return text
