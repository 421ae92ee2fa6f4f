"""The advice with its alerts. Every page and command takes it from here."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from ortui._advice.advice import Advice, advise
from ortui._advice.explain.hints import MoveHint
from ortui._advice.explain.instructions import Instruction
from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._advice.forecast.past_days import learn_from_days
from ortui._advice.search.closed_rooms import RoomToOpen, rooms_to_open
from ortui._advice.search.judge import AdviceInputs
from ortui._advice.search.scope import RoomMoves
from ortui._domain.model.clock import hhmm, hhmm_or_none
from ortui._reports.wording.forecast_basis import basis_words
from ortui._reports.wording.missed_deadlines import MissedDeadline, at_risk
from ortui._reports.wording.room_alerts import RoomAlert, room_alerts
from ortui._reports.wording.team_shortages import TeamShortage, team_shortages
from ortui._scoring.score import Score, score
from ortui._sessions.advice_history import stored_history
from ortui._storage.days.day_store import StoredDay
from ortui._storage.days.earlier_days import EarlierDays
from ortui._storage.sites.site_file import Settings

NOTHING_TO_DO = "Nothing to change for now."


@dataclass(frozen=True)
class AdviceReport:
    """The advice for one scored view, fully worked out, so that reading it is quick."""

    current: Score
    advice: Advice
    instructions: tuple[Instruction, ...]
    attention: list[RoomAlert]
    at_risk: list[MissedDeadline]
    """What is still late if the instructions are followed."""
    shortages: list[TeamShortage]
    rooms_to_open: list[RoomToOpen]
    """For the emergencies that wait only because the rooms are closed."""

    @property
    def expected(self) -> ExpectedTimes:
        return self.advice.expected

    @property
    def hints(self) -> list[MoveHint]:
        """Beside instructions the board does not show them, so they are found when first read."""
        return self.advice.hints

    @cached_property
    def basis(self) -> str:
        return basis_words(self.advice.basis)

    @property
    def sentence(self) -> str:
        """All the advice as one text, after the first shortage of teams."""
        said = [f"{shortage.words}." for shortage in self.shortages[:1]]
        if self.instructions:
            return " ".join([*said, *(instruction.sentence for instruction in self.instructions)])
        return " ".join([*said, NOTHING_TO_DO, *(hint.words for hint in self.hints)])

    def to_json(self) -> dict[str, Any]:
        return {
            "instructions": [instruction.to_json() for instruction in self.instructions],
            "attention": [alert.to_json() for alert in self.attention],
            "at_risk": [risk.to_json() for risk in self.at_risk],
            "hints": [hint._asdict() for hint in self.hints],
            "basis": self.basis,
            "expected": self.expected.to_json(),
            "followed": self.advice.followed.to_json(),
            "blocked": self._blocked_json(),
            "unplaced": [
                {"case": case.id, "deadline": hhmm_or_none(case.deadline)}
                for case in self.current.view.unplaced
            ],
            "shortages": [shortage.to_json() for shortage in self.shortages],
            "rooms_to_open": [
                {"case": each.case, "room": each.room, "from": hhmm(each.from_)}
                for each in self.rooms_to_open
            ],
        }

    def _blocked_json(self) -> list[dict[str, str | None]]:
        instead = {each.blocked.id: each.instead for each in self.advice.stand_ins}
        return [
            {
                "case": case.id,
                "reason": case.block.reason,
                "since": hhmm(case.block.since),
                "instead": instead.get(case.id),
            }
            for case in self.current.view.blocked
            if case.block
        ]


def report_advice(current: Score, inputs: AdviceInputs | None = None) -> AdviceReport:
    """Ask for the advice, then add the alerts. Too slow for the UI thread."""
    view = current.view
    advice = advise(view, inputs or AdviceInputs())
    instructions = advice.instructions
    # These search, so they are found here and not on the UI thread that will show them.
    _ = advice.stand_ins
    if not instructions:
        _ = advice.hints
    return AdviceReport(
        current=current,
        advice=advice,
        instructions=instructions,
        attention=room_alerts(advice.expected, instructions),
        at_risk=at_risk(advice.followed),
        shortages=team_shortages(advice.expected),
        rooms_to_open=rooms_to_open(view),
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
    inputs = stored_inputs(snapshot, now, earlier, keep_electives=keep_electives)
    return report_advice(score(snapshot.record.with_site(flags).view(now)), inputs)


def stored_inputs(
    snapshot: StoredDay, now: int, earlier: EarlierDays, *, keep_electives: bool
) -> AdviceInputs:
    return AdviceInputs(
        past_days=cache(lambda: learn_from_days(earlier())),
        history=stored_history(snapshot, now),
        room_moves=RoomMoves(electives=not keep_electives),
    )
