"""The three options by plain enumeration, written straight from the model. Also a test oracle."""

from collections.abc import Iterator

from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._scoring.score import Score, score_all

_BATCH = 2000


def soonest(view: View, slot: Slot) -> int:
    if slot.case.emergency:
        return slot.earliest
    notice = view.now + view.site.timing.notice
    return max(slot.earliest, notice if slot.start is None else min(slot.start, notice))


def _chains(view: View, queue: list[Slot], free: int) -> Iterator[dict[str, int]]:
    if not queue:
        yield {}
        return
    slot, timing = queue[0], view.site.timing
    low = max(soonest(view, slot), free)
    first = -(-low // timing.step) * timing.step
    offered = {*range(first, max(first, slot.position) + timing.max_break + 1, timing.step)}
    offered = (
        {slot.position} if slot.case.pinned else offered | {slot.position, slot.case.reference}
    )
    for start in sorted(each for each in offered if each >= low):
        for rest in _chains(view, queue[1:], start + slot.duration + timing.turnover):
            yield {slot.id: start, **rest}


def every_schedule(view: View, room: str) -> list[dict[str, int]]:
    return list(_chains(view, view.queue(room), view.free[room]))


def enumerate_options(view: View, room: str) -> list[Score]:
    names, schedules, ranked = view.queues[room], every_schedule(view, room), []
    for k in range(0, len(schedules) * bool(names), _BATCH):
        for each in score_all(view.only(names), schedules[k : k + _BATCH]):
            if not each.blocking:
                starts = [each.starts[name] or 0 for name in names]
                moved = sum(
                    abs(s - view.slots[n].position) for n, s in zip(names, starts, strict=True)
                )
                ranked.append((round(each.total + 1e-9, 6), moved, starts))
    chosen: list[list[int]] = []
    for *_, starts in sorted(ranked):
        gaps = (max(abs(a - b) for a, b in zip(starts, other, strict=True)) for other in chosen)
        if len(chosen) < 3 and all(gap >= 15 for gap in gaps):
            chosen.append(starts)
    return score_all(view, [dict(zip(names, starts, strict=True)) for starts in chosen])
