import shutil

import pytest

import ortui
from ortui._advice.advice import advise, check_times
from ortui._advice.candidates import furthest_behind
from ortui._advice.search.history import AdviceHistory
from ortui._advice.search.judge import AdviceInputs
from ortui._advice.search.moves import MovePlanner
from ortui._advice.search.scope import RoomMoves
from ortui._domain.events.decisions import after
from ortui._domain.schedule.view import view_of
from ortui._scoring.score import score
from ortui._sessions.day_sources import open_days
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.proposals import choices, plan_choices
from ortui._sessions.proposals.advice_report import report_advice
from ortui._sessions.replay.replay_session import ReplaySession
from ortui._storage.days.day_file import read_day, write_day
from ortui._storage.days.day_store import DayStore
from tests.advice.days import grouped
from tests.builders import SAMPLES, case, day, random_day

DONE_IN_B = case("0", "08:00", 20, "B", actual_start="08:00", actual_end="08:20")


def told(view, **context):
    return [(i.kind, i.case, i.room) for i in advise(view, AdviceInputs(**context)).instructions]


def busy_and_empty(**emergency):
    running = case("1", "08:00", 300, actual_start="08:00", surgeon="S")
    return view_of(day(running, DONE_IN_B, case("E", arrived="08:30", **emergency)), 510)


def three_hours_over(**second):
    running = case("1", "08:00", 240, actual_start="08:00", estimate=420, surgeon="S")
    return day(running, case("2", "12:00", 240, surgeon="T", **second), DONE_IN_B)


def test_an_emergency_is_sent_to_an_empty_room():
    (instruction,) = advise(busy_and_empty(), AdviceInputs()).instructions
    assert instruction.words == "Move E (no urgency given) from A to B, as its next case"
    assert instruction.why == "it starts now, not 13:00"
    (later,) = advise(view_of(busy_and_empty().day, 519), AdviceInputs()).instructions
    assert later.move == instruction.move
    assert told(busy_and_empty(), room_moves=RoomMoves(False, False)) == []


@pytest.mark.parametrize("tied", [{"rooms": ("A",)}, {"pinned": True}])
def test_but_not_where_it_may_not_go_and_a_confirmation_is_no_instruction(tied):
    assert told(busy_and_empty(**tied)) == []


def test_an_elective_leaves_an_overrunning_room_within_its_group():
    (instruction,) = advise(view_of(grouped(three_hours_over()), 705), AdviceInputs()).instructions
    assert (instruction.kind, instruction.case, instruction.room) == ("move", "2", "B")
    assert instruction.summary.splitlines() == [
        "Move 2 A > B at 12:15 (was 15:00)                       saves 183 min overtime",
        "  B gets 26 min more overtime.",
    ]
    assert instruction.sentence == (
        "Move 2 (T) from A to B, as its next case: it starts at 12:15, not 15:00, and A ends at "
        "15:00, not 19:29; B then ends at 16:26. Against: B gets 26 min more overtime."
    )
    assert told(view_of(three_hours_over(rooms=("A", "B")), 705)) == [("move", "2", "B")]
    kept = told(view_of(grouped(three_hours_over()), 705), room_moves=RoomMoves(electives=False))
    assert all(room == "A" for _, _, room in kept)


def test_a_room_already_far_over_is_not_given_more_for_nothing():
    far_over = case("1", "08:00", 780, actual_start="08:00", estimate=780)
    found = grouped(day(far_over, case("3", "15:00", 150, "B")))
    found = found.with_site(priorities={"patient": 0.1, "ward": 0.1})
    assert all(room == "B" for _, _, room in told(view_of(found, 900)))


def test_a_move_that_no_group_allows_is_mentioned():
    report = report_advice(score(view_of(three_hours_over(), 705)))
    assert not report.instructions and [flag.kind for flag in report.attention] == ["overtime"]
    assert (
        "Moving 2 (T) to B would help" in report.sentence
        and "No room group allows it" in report.sentence
    )


def test_but_not_all_day():
    reports = (
        report_advice(score(view_of(three_hours_over(), now))) for now in range(540, 900, 30)
    )
    assert sum("No room group" in report.sentence for report in reports) == 2


def test_a_move_that_can_wait_is_not_asked_for_yet():
    report = report_advice(score(view_of(grouped(three_hours_over(ready="12:00")), 540)))
    assert not report.instructions and "That can wait until about 11:25" in report.sentence


def test_a_dismissed_instruction_returns_only_if_far_more_hangs_on_it():
    view = view_of(grouped(three_hours_over()), 705)
    history = AdviceHistory(dismissed={"2": advise(view, AdviceInputs()).instructions[0].gain})
    assert told(view, history=history) == []
    urgent = view_of(grouped(three_hours_over(deadline="13:00")), 705)
    assert told(urgent, history=history) == [("move", "2", "B")]


