"""A page of schedules side by side, and that of a room's options as booked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ortui._advice.forecast.past_days import PastDays
from ortui._advice.offer import Offer
from ortui._domain.model.room import room_name
from ortui._planning.one_room.options import Options, room_options
from ortui._reports.drawn_schedule import DrawnSchedule, as_expected
from ortui._reports.wording import sentences
from ortui._reports.wording.missed_deadlines import PlanOnShow, alarm
from ortui._reports.wording.sentences import broken_safeguards
from ortui._scoring.score import Score
from ortui._sessions.proposals.proposal import Proposal

CURRENT = "Current"
NO_PAST_DAYS = PastDays()


@dataclass(frozen=True)
class Choice:
    """One column of a comparison: a schedule, and the proposal that would put it in force."""

    title: str
    schedule: DrawnSchedule
    sentence: str
    proposal: Proposal | None = None
    """None if it changes nothing."""
    offer: Offer | None = None
    """The plan behind it, with its expected costs. None for a schedule that is judged as booked."""
    recommended: bool = False
    same_as_current: bool = False
    """It changes nobody's room or turn, though it may be a placing to confirm."""
    breaches: Sequence[str] = ()
    """A sentence for each safeguard that it breaks. Such a choice is never recommended."""

    @property
    def score(self) -> Score:
        """As booked."""
        return self.schedule.booked

    @cached_property
    def alarm(self) -> list[str]:
        """The deadlines that it misses, with their causes and remedies."""
        return alarm(self.schedule.times)


@dataclass(frozen=True)
class Choices:
    """A page of schedules to compare."""

    title: str
    choices: list[Choice]
    """The current schedule first."""
    remarks: list[str] = field(default_factory=list)
    verdict: str = ""
    """What the recommended plan gains."""

    @property
    def offers(self) -> list[Offer]:
        """Empty on a page that is judged as booked."""
        return [choice.offer for choice in self.choices if choice.offer]

    @property
    def recommended(self) -> int | None:
        """Where the star stands and the cursor starts, if any choice has one."""
        return next((k for k, choice in enumerate(self.choices) if choice.recommended), None)

    @property
    def to_confirm(self) -> int | None:
        """The recommended choice, if it is a placing that changes nothing."""
        if (number := self.recommended) and self.choices[number].same_as_current:
            return number
        return None

    @cached_property
    def first_alike(self) -> list[int]:
        """For each choice, the number of the first one with the same schedule: often its own."""
        if self.offers:
            return list(range(len(self.choices)))
        placed = [
            {
                name: (slot.case.room, slot.start, choice.score.starts[name])
                for name, slot in choice.schedule.view.slots.items()
            }
            for choice in self.choices
        ]
        pairs = zip(self.choices, placed, strict=True)
        return [0 if choice.same_as_current else placed.index(each) for choice, each in pairs]

    def alarm(self, chosen: int | None = None) -> list[str]:
        """The page's first lines: what the chosen schedule misses, or else any other shown."""
        in_turn = self.choices if chosen is None else [self.choices[chosen], *self.choices]
        late = next((choice for choice in in_turn if choice.alarm), None)
        if late is None:
            return []
        sentences = late.alarm
        if chosen and late is not self.choices[chosen]:
            plan = PlanOnShow("This plan", self.choices[chosen].schedule.times)
            sentences = alarm(late.schedule.times, plan)
        return [f"{late.title}: {sentence}" for sentence in sentences]


def _current(score: Score, past_days: PastDays) -> Choice:
    return Choice(CURRENT, as_expected(score, past_days), "Leave it as it is.")


def _of_schedule(
    title: str, current: DrawnSchedule, proposed: Score, past_days: PastDays
) -> Choice:
    if proposed.starts == current.booked.starts:
        return Choice(title, current, f"The same as {CURRENT}.", same_as_current=True)
    schedule = as_expected(proposed, past_days)
    sentence, proposal = (
        sentences.proposal(current, schedule),
        Proposal.of_schedule(current, schedule),
    )
    return Choice(
        title, schedule, sentence, proposal, breaches=broken_safeguards(current, schedule)
    )


def of_options(options: Options, past_days: PastDays) -> Choices:
    """A page of a room's options or, if none is feasible, its ways out and its fallback."""
    current, remarks = _current(options.current, past_days), []
    titled = {f"Option {k}": each for k, each in enumerate(options.options, 1)}
    if options.fallback:
        titled = {sentences.capital(kind): each for kind, each in options.ways_out.items()}
        titled["Fallback"] = options.fallback
        remarks.append(
            "No option is feasible. These are the nearest ways out. What blocks it, as booked:"
        )
        remarks += [sentences.conflict(options.fallback, each) for each in options.blocked_by]
    elif not titled:
        remarks.append(f"{options.room} has no waiting case.")
    if not options.proven:
        remarks.append("Unproven: the search was cut short, so better options may exist.")
    choices = [
        _of_schedule(title, current.schedule, each, past_days) for title, each in titled.items()
    ]
    title = f"Options for {room_name(options.room)}, as booked"
    return Choices(title, [current, *choices], remarks)


def for_room(current: Score, room: str, past_days: PastDays = NO_PAST_DAYS) -> Choices:
    """Search for a room's options, and lay them beside the current schedule."""
    return of_options(room_options(current.view, room), past_days)
