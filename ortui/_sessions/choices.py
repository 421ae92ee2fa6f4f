"""The schedules that the board lays side by side."""

from dataclasses import dataclass, field, replace

from ortui._advice.advice import Advice, Forecast, RoomOutlook, expected_total
from ortui._domain.day import room_name
from ortui._planning.one_room.options import Options, room_options
from ortui._reports import words
from ortui._scoring.score import Score
from ortui._sessions.proposals import Proposal

CURRENT = "Current"


@dataclass(frozen=True)
class Choice:
    title: str
    score: Score
    sentence: str
    proposal: Proposal | None = None
    """None if it changes nothing."""
    expected: float | None = None
    recommended: bool = False
    room: str | None = None
    """A room to show even if nothing in it changes."""


@dataclass(frozen=True)
class Choices:
    title: str
    choices: list[Choice]
    """The current schedule first."""
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Outlook:
    """What the sampled futures say of one scored view."""

    current: Score
    rooms: dict[str, RoomOutlook]
    advice: Advice
    proposal: Proposal | None

    @property
    def sentence(self) -> str:
        advice = self.advice
        if not self.proposal:
            return (
                f"Leave it. No change is worth making (expected total {advice.expected_now:.1f})."
            )
        gain = f"expected total {advice.expected_now:.1f} to {advice.expected_after:.1f}"
        if (saved := advice.missed_now - advice.missed_after) > 0.02:
            gain += f", {saved:.1f} fewer missed deadlines"
        elif advice.expected_after > advice.expected_now - 0.1:
            gain += ", with fewer clashes or more time in hand"
        return f"{words.capital('; '.join(advice.words))} ({gain})."


def outlook(current: Score) -> Outlook:
    forecast = Forecast(current.view)
    advice = forecast.advice()
    proposal = (
        Proposal.of_event(current, advice.event, "; ".join(advice.words)) if advice.event else None
    )
    return Outlook(current, forecast.rooms(), advice, proposal)


def _current(score: Score) -> Choice:
    return Choice(CURRENT, score, "Leave it as it is.")


def _of_schedule(title: str, current: Score, proposed: Score) -> Choice:
    proposal = (
        None if proposed.starts == current.starts else Proposal.of_schedule(current, proposed)
    )
    return Choice(title, proposed, words.proposal(current, proposed), proposal)


def of_options(found: Options) -> Choices:
    current, remarks = found.current, []
    titled = {f"Option {k}": each for k, each in enumerate(found.options, 1)}
    if found.fallback:
        titled = {words.capital(kind): each for kind, each in found.ways_out.items()}
        titled["Fallback"] = found.fallback
        remarks.append("No option is feasible. These are the nearest ways out. What blocks it:")
        remarks += [words.conflict(found.fallback, each) for each in found.blocked_by]
    elif not titled:
        remarks.append(f"{found.room} has no waiting case.")
    if not found.proven:
        remarks.append("Unproven: the search was cut short, so better options may exist.")
    choices = [_of_schedule(title, current, each) for title, each in titled.items()]
    return Choices(f"Options for {room_name(found.room)}", [_current(current), *choices], remarks)


def for_room(current: Score, room: str) -> Choices:
    return of_options(room_options(current.view, room))


def with_outlook(found: Choices, seen: Outlook, room: str | None) -> Choices:
    """Add expected totals, and mark the advice or, if it leaves this room be, the current one."""
    view, advice = seen.current.view, seen.advice
    choices = [
        replace(
            c,
            expected=expected_total(view, c.proposal.event) if c.proposal else advice.expected_now,
        )
        for c in found.choices
    ]
    if seen.proposal and (room is None or room in advice.rooms):
        choices.append(
            Choice(
                "Advice",
                seen.proposal.promised,
                seen.sentence,
                seen.proposal,
                advice.expected_after,
                True,
            )
        )
    else:
        sentence = (
            seen.sentence
            if not seen.proposal
            else f"Leave it. No change to {room_name(room or '')} is worth making yet."
        )
        choices[0] = replace(choices[0], sentence=sentence, recommended=True)
    return replace(found, choices=choices)


def for_advice(current: Score) -> Choices:
    return Choices("Advice", [_current(current)])


def for_emergency(current: Score, name: str) -> Choices:
    forecast = Forecast(current.view)
    choices = [replace(_current(current), expected=forecast.expected_total())]
    for k, placement in enumerate(forecast.placements(name), 1):
        proposal = (
            Proposal.of_event(current, placement.event, placement.words)
            if placement.event
            else None
        )
        score = proposal.promised if proposal else current
        what = f"{placement.words}, at {current.view.day.clock.show(score.starts[name] or 0)}"
        sentence = words.proposal(current, score, what)
        choices.append(
            Choice(
                f"#{k} {placement.room}",
                score,
                sentence,
                proposal,
                placement.expected,
                k == 1,
                placement.room,
            )
        )
    return Choices(f"Where to put {name}", choices)
