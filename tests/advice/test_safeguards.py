"""The safeguards, checked on the advice's JSON by rules that are written out again here."""

import random
import re
from dataclasses import replace

import pytest

from ortui._advice.advice import advise
from ortui._advice.best_places import places_for
from ortui._advice.candidates import candidates_for
from ortui._advice.forecast.expected_times import expected_times
from ortui._advice.replan import judge_for_replan, replan
from ortui._advice.search.judge import AdviceInputs, Judge
from ortui._advice.search.safeguards import Safeguard, breaches
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.decisions import after, decision, room_order
from ortui._domain.events.kinds.case_progress import Cancel
from ortui._domain.model.clock import hhmm, parse_time
from ortui._domain.schedule.room_queue import QueuedCase
from ortui._domain.schedule.view import view_of
from ortui._scoring.score import score
from ortui._sessions.proposals import plan_choices
from ortui._sessions.proposals.advice_report import report_advice
from ortui._simulation.engine import play_out
from ortui._simulation.sample_days import sample_day
from tests.advice.days import generated_view, grouped, times
from tests.builders import case, day

NEVER = 48 * 60


def starts(times):
    return {name: parse_time(t["start"]) for name, t in times.items() if t["start"]}


def overtime(made, times):
    ends = {room.id: [room.close] for room in made.rooms}
    for each in made.cases:
        if each.actual_end is not None:
            ends[each.room].append(each.actual_end)
    for t in times.values():
        if t["end"]:
            ends[t["room"]].append(parse_time(t["end"]))
    return {room.id: max(ends[room.id]) - room.close for room in made.rooms}


def allowance(each, start):
    if each.deadline is None:
        return 15
    return 0 if each.deadline - start < 60 else (each.deadline - start) / 4


def harms(made, expected, followed):
    old, new = starts(expected), starts(followed)
    cases = [made.case(name) for name in old if name in new]
    placed = [made.case(name) for name in new if name not in old]
    served = [c for c in cases if c.emergency and new[c.id] < old[c.id]]
    served += [c for c in placed if c.emergency]
    due = [c for c in cases if c.deadline is not None]
    later = sum(max(new[c.id], c.deadline) - max(old[c.id], c.deadline) for c in due)
    if later < 0:
        return
    if later > 0 and all(c.deadline is None for c in placed):
        yield "deadlines"
    saved = sum(overtime(made, expected).values()) - sum(overtime(made, followed).values())
    for c in cases:
        loss = new[c.id] - old[c.id]
        if c.emergency and loss > allowance(c, old[c.id]):
            if all((other.deadline or NEVER) > (c.deadline or NEVER) for other in served):
                yield f"emergency {c.id}"
        elif not c.emergency and loss > 60 and not served:
            others = (o for o in cases if o is not c)
            waiting = sum(max(old[o.id], o.reference) - max(new[o.id], o.reference) for o in others)
            if max(saved, waiting) < loss:
                yield f"elective {c.id}"


SEEDS = [*range(24), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(24, 240))]


@pytest.mark.parametrize("seed", SEEDS)
def test_advice_keeps_the_safeguards_and_tells_the_whole_truth(seed):
    view = generated_view(seed)
    report = report_advice(score(view))
    told, made, advice = report.to_json(), view.day, report.advice
    expected, followed = told["expected"], told["followed"]
    assert list(harms(made, expected, followed)) == []
    for each in report.instructions:
        if each.kind == "place":
            page = plan_choices.for_emergency(report, each.case)
            for choice in (choice for choice in page.choices if not choice.breaches):
                assert list(harms(made, expected, choice.offer.plan.times.to_json())) == []
    if advice.plan.event:
        assert expected_times(after(view, advice.plan.event), advice.basis).to_json() == followed

    old, new = starts(expected), starts(followed)
    lost = {("case", name): new[name] - old[name] for name in old if name in new}
    before, then = overtime(made, expected), overtime(made, followed)
    lost |= {("room", room): then[room] - before[room] for room in before}
    sent_for = {("case", each.id) for each in made.cases if each.sent_for is not None}
    named = {}
    on_show = {t[edge] for times in (expected, followed) for t in times.values() for edge in t}
    on_show |= {hhmm(time) for c in made.cases for time in [c.deadline] if time}
    for each in told["instructions"]:
        assert not made.case(each["case"]).block and followed[each["case"]]["room"] == each["room"]
        assert bool(each["against"]) == bool(each["losers"])
        for loser in each["losers"]:
            kind = "case" if "case" in loser else "room"
            named[kind, loser[kind]] = loser["minutes"]
            assert loser[kind] in each["against"] and str(loser["minutes"]) in each["against"]
        for time, next_day in re.findall(r"(\d\d:\d\d)( \+1 day)?", each["why"]):
            assert hhmm(parse_time(time) + 1440 * bool(next_day)) in on_show
        if each["kind"] == "early":
            assert new[each["case"]] < old[each["case"]]
    assert named == {who: m for who, m in lost.items() if m >= (5 if who in sent_for else 15)}


