"""What yesterday left undone, which today's board mentions."""

from ortui._domain.model.day import Case, Day
from ortui._domain.schedule.overnight import in_view
from ortui._reports.styled_text import listed

_EVENING = 18 * 60
_NIGHT = 22 * 60


def waiting_tonight(yesterday: Day) -> list[str]:
    """The cases that have not started, and were meant for the night or are still owed a time."""
    return [
        case.id
        for case in yesterday.cases
        if case.waiting
        if _for_the_night(case) or (case.off_schedule and (case.emergency or case.deadline))
    ]


def _for_the_night(case: Case) -> bool:
    due = max(case.reference, case.intended or 0, case.ready or 0)
    return due >= (_EVENING if case.emergency else _NIGHT)


def left_over(yesterday: Day, now: int) -> str | None:
    """What yesterday left unfinished that today's board does not show."""
    unended = [
        case.id for case in yesterday.cases if case.running if not in_view(yesterday, case, now)
    ]
    parts = []
    if waiting := waiting_tonight(yesterday):
        parts.append(f"{listed(waiting)} still waiting")
    if unended:
        parts.append(f"no end recorded for {listed(unended)}")
    return f"Yesterday: {'; '.join(parts)}." if parts else None
