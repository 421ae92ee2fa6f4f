"""The pages of plans for the real day: a room's candidates, the replan, the advice, a placing."""

import threading
import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ortui._advice.best_places import places_for, staying
from ortui._advice.candidates import (
    CANDIDATES,
    candidates_for,
    judge_for_candidates,
    rooms_needed,
    serving_a_new_emergency,
)
from ortui._advice.explain.hints import barred_hints, last_cases_far_over
from ortui._advice.offer import NOW, Offer, offers
from ortui._advice.replan import MOST_INSTRUCTIONS, judge_for_replan, replan
from ortui._advice.search.judge import AdviceInputs, Judge, Plan
from ortui._domain.errors import InputError
from ortui._domain.model.room import room_name
from ortui._domain.schedule.view import View
from ortui._planning.whole_day.best_so_far import Result
from ortui._planning.whole_day.child import warm_up
from ortui._planning.whole_day.problem import Limits
from ortui._planning.whole_day.search import optimise
from ortui._reports.drawn_schedule import drawn_at
from ortui._reports.styled_text import listed
from ortui._reports.wording import sentences
from ortui._scoring.score import Score
from ortui._sessions.proposals.advice_report import NOTHING_TO_DO, AdviceReport
from ortui._sessions.proposals.choices import Choice, Choices
from ortui._sessions.proposals.proposal import Proposal

SOLVER_SECONDS = 0.7
NOTHING_BEATS_IT = "Nothing beats the present plan."


def require_a_time(view: View) -> None:
    if not view.timed:
        raise InputError("Plans for the real day need a time of day: --at HH:MM.")


def _choice(current: Score, offer: Offer) -> Choice:
    plan = offer.plan
    if plan.event is None:
        return Choice(offer.label, drawn_at(current, plan.times), "Leave it as it is.", offer=offer)
    proposal = Proposal.of_instructions(current, plan.event, offer.instructions)
    return Choice(
        title=offer.label,
        schedule=drawn_at(proposal.promised, plan.times),
        sentence="\n".join(each.sentence for each in offer.instructions),
        proposal=proposal,
        offer=offer,
        same_as_current=all(each.stays for each in offer.instructions),
        breaches=list(map(sentences.breach, offer.judge.breaches(plan))),
    )


def _page(
    title: str,
    current: Score,
    judge: Judge,
    plans: Sequence[tuple[Plan, str]],
    star: Plan | None,
    remarks: Sequence[str] = (),
) -> Choices:
    """The present plan and then these, each with its label. With no `star`, the present has it."""
    choices = [_choice(current, offer) for offer in offers(judge, plans)]
    starred = next((k for k, (plan, _) in enumerate(plans, 1) if plan is star), 0)
    choices[starred] = replace(choices[starred], recommended=True)
    return Choices(title, choices, list(remarks))


def _barred_moves(judge: Judge, rooms: Collection[str]) -> list[str]:
    """Why nothing is offered for a room that is far over, if only the room groups forbid it."""
    cases = [case for case in last_cases_far_over(judge.present) if case.room in rooms]
    hints = barred_hints(judge, judge.present, cases)
    return [f"{hint.words} You can still move it yourself." for hint in hints]


def for_room(current: Score, room: str, inputs: AdviceInputs) -> Choices:
    """The present plan and the room's three candidates."""
    view = current.view
    require_a_time(view)
    room = view.day.room(room).id
    judge = judge_for_candidates(view, inputs)
    needed = rooms_needed(view, inputs)
    found = candidates_for(judge, room, kept_free=needed.values())

    star, remarks = None, []
    if not found:
        remarks.append(f"Nothing is left that could safely be changed in {room_name(room)}.")
    elif found[0].plan.beats(judge.present):
        star = found[0].plan
    elif in_time := serving_a_new_emergency(judge, room, found):
        star = in_time
        remarks.append("The starred plan costs more, but emergencies go first.")
    else:
        remarks.append(f"{NOTHING_BEATS_IT} These are the nearest alternatives.")
    if not star:
        remarks += _barred_moves(judge, [room])
    for name, its_room in needed.items():
        kept_free = f"{room_name(its_room)} is kept free for it"
        remarks.append(f"{name} has no room yet and is not in these costs; {kept_free}.")
    return _page(f"Candidates for {room_name(room)}", current, judge, found, star, remarks)


def candidates_json(page: Choices) -> dict[str, Any]:
    now, *candidates = (offer.to_json() for offer in page.offers)
    return {"current": now, "candidates": candidates}


def _replanning(judge: Judge, cap: int | None, stop: threading.Event) -> Iterator[Plan]:
    def solver(view: View, limits: Limits) -> Result:
        return optimise(view, time_limit=SOLVER_SECONDS, limits=limits, stop=stop)

    warm_up()
    for plan in replan(judge, solver, MOST_INSTRUCTIONS if cap is None else cap):
        yield plan
        if stop.is_set():
            return