@pytest.mark.parametrize("seed", SEEDS[:16] + SEEDS[24:80])
def test_candidates_and_the_replan_keep_the_safeguards_too(seed):
    view = generated_view(seed)
    room = random.Random(seed).choice(view.day.rooms).id
    judge = Judge(view, AdviceInputs())
    plans = [each.plan for each in candidates_for(judge, room)]
    plans += list(replan(judge_for_replan(view, AdviceInputs()), None))[-1:]
    for plan in (plan for plan in plans if plan.event):
        followed = times(after(view, plan.event))
        assert followed.to_json() == plan.times.to_json()
        assert list(harms(view.day, times(view).to_json(), followed.to_json())) == []
        assert all(followed.view.day.case(name).cancelled is None for name in plan.event.case_ids)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(k, marks=pytest.mark.slow) for k in range(2, 20))]
)
def test_allowances_do_not_add_up_over_a_day(seed):
    put_back, limits = {}, {}

    def follow(moment):
        if not (moment.news and any(moment.view().queues.values())):
            return
        advice = advise(moment.view(), AdviceInputs(), afresh=True)
        old, new = starts(advice.expected.to_json()), starts(advice.followed.to_json())
        waiting = [c for c in map(moment.view().day.case, old) if c.waiting]
        served = [c for c in waiting if c.deadline or c.emergency if new[c.id] < old[c.id]]
        for each in (c for c in waiting if c.emergency):
            limits[each.id] = max(limits.get(each.id, 0), allowance(each, old[each.id]))
            if all((other.deadline or NEVER) > (each.deadline or NEVER) for other in served):
                put_back[each.id] = put_back.get(each.id, 0) + max(new[each.id] - old[each.id], 0)
        if advice.plan.event:
            yield advice.plan.event

    play_out(DayRecord(grouped(sample_day(seed, room_count=4))), follow)
    assert put_back and all(minutes <= limits[name] for name, minutes in put_back.items())


@pytest.mark.parametrize("seed", SEEDS[:4] + SEEDS[24:60])
def test_a_lone_new_emergency_starts_within_its_allowance_of_going_next_anywhere(seed):
    made = sample_day(seed, room_count=5)
    new = random.Random(seed).choice([each for each in made.cases if each.emergency])
    waiting = replace(new, actual_start=None, actual_end=None, cancelled=None)
    cases = (*(each for each in made.cases if not each.emergency), waiting)
    view = view_of(replace(made, cases=cases), new.arrived)
    advice = advise(view, AdviceInputs())

    def start_if_next_in(room):
        others = room_order(slot for slot in view.queue(room) if slot.id != new.id)
        event = decision(view, {room: (QueuedCase(new.id, new.arrived), *others)})
        return expected_times(after(view, event), advice.basis).start(new.id)

    soonest = min(map(start_if_next_in, made.allowed_rooms(new)))
    for plan in (advice.plan, *places_for(advice.judge, new.id)):
        assert plan.times.start(new.id) <= soonest + allowance(new, soonest)


def breaches_of(made, now, **orders):
    view = view_of(made, now)
    queued = {r: tuple(QueuedCase(*each) for each in order) for r, order in orders.items()}
    broken = breaches(times(view), times(after(view, decision(view, queued))))
    return [(each.safeguard, each.words) for each in broken]


@pytest.mark.parametrize(
    ("deadline", "allowed"), [(None, 15), ("09:59", 0), ("10:00", 15), ("13:00", 60)]
)
def test_an_emergency_may_be_put_back_by_its_allowance_and_no_more(deadline, allowed):
    made = day(case("E", arrived="09:00", intended="09:00", deadline=deadline))
    assert breaches_of(made, 540, A=[("E", 540 + allowed)]) == []
    assert breaches_of(made, 540, A=[("E", 541 + allowed)]) == [
        (Safeguard.EMERGENCY_FIRST, f"Emergency E would be put back {allowed + 1} min.")
    ]


def test_a_site_can_change_the_amounts():
    made = day(case("E", arrived="09:00"), case("1", "09:00", room="B"))
    held = {"A": [("E", 570)], "B": [("1", 630)]}
    assert [kind for kind, _ in breaches_of(made, 540, **held)] == [2, 3]
    lenient = made.with_site(safeguards={"no_deadline_allowance": 30, "elective_loss": 90})
    assert breaches_of(lenient, 540, **held) == []


def test_an_elective_may_lose_over_an_hour_only_to_save_as_much():
    def swapped(first_lasts):
        return breaches_of(
            day(case("1", "09:00", first_lasts), case("2", "09:01", 90)),
            540,
            A=[("2", 540), ("1", 541)],
        )

    assert swapped(120) == []
    assert swapped(70) == [
        (Safeguard.LARGE_LOSS, "1 would be put back 92 min, which is more than it saves.")
    ]


def test_a_missed_deadline_is_the_gravest_breach():
    made = day(case("1", "09:00", deadline="09:30"))
    assert breaches_of(made, 540, A=[("1", 580)]) == [
        (Safeguard.DEADLINE, "1 would miss its 09:30 deadline by 10 min.")
    ]


def test_a_placing_is_held_to_the_soonest_start_whatever_it_costs_others():
    ends = {"A": 200, "B": 40, "C": 100}
    running = (case(f"in {r}", "08:30", m, r, actual_start="08:30") for r, m in ends.items())
    made = day(*running, case("2", "09:10", 400, "B"), case("E", arrived="08:35"))
    made = made.with_site(penalties={"emergency_wait": 0}, priorities={"assistants": 50})
    advice = advise(view_of(made, 515), AdviceInputs())
    assert [(move.room, move.after) for move in advice.plan.moves] == [("B", None)]
    assert places_for(advice.judge, "E") == [advice.plan]


def test_a_past_cancellation_is_not_in_the_figure_that_ranks():
    view = view_of(day(case("1", "09:00"), case("2", "10:00")), 500)
    assert Judge(after(view, Cancel(500, "1")), AdviceInputs()).present.cost < 20
