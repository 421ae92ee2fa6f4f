"""A room's candidates and the replan: what they are, what they cost, and how they are told."""

import random
import re
import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest
from rich.cells import cell_len

import ortui
from ortui._advice.advice import advise
from ortui._advice.candidates import candidates_for, furthest_behind
from ortui._advice.offer import offers
from ortui._advice.replan import judge_for_replan, proposed_moves, replan
from ortui._advice.search.judge import AdviceInputs, Judge
from ortui._advice.search.surgeons import vying_for_a_surgeon
from ortui._domain.events.decisions import after
from ortui._domain.model.day import NO_ROOM
from ortui._domain.schedule.view import view_of
from ortui._planning.whole_day.mip.in_process import optimise_here
from ortui._reports.styled_text import plain
from ortui._scoring.score import score
from ortui._sessions.proposals import plan_choices
from ortui._sessions.proposals.comparison_layout import HowShown, comparison
from ortui._simulation.sample_days import sample_day
from ortui._storage.days.day_file import read_day, write_day
from tests.advice.days import generated_view, grouped
from tests.builders import SAMPLES, case, day
from tests.scoring.wider_days import wider_day

INPUTS = AdviceInputs()
OVERRUNNING = day(
    case("1", "08:00", 240, actual_start="08:00", estimate=420, surgeon="S"),
    case("2", "12:00", 180, surgeon="T"),
    case("3", "15:00", 45, surgeon="U"),
    case("4", "08:00", 20, "B", actual_start="08:00", actual_end="08:20"),
)


def solver(view, limits):
    return optimise_here(view, time_limit=60, limits=limits, nodes=1)


@pytest.mark.parametrize("seed", range(24))
def test_the_scorer_and_its_twin_agree_on_the_expected_cost(seed):
    view = view_of(wider_day(seed, cases=10), 500) if seed % 2 else generated_view(seed)
    judge = Judge(view, INPUTS)
    for offer in offers(judge, candidates_for(judge, view.day.rooms[0].id)):
        assert offer.expected_cost == pytest.approx(offer.plan.cost)
        assert set(view.site.stakeholders) < set(offer.costs)


@pytest.mark.parametrize("seed", range(16))
def test_candidates_are_about_their_room_different_ranked_and_short(seed):
    view = generated_view(seed)
    room = random.Random(seed).choice(view.day.rooms).id
    page = plan_choices.for_room(score(view), room, INPUTS)
    now, *candidates = page.offers
    ranks = [(each.plan.minutes_late, each.plan.cost) for each in candidates]
    assert ranks == sorted(ranks)
    assert len({str(each.plan.times.to_json()) for each in candidates}) == len(candidates) <= 3
    assert page.recommended == int(bool(candidates) and candidates[0].plan.beats(now.plan))
    assert any(text.startswith("Nothing") for text in page.remarks[:1]) == (page.recommended == 0)
    for instruction in (each for offer in candidates for each in offer.instructions):
        assert room in (instruction.room, view.day.case(instruction.case).room)
        assert not instruction.stays
        lines = instruction.summary.split("\n")
        assert len(lines) <= 2
        assert max(map(len, lines)) <= 78
    assert all(1 <= len(each.instructions) <= 3 for each in candidates)


@pytest.mark.parametrize("seed", range(0, 16, 2))
@pytest.mark.parametrize("height", [20, 60])
def test_the_rows_on_the_page_add_up_to_its_one_total(seed, height):
    view = generated_view(seed)
    room = view.day.rooms[0].id
    page = plan_choices.for_room(score(view), room, INPUTS)
    if not page.offers[1:]:
        pytest.skip("this room has no candidate")
    lines = plain(comparison(page, [room], 79, HowShown(1, height))).splitlines()
    headings = (k for k, line in enumerate(lines) if re.match(rf" {{18,}}★?Now| {room} ends", line))
    first = max(headings)
    last = next(k for k, line in enumerate(lines) if line.startswith(" Expected cost"))
    for offer, total in zip(page.offers, re.finditer(r"[-+]?\d+\.\d", lines[last]), strict=True):
        cells = (line[total.end() - 7 : total.end()] for line in lines[first + 1 : last])
        assert sum(float(cell.strip() or 0) for cell in cells) == pytest.approx(float(total[0]))
        real = offer.expected_cost if offer is page.offers[0] else -offer.gain
        assert float(total[0]) == pytest.approx(real, abs=0.051)