def test_a_colleague_and_the_command_know_of_a_dismissal(tmp_path, cli):
    write_day(grouped(three_hours_over()), path := tmp_path / "day.toml")
    session = LiveSession(DayStore(path), starts_at=705)
    (instruction,) = report_advice(session.score, session.advice_inputs).instructions
    assert cli("advise", path, "--at", "11:45", "--json").json["instructions"] == [
        instruction.to_json()
    ]
    session.turn_down(instruction)
    other = LiveSession(DayStore(path), starts_at=706)
    assert report_advice(other.score, other.advice_inputs).instructions == ()
    assert ortui.advise(ortui.load_day(path), "11:50")["instructions"] == []
    session.undo()
    assert report_advice(session.score, session.advice_inputs).instructions == (instruction,)


def test_the_level_makes_it_quieter_or_keener():
    def count(level):
        days = (read_day(path).with_site(advice={"level": level}) for path in SAMPLES[2:5])
        views = (view_of(found, now) for found in days for now in (720, 810))
        return sum(kind != "place" for view in views for kind, _, _ in told(view))

    assert count("quiet") < count("keen")


def test_advice_stands_until_there_is_news():
    found = grouped(three_hours_over())
    said = [advise(view_of(found, now), AdviceInputs()).plan.moves for now in (705, 706, 712, 719)]
    assert said[0] and said == [said[0]] * 4
    assert told(view_of(found, 740)) == told(view_of(found, 705))
    assert check_times(view_of(found, 512)) == [500, 510]


@pytest.mark.parametrize("now", [570, 700])
def test_once_followed_it_asks_for_no_second_thoughts(now):
    view = view_of(read_day(SAMPLES[3]), now)
    advice = advise(view, AdviceInputs())
    named = {each.case for each in advice.instructions}
    assert named and named.isdisjoint(name for _, name, _ in told(after(view, advice.plan.event)))


@pytest.mark.parametrize("now", [600, 760])
def test_every_page_recommends_the_same_and_ranks_by_the_figure_shown(now):
    session = ReplaySession(open_days([SAMPLES[5]])[0], now)
    current, report = session.score, report_advice(session.score, session.advice_inputs)
    at = f"{now // 60}:{now % 60:02}"
    assert report.to_json() == ortui.advise(ortui.load_day(SAMPLES[5]), at)
    page = plan_choices.for_advice(report)
    assert page.offers[page.recommended].plan is report.advice.plan
    pages = [page]
    placings = [each for each in report.instructions if each.kind == "place"]
    for instruction in placings:
        pages.append(page := plan_choices.for_emergency(report, instruction.case))
        assert instruction.room in {move.room for move in page.offers[page.recommended].plan.moves}
    room = furthest_behind(report.expected)
    pages.append(plan_choices.for_room(current, room, session.advice_inputs))
    for page in pages:
        costs = [offer.expected_cost for offer in page.offers]
        assert costs[0] == pytest.approx(report.advice.judge.present.cost)
        assert costs[page.recommended] <= min(costs) + 1e-6 or page.remarks


def test_an_option_equal_to_the_current_schedule_is_marked():
    first = choices.for_room(score(view_of(day(case("1", "10:00")), 480)), "A").choices[1]
    assert first.same_as_current and first.sentence == "The same as Current."


def test_later_days_do_not_change_the_advice(tmp_path):
    for path in SAMPLES[:4]:
        shutil.copy(path, tmp_path)
    alone, among = (
        ortui.advise(ortui.load_day(p), "10:00") for p in (tmp_path / SAMPLES[3].name, SAMPLES[3])
    )
    assert alone == among and "3 earlier days" in alone["basis"]


@pytest.mark.parametrize("seed", [*range(12), 202, 235, 268])
def test_no_advice_or_placement_moves_a_pin_or_skips_notice(seed):
    view = view_of(grouped(random_day(seed, cases=12, rooms=4)), (470, 520, 565)[seed % 3])
    report, waiting = report_advice(score(view)), [s for s in view.slots.values() if not s.fixed]
    pages = [plan_choices.for_emergency(report, s.id) for s in waiting if s.case.emergency]
    pages += [
        plan_choices.for_advice(report),
        plan_choices.for_room(report.current, "R0", AdviceInputs()),
    ]
    proposals = [choice.proposal for page in pages for choice in page.choices]
    planner = MovePlanner(view)
    soonest = planner.with_notice
    for promised in (proposal.promised.view for proposal in proposals if proposal):
        for slot in waiting:
            new = promised.slots[slot.id]
            assert new.case.room in (slot.case.room, *view.day.allowed_rooms(slot.case))
            assert new.start == slot.start if slot.case.pinned else new.start >= soonest(slot.id)
            if planner.to_place.isdisjoint(view.queues[slot.case.room]) and not slot.case.emergency:
                assert new.start >= min(slot.start, view.now + view.site.timing.notice)


def test_a_later_dismissal_does_not_hide_an_earlier_one_from_an_earlier_view(tmp_path):
    write_day(grouped(three_hours_over()), path := tmp_path / "day.toml")
    first = LiveSession(DayStore(path), starts_at=705)
    (instruction,) = report_advice(first.score, first.advice_inputs).instructions
    first.turn_down(instruction)
    LiveSession(DayStore(path), starts_at=780).turn_down(instruction)
    assert ortui.advise(ortui.load_day(path), "11:50")["instructions"] == []
