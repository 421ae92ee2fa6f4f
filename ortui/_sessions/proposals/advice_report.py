"""The advice with its scores and alerts. Every page and command takes it from here."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from ortui._advice.advice import Advice, AdviceInputs, advise
from ortui._advice.explain.hints import MoveHint
from ortui._advice.explain.instructions import Instruction
from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._advice.forecast.forecast import RoomEndForecast
from ortui._advice.forecast.past_days import learn_from_days
from ortui._advice.search.candidate_moves import RoomMoveScope
from ortui._reports.wording.forecast_basis import basis_words
from ortui._reports.wording.missed_deadlines import MissedDeadline, at_risk
from ortui._reports.wording.room_alerts import RoomAlert, room_alerts
from ortui._reports.wording.sentences import capital
from ortui._scoring.score import Score, score
from ortui._sessions.advice_history import stored_history
from ortui._sessions.proposals.proposal import Proposal
from ortui._storage.days.day_store import StoredDay
from ortui._storage.days.earlier_days import EarlierDays
from ortui._storage.sites.site_file import Settings

NOTHING_TO_DO = "Nothing to change for now."


@dataclass(frozen=True)
class AdviceReport:
    """The advice for one scored view, fully worked out, so that reading it is quick."""

    current: Score
    advice: Advice
    rooms: dict[str, RoomEndForecast]
    instructions: tuple[Instruction, ...]
    proposal: Proposal | None
    """Following every instruction."""
    attention: list[RoomAlert]
    at_risk: list[MissedDeadline]
    """What is still late if the instructions are followed."""
    hints: list[MoveHint]

    @property
    def expected(self) -> ExpectedTimes:
        return self.advice.expected

    @cached_property
    def basis(self) -> str:
        return basis_words(self.advice.basis)

    @property
    def sentence(self) -> str:
        if self.instructions:
            return " ".join(instruction.sentence for instruction in self.instructions)
        return " ".join([NOTHING_TO_DO, *(hint.words for hint in self.hints)])

    def proposal_for(self, instruction: Instruction) -> Proposal:
        """The proposal that follows this instruction alone."""
        event = self.advice.decision([instruction.move])
        assert event
        return Proposal.of_event(self.current, event, instruction.words)

    def to_json(self) -> dict[str, Any]:
        return {
            "instructions": [instruction.to_json() for instruction in self.instructions],
            "attention": [alert.to_json() for alert in self.attention],
            "at_risk": [risk.to_json() for risk in self.at_risk],
            "hints": [hint._asdict() for hint in self.hints],
            "basis": self.basis,
        }


def report_advice(current: Score, inputs: AdviceInputs | None = None) -> AdviceReport:
    """Ask for the advice, then score it and add the alerts. Too slow for the UI thread."""
    view = current.view
    advice = advise(view, inputs or AdviceInputs())
    instructions, rooms, proposal = advice.instructions, advice.room_ends, None

    if advice.event:
        words = capital("; ".join(instruction.clause for instruction in instructions))
        proposal = Proposal.of_event(current, advice.event, words)
    return AdviceReport(
        current=current,
        advice=advice,
        rooms=rooms,
        instructions=instructions,
        proposal=proposal,
        attention=room_alerts(advice.expected, instructions),
        at_risk=at_risk(advice.followed),
        hints=advice.hints,
    )


def report_stored_advice(
    snapshot: StoredDay,
    flags: Settings,
    now: int,
    earlier: EarlierDays,
    *,
    keep_electives: bool = False,
) -> AdviceReport:
    """What a board on this stored day would say at that minute."""
    inputs = AdviceInputs(
        past_days=cache(lambda: learn_from_days(earlier())),
        history=stored_history(snapshot, now),
        scope=RoomMoveScope(electives=not keep_electives),
    )
    return report_advice(score(snapshot.record.with_site(flags).view(now)), inputs)