def test_the_labels_say_truly_how_candidates_differ():
    page = plan_choices.for_room(score(view_of(grouped(OVERRUNNING), 705)), "A", INPUTS)
    now, best, *others = page.offers
    assert best.gain > 1
    assert len(others) == 2
    assert len({each.label for each in page.offers}) == 4
    (same,) = (each for each in others if each.label == "Same rooms")
    assert {move.room for move in same.plan.moves} == {"A"}
    assert best.plan.times.room_end("A") < now.plan.times.room_end("A") - 60


def test_with_no_room_groups_a_short_case_goes_before_a_long_one_that_is_not_ready():
    found = day(
        case("1", "09:00", 180, ready="11:30"), case("2", "12:00", 90), case("3", "13:30", 90)
    )
    page = plan_choices.for_room(
        score(view_of(found.with_site(timing={"notice": 0}), 540)), "A", INPUTS
    )
    best = page.offers[page.recommended]
    assert best.plan.times.view.queues["A"][0] != "1"
    assert best.plan.times.room_end("A") < page.offers[0].plan.times.room_end("A") - 60


def test_where_nothing_beats_the_present_plan_it_says_so_first():
    found = day(case("1", "08:00", 30), case("2", "10:00", 30), case("3", "12:00", 30))
    found = found.with_site(advice={"level": "quiet"})
    page = plan_choices.for_room(score(view_of(found, 480)), "A", INPUTS)
    assert page.recommended == 0
    assert len(page.offers) == 4
    assert plain(comparison(page, ["A"], 79)).startswith(" Nothing beats the present plan.")


def test_no_candidate_takes_the_room_that_a_queued_emergency_needs():
    urgent = replace(case("E", arrived="11:40", deadline="12:30"), room=NO_ROOM)
    found = grouped(replace(OVERRUNNING, cases=(*OVERRUNNING.cases, urgent)))
    page = plan_choices.for_room(score(view_of(found, 705)), "A", INPUTS)
    assert {each.room for offer in page.offers for each in offer.instructions} == {"A"}
    assert page.remarks[-1] == "E has no room yet and is not in these costs; B is kept free for it."
    assert page.offers[0].costs["missed deadlines"] == 0


def test_a_page_with_no_star_names_the_move_that_only_the_room_groups_forbid():
    late = day(
        case("1", "08:00", 240, actual_start="08:00", estimate=540),
        case("2", "12:00", 180),
        case("4", "08:00", 20, "B", actual_start="08:00", actual_end="08:20"),
    )
    current = score(view_of(late, 600))
    for page in (
        plan_choices.for_room(current, "A", INPUTS),
        plan_choices.best_replan(current, INPUTS, None),
    ):
        assert page.recommended == 0
        assert page.remarks[-1].startswith("Moving 2 to B would help")
        assert "No room group allows it." in page.remarks[-1]


def test_an_alarm_names_the_room_of_the_plan_that_meets_the_deadline():
    urgent = case("E", room="A", arrived="11:40", deadline="12:30")
    found = grouped(replace(OVERRUNNING, cases=(*OVERRUNNING.cases, urgent)))
    page = plan_choices.best_replan(score(view_of(found, 705)), INPUTS, None)
    assert "This plan starts it in B at" in page.alarm(1)[0]
    assert "Put next in B" in page.alarm(0)[0]


