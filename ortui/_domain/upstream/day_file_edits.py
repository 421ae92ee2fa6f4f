"""What an edit to a day file changed, and whether its journal still means the same cases."""

from collections.abc import Iterable
from dataclasses import fields

from ortui._domain.model.day import Case, Day
from ortui._domain.model.partial_fields import CaseFields, RoomFields
from ortui._domain.model.room import Room
from ortui._domain.upstream.same_case import normalised, procedures_clash


def describe(day: Day, case: Case) -> str:
    """Such as "Hip, S1, OR1 09:00"."""
    place = f"{case.room or 'no room'} {day.clock.show(case.reference)}"
    return ", ".join(filter(None, (case.procedure, case.surgeon, place)))


def _likeness(first: Case, second: Case) -> int:
    procedure = normalised(first.procedure) == normalised(second.procedure)
    rest = ("surgeon", "room", "reference", "expected")
    return 3 * int(procedure) + sum(getattr(first, key) == getattr(second, key) for key in rest)


def passed_on(old: Day, new: Day, names: Iterable[str]) -> list[str]:
    """In words, each of these ids that may stand for another case in `new` than it did in `old`.

    A file's ids may be no more than positions, so any sign that one has passed on is enough.
    """
    before, after = ({case.id: case for case in day.cases} for day in (old, new))
    altered = [case for case in new.cases if before.get(case.id) != case]
    reassigned = []
    for name in sorted(before.keys() & after.keys() & set(names)):
        was, now = before[name], after[name]
        if was == now:
            continue
        moved = any(_likeness(was, other) > _likeness(was, now) for other in altered)
        if moved or procedures_clash(was.procedure, now.procedure):
            reassigned.append(f"{name} was {describe(old, was)} and is now {describe(new, now)}")
    return reassigned


def changes(old: Day, new: Day) -> list[str]:
    """One line for each room, person or case that was added, removed or changed."""
    lines = []
    for kind in ("rooms", "surgeons", "anaesthetists", "cases"):
        before, after = ({each.id: each for each in getattr(day, kind)} for day in (old, new))
        for name in {**before, **after}:
            was, now, label = before.get(name), after.get(name), f"{kind[:-1]} {name}"
            if was is None or now is None:
                about = f" ({describe(new, was or now)})" if kind == "cases" else ""  # type: ignore[arg-type]
                lines.append(f"{label} {'added' if now else 'removed'}{about}")
            elif was != now:
                keys = (f.name for f in fields(was) if getattr(was, f.name) != getattr(now, f.name))
                told = (
                    change_words(new, key, getattr(was, key), getattr(now, key)) for key in keys
                )
                lines.append(f"{label}: {', '.join(told)}")
    return lines


def field_changes(day: Day, item: Case | Room, fields: CaseFields | RoomFields) -> list[str]:
    """In words, each of `fields` that would change a case or a room."""
    return [
        change_words(day, key, getattr(item, key), new)
        for key, new in fields.items()
        if getattr(item, key) != new
    ]


def change_words(day: Day, key: str, old: object, new: object) -> str:
    """Such as "planned 08:00 to 08:30"."""

    def words(value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, int):
            return f"{value} min" if key in ("expected", "estimate") else day.clock.show(value)
        if isinstance(value, tuple):
            return ("-" if value and isinstance(value[0], int) else " and ").join(map(words, value))
        return str(value or "")

    label = key.strip("_").replace("_", " ")
    if old is None:
        return f"{label} {words(new)}"
    return f"{label} {words(old) or 'none'} to {words(new) or 'none'}"
