"""What every start goes by: which case is first, and what the started ones are using."""

from ortui._domain.schedule.resources_in_use import ResourcesInUse
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View


def urgency(slot: Slot) -> int:
    """A sort key: of the cases that could start in one minute, the earliest deadline is first."""
    return FAR if slot.case.deadline is None else slot.case.deadline


def resources_in_use(view: View) -> ResourcesInUse:
    """What the view's fixed cases are using."""
    in_use = ResourcesInUse()
    for slot in view.slots.values():
        if slot.fixed and slot.start is not None:
            in_use.book(view.day, slot, slot.start)
    return in_use