def test_changing_priorities_ranks_again():
    def best(**priorities):
        found = grouped(OVERRUNNING).with_site(priorities=priorities)
        return candidates_for(Judge(view_of(found, 705), INPUTS), "A")[0].plan.moves

    assert best() != best(logistics=0, assistants=0, patient=0, ward=0, recovery=50)


def test_long_names_in_any_script_still_fit_two_lines():
    name = "膝関節置換術 [left] " * 6
    cases = [
        replace(each, procedure=name, id=each.id * 9, surgeon="Dr " + "x" * 40)
        for each in OVERRUNNING.cases[1:]
    ]
    found = grouped(replace(OVERRUNNING, cases=(OVERRUNNING.cases[0], *cases)))
    page = plan_choices.for_room(score(view_of(found, 705)), "A", INPUTS)
    lines = [
        line
        for offer in page.offers
        for each in offer.instructions
        for line in each.summary.split("\n")
    ]
    assert lines
    assert max(map(cell_len, lines)) <= 78


def test_a_surgeon_who_is_still_in_another_room_is_the_thing_to_check():
    cases = [replace(each, surgeon="S") for each in OVERRUNNING.cases]
    found = grouped(replace(OVERRUNNING, cases=tuple(cases), site=OVERRUNNING.site))
    page = plan_choices.for_room(score(view_of(found, 840)), "B", INPUTS)
    assert re.search(
        r"Check: S is in A until about 1\d:\d\d\.", page.offers[1].instructions[0].summary
    )


def test_a_surgeon_shown_in_two_rooms_at_once_is_noticed():
    together = day(case("1", "09:00", 120, surgeon="S"), case("2", "09:00", 120, "B", surgeon="S"))
    as_booked = SimpleNamespace(view=view_of(together, 480))
    assert vying_for_a_surgeon(as_booked) == {"1", "2"}
    in_turn = day(case("1", "09:00", 120, surgeon="S"), case("2", "11:00", 120, "B", surgeon="S"))
    assert vying_for_a_surgeon(SimpleNamespace(view=view_of(in_turn, 480))) == set()


@pytest.mark.parametrize("seed", range(6))
def test_no_candidate_shows_a_surgeon_in_two_rooms_at_once(seed):
    view = view_of(grouped(sample_day(seed)), 600)
    judge = Judge(view, INPUTS)
    candidates = candidates_for(judge, furthest_behind(judge.present.times))
    assert candidates
    for plan, _ in candidates:
        newly = vying_for_a_surgeon(plan.times) - vying_for_a_surgeon(judge.present.times)
        assert newly.isdisjoint(move.case for move in plan.moves)


def test_a_move_is_not_due_while_its_surgeon_has_an_earlier_case_elsewhere():
    found = day(case("1", "09:00", 180, surgeon="S"), case("2", "12:00", 60, surgeon="S"))
    timeline = Judge(view_of(found, 540), INPUTS).present.timeline
    assert timeline.with_its_surgeon(found.case("2"), 545, same_room=["1"]) == 545
    assert timeline.with_its_surgeon(found.case("2"), 545, same_room=[]) > 640


def undoes(first, second, view):
    """Whether the second plan puts a case of the first back in its room and its turn."""
    return any(
        second.times.view.queues[room] == view.queues[room] != first.times.view.queues[room]
        for room in view.queues
    )


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_asking_again_in_the_same_minute_undoes_nothing(seed):
    view = generated_view(seed)
    if not any(view.queues.values()):
        return
    room = furthest_behind(Judge(view, INPUTS).present.times)

    def starred_candidate(view):
        page = plan_choices.for_room(score(view), room, INPUTS)
        return page.offers[page.recommended].plan

    def advice(view):
        return advise(view, INPUTS).plan

    def replanned(view):
        page = plan_choices.best_replan(score(view), INPUTS, None, stop=threading.Event())
        return page.offers[page.recommended].plan

    for ask in (advice, starred_candidate, replanned)[: 2 + (seed < 8)]:
        first = ask(view)
        if first.event:
            assert not undoes(first, ask(after(view, first.event)), view)


