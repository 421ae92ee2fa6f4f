"""The schedules that the board lays side by side, with the one recommendation among them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ortui._advice.forecast.past_days import PastDays
from ortui._advice.search.emergency_placings import Placing
from ortui._advice.search.moves import Move
from ortui._domain.events.decisions import after
from ortui._domain.model.room import room_name
from ortui._planning.one_room.options import Options, room_options
from ortui._reports.drawn_schedule import DrawnSchedule, as_expected
from ortui._reports.wording import sentences
from ortui._reports.wording.missed_deadlines import alarm, at_risk
from ortui._reports.wording.sentences import broken_safeguards
from ortui._scoring.score import Score
from ortui._sessions.proposals.advice_report import NOTHING_TO_DO, AdviceReport, report_advice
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
    expected: float | None = None
    """The figure that ranks: the mean cost over the futures, with the price of its calls."""
    recommended: bool = False
    room: str | None = None
    """A room to show even if nothing in it changes."""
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

    @property
    def recommended(self) -> int | None:
        """Where the star stands and the cursor starts; None until the advice is known."""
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
        return [f"{late.title}: {sentence}" for sentence in late.alarm] if late else []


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


def _of_advice(report: AdviceReport, proposal: Proposal) -> Choice:
    """The choice to follow every instruction."""
    advice = report.advice
    return Choice(
        title="Advice",
        schedule=as_expected(proposal.promised, advice.basis.past_days),
        sentence=report.sentence,
        proposal=proposal,
        expected=advice.expected_cost(advice.moves),
        recommended=True,
        same_as_current=all(each.stays for each in report.instructions),
    )


def of_move(title: str, report: AdviceReport, move: Move, expected_cost: float) -> Choice:
    """The choice to make one move and no other, worded with the times and losers of just that."""
    advice = report.advice
    instruction = advice.instruction(move)
    proposal = report.proposal_for(instruction)
    return Choice(
        title=title,
        schedule=as_expected(proposal.promised, advice.basis.past_days),
        sentence=instruction.sentence,
        proposal=proposal,
        expected=expected_cost,
        same_as_current=instruction.stays,
        breaches=list(map(sentences.breach, advice.safeguard_breaches(proposal.promised.view))),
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
    return Choices(f"Options for {room_name(options.room)}", [current, *choices], remarks)


def for_room(current: Score, room: str, past_days: PastDays = NO_PAST_DAYS) -> Choices:
    """Search for a room's options, and lay them beside the current schedule."""
    return of_options(room_options(current.view, room), past_days)


def for_advice(current: Score, past_days: PastDays = NO_PAST_DAYS) -> Choices:
    """A page with only the current schedule, to which `with_advice` adds the advice."""
    return Choices("Advice", [_current(current, past_days)])


def with_advice(page: Choices, report: AdviceReport, room: str | None) -> Choices:
    """Add expected costs. Star the advice or, if it leaves `room` alone, the current schedule."""
    view, advice = report.current.view, report.advice
    unchanged = advice.expected_cost(())

    def expected_cost(choice: Choice) -> float:
        if not choice.proposal:
            return unchanged
        return advice.expected_cost_of_schedule(after(view, choice.proposal.event))

    choices = [replace(choice, expected=expected_cost(choice)) for choice in page.choices]
    changes = [each for each in report.instructions if not each.stays]
    touched = {name for each in changes for name in (each.room, view.day.case(each.case).room)}
    if report.proposal and (room is None or room in touched):
        choices.append(_of_advice(report, report.proposal))
    else:
        said = [f"Nothing to change in {room_name(room)} for now." if room else NOTHING_TO_DO]
        said += [hint.words for hint in report.hints if room in (None, hint.room)]
        choices[0] = replace(choices[0], sentence=" ".join(said), recommended=True)
    return replace(page, choices=choices)


def for_emergency(current: Score, name: str, report: AdviceReport | None = None) -> Choices:
    """A page of places for an emergency, the advised one first.

    The expected costs assume that the rest of the advice is followed.
    """
    report = report or report_advice(current)
    advice = report.advice
    advised = any(instruction.case == name for instruction in report.instructions)
    placings = advice.placings(name)
    left = _current(current, advice.basis.past_days)
    choices = [replace(left, expected=advice.expected_cost_if_left(name))]
    if advised and report.proposal:
        best = _placed(report, placings[0])
        if best.breaches:  # it keeps the safeguards only together with the rest of the advice
            choices += [best, _of_advice(report, report.proposal)]
        else:
            choices.append(replace(best, recommended=True))
    else:
        sentence = f"Leave {name} where it is."
        if current.view.day.case(name).unplaced:
            sentence = f"Leave {name} in the queue for now, and place it nearer its time."
        choices[0] = replace(
            choices[0], sentence=sentence, recommended=True, room=placings[0].move.room
        )
    in_time = not _misses(choices[-1], name)
    for placing in (each for each in placings[1:] if advice.decision([each.move])):
        choice = _placed(report, placing)
        if any(choice.room == other.room for other in choices[1:]):
            ahead = placing.move.after
            choice = replace(choice, title=f"After {ahead}" if ahead else "Next")
        if not (in_time and _misses(choice, name)):
            choices.append(choice)
    return Choices(f"Where to put {name}", choices)


def _misses(choice: Choice, name: str) -> bool:
    return any(risk.case.id == name for risk in at_risk(choice.schedule.times))


def _placed(report: AdviceReport, placing: Placing) -> Choice:
    room = placing.move.room
    choice = of_move(f"In {room_name(room)}", report, placing.move, placing.expected_cost)
    return replace(choice, room=room)