def replans(
    current: Score, inputs: AdviceInputs, cap: int | None, stop: threading.Event
) -> Iterator[Choices]:
    """The best plan for the whole day, each time that it improves. It ends once `stop` is set."""
    judge = judge_for_replan(current.view, inputs)
    shown = judge.present
    for plan in _replanning(judge, cap, stop):
        if plan is not shown:
            shown = plan
            yield _replan_page(current, judge, plan)
    if shown is judge.present:
        yield _replan_page(current, judge, shown)


def best_replan(
    current: Score, inputs: AdviceInputs, cap: int | None, stop: threading.Event | None = None
) -> Choices:
    """The last of `replans`."""
    require_a_time(current.view)
    judge = judge_for_replan(current.view, inputs)
    *_, best = _replanning(judge, cap, stop or threading.Event())
    return _replan_page(current, judge, best)


def _replan_page(current: Score, judge: Judge, plan: Plan) -> Choices:
    title = "The whole day"
    must_place = any(move.case in judge.planner.to_place for move in plan.moves)
    if plan.beats(judge.present) or must_place:
        page = _page(title, current, judge, [(plan, "Replan")], plan)
        return replace(page, verdict=_gain_words(page.offers[1]))
    barred = _barred_moves(judge, judge.view.queues)
    if not plan.moves:
        return _page(title, current, judge, [], None, [NOTHING_BEATS_IT, *barred])
    remark = f"{NOTHING_BEATS_IT} This is the nearest."
    return _page(title, current, judge, [(plan, "Replan")], None, [remark, *barred])


def _gain_words(offer: Offer) -> str:
    low, high = offer.gain_range
    if offer.gain <= 0:
        return f"It costs {-offer.gain:.1f} more, but the safeguards come first."
    words = f"It saves {offer.gain:.1f} points; on 8 such days in 10, {low:.1f} to {high:.1f}."
    if roomless := sorted(offer.judge.planner.roomless):
        words += f" {NOW} counts {listed(roomless)} as last in a room."
    return words


def replan_json(page: Choices, began: float) -> dict[str, Any]:
    """`began` is by `time.monotonic`. Where nothing beats it, the plan is the present one."""
    best = page.offers[page.recommended or 0]
    return best.to_json() | {
        "current": page.offers[0].to_json(),
        "gain": best.gain,
        "gain_range": list(best.gain_range),
        "seconds": round(time.monotonic() - began, 3),
    }


def for_advice(report: AdviceReport) -> Choices:
    """The advice, the whole plan that it is the due part of, and each instruction alone."""
    advice, judge = report.advice, report.advice.judge
    plans, remarks = [], []
    if advice.plan.moves:
        plans.append((advice.plan, "Advice"))
    else:
        remarks.append(NOTHING_TO_DO)
    if advice.whole_plan is not advice.plan:
        plans.append((advice.whole_plan, "Whole plan"))
    remarks += [hint.words for hint in report.hints]
    if len(advice.plan.moves) > 1:
        alone = judge.plans([(each.move,) for each in advice.instructions])
        plans += [(plan, f"Only {plan.moves[0].case}") for plan in alone]

    cheaper = [judge.present, *(plan for plan, _ in plans if plan is not advice.whole_plan)]
    if any(plan.cost < advice.plan.cost for plan in cheaper):
        remarks.append(
            "Another plan costs less, but the advice first meets deadlines, and starts "
            "each new emergency as soon as it can."
        )
    return _page("Advice", report.current, judge, plans, advice.plan, remarks)


def for_emergency(report: AdviceReport, name: str) -> Choices:
    """The best places for a waiting emergency or an unplaced case. The star is the advice's."""
    advice, current = report.advice, report.current
    judge, title = advice.judge, f"Where to put {name}"
    can_wait = name in judge.planner.later
    if can_wait:
        judge = Judge(judge.view, judge.inputs, judge.planner.later - {name})
    places = [plan for plan in places_for(judge, name) if plan.moves]

    star, remarks = None, []
    advised = tuple(move for move in advice.plan.moves if move.case == name)
    if can_wait:
        remarks.append(f"Leave {name} in the queue for now, and place it nearer its time.")
    elif advised:
        star = judge.plan(advised)
    elif name in judge.planner.to_place:
        star = judge.plan((staying(judge, name),))
    if star:
        places = [star, *(plan for plan in places if plan is not star)]
    places = places[:CANDIDATES]
    if not can_wait and any(plan.cost < (star or judge.present).cost for plan in places):
        remarks.append(
            "Another place costs less taken alone. The star fits the rest of the advice."
        )

    labelled: list[tuple[Plan, str]] = []
    for plan in places:
        move = plan.moves[0]
        label = f"In {room_name(move.room)}"
        if any(label == taken for _, taken in labelled):
            label = f"After {move.after}" if move.after else "Next"
        labelled.append((plan, label))
    if star and judge.breaches(star):  # it is safe only together with the rest
        star = advice.plan
        labelled.append((star, "Advice"))
    return _page(title, current, judge, labelled, star, remarks)