@pytest.mark.parametrize("cap", [0, 1, 3])
def test_the_replan_keeps_its_cap_and_each_step_is_better(cap):
    judge = judge_for_replan(view_of(grouped(sample_day(3)), 720), INPUTS)
    steps = list(replan(judge, solver, cap))
    calls = [move for move in steps[-1].moves if move.case not in judge.planner.to_place]
    assert min(cap, 1) <= len(calls) <= cap
    ranks = [(plan.minutes_late, plan.steered_by) for plan in steps]
    assert ranks == sorted(ranks, reverse=True)


def test_its_gain_is_measured_on_futures_that_the_search_did_not_see():
    view = view_of(grouped(OVERRUNNING), 705)
    judge = judge_for_replan(view, INPUTS)
    *_, best = replan(judge, None)
    assert best.cost != best.steered_by
    assert judge.present.cost == Judge(view, INPUTS).present.cost


def test_highs_proposes_rooms_and_orders_on_the_expected_day():
    judge = Judge(view_of(grouped(OVERRUNNING), 705), INPUTS)
    assert ("2", "B") in [move[:2] for move in proposed_moves(judge, judge.present.times, solver)]


def test_a_stopped_replan_still_gives_an_answer():
    stop = threading.Event()
    stop.set()
    (page,) = plan_choices.replans(score(view_of(grouped(OVERRUNNING), 705)), INPUTS, None, stop)
    assert page.offers[0].label == "Now"


def test_the_commands_and_the_api_give_the_same_plans(cli, tmp_path):
    write_day(grouped(OVERRUNNING), path := tmp_path / "day.toml")
    loaded = ortui.load_day(path)
    options = cli("options", path, "--room", "A", "--at", "11:45", "--expected", "--json").json
    assert options == ortui.candidates(loaded, "A", "11:45")
    assert options["current"]["instructions"] == []
    for plan in (options["current"], *options["candidates"]):
        assert sum(plan["costs"].values()) == pytest.approx(plan["expected_cost"])

    out = tmp_path / "out.toml"
    found = cli("optimise", path, "--at", "11:45", "--expected", "--json", "--out", out).json
    assert found["followed"] == ortui.replan(loaded, "11:45")["followed"]
    assert found["current"] == options["current"]
    assert found["gain"] == pytest.approx(
        found["current"]["expected_cost"] - found["expected_cost"]
    )
    assert found["gain_range"][0] <= found["gain"] <= found["gain_range"][1]
    assert ortui.advise(ortui.load_day(out), "11:45")["expected"] == found["followed"]
    assert read_day(out).case("2").room == "B"


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("options --room OR1 --expected", "need a time of day"),
        ("options --room OR99 --expected --at 10:00", "no room 'OR99'"),
        ("optimise --expected --at 10:00 --fresh", "--fresh does not go with --expected"),
        ("optimise --at 10:00 --max-instructions 2", "--max-instructions needs --expected"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(cli, words, said):
    command, *flags = words.split()
    found = cli(command, SAMPLES[0], *flags)
    assert found.code == 2
    assert said in found.err


@pytest.mark.parametrize("policy", ["candidates", "replan"])
def test_as_policies_they_act_only_at_their_times(cli, tmp_path, policy):
    first = replace(OVERRUNNING.cases[0], actual_end=900)
    found = grouped(replace(OVERRUNNING, cases=(first, *OVERRUNNING.cases[1:])))
    write_day(found, path := tmp_path / "day.toml")
    (played,) = cli("simulate", path, "--policy", policy, "--times", "11:45", "--json").json["days"]
    assert {each["at"] for each in played["instructions"]} == {"11:45"}
    assert played["total"] < cli("simulate", path, "--json").json["mean_total"]
