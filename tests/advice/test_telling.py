from dataclasses import replace

from ortui._advice.explain.advised_instructions import instructions_for
from ortui._advice.search.judge import AdviceInputs, Judge
from ortui._advice.search.moves import Move
from ortui._domain.model.site import Equipment
from ortui._domain.schedule.view import view_of
from ortui._reports.wording.call_list import awaited
from ortui._reports.wording.missed_deadlines import alarm, at_risk
from ortui._reports.wording.room_alerts import room_alerts
from ortui._scoring.score import score
from ortui._sessions.proposals import plan_choices
from ortui._sessions.proposals.advice_report import report_advice
from ortui._storage.days.day_file import write_day
from tests.advice.days import grouped, times
from tests.builders import case, day

OPERATING = case("1", "08:00", 245, actual_start="08:00", surgeon="S")
IN_B = case("2", "14:00", room="B")


def aneurysm(**more):
    return day(OPERATING, IN_B, case("E", arrived="10:25", deadline="10:55", **more))


def test_a_missed_deadline_is_said_first_with_its_cause_and_remedy(tmp_path, cli):
    write_day(found := aneurysm(surgeon="S"), path := tmp_path / "day.toml")
    remedy = "Put next in B, with another surgeon, it could start at 10:25."
    (risk,) = cli("advise", path, "--at", "10:25", "--json").json["at_risk"]
    assert risk == {
        "case": "E",
        "deadline": "10:55",
        "minutes_late": 51,
        "remedies": [remedy],
        "cause": "it waits for surgeon S, with 1 in A until 12:01",
    }
    assert cli("advise", path, "--at", "10:25").out.startswith(
        "E will miss its 10:55 deadline by 51"
    )
    page = plan_choices.for_emergency(report_advice(score(view_of(found, 625))), "E")
    assert all(choice.alarm[0].startswith("E will miss") for choice in page.choices)
    assert page.alarm(page.recommended)[0].endswith(remedy)


def test_a_room_not_yet_allowed_is_a_remedy():
    (risk,) = at_risk(times(view_of(aneurysm(rooms=("A",)), 625)))
    assert risk.sentence == (
        "E will miss its 10:55 deadline by 81 min: it waits for A, busy with 1 until 12:16. "
        "Put next in B, a room not yet allowed for it, it could start at 10:25."
    )


def test_a_deadline_that_the_advice_meets_is_no_longer_at_risk():
    report = report_advice(score(view_of(aneurysm(), 625)))
    assert report.at_risk == [] and report.attention[0].kind == "deadline"
    assert report.instructions[0].why.endswith("(deadline 10:55)")


def test_no_place_is_offered_that_misses_a_deadline_which_can_be_met():
    found = day(
        case("1", "09:00"), case("3", "10:00"), IN_B, case("E", arrived="09:00", deadline="09:30")
    )
    offered = plan_choices.for_emergency(report_advice(score(view_of(found, 540))), "E").choices[1:]
    assert [(choice.title, choice.alarm) for choice in offered] == [("In B", []), ("In A", [])]
    assert offered[1].sentence == "Keep E in A, as its next case: it starts now (deadline 09:30)."


def test_recording_an_emergency_that_will_be_late_says_so_at_once(tmp_path, cli):
    write_day(day(OPERATING), path := tmp_path / "day.toml")
    said = cli("record", path, "emergency", "E", "--minutes=60", "--deadline=10:55", "--at=10:25")
    assert "E will miss its 10:55 deadline by" in said.out.splitlines()[1]


def test_a_deadline_that_has_passed_says_how_soon_it_could_start():
    (risk,) = at_risk(times(view_of(aneurysm(), 660)))
    assert risk.remedies == ["The deadline has passed. Put next in B, it could start at 11:00."]


def test_a_schedule_on_offer_is_judged_as_it_would_be():
    view = view_of(day(case("1", "09:00", deadline="10:00")), 480)
    assert alarm(times(view)) == []
    assert alarm(times(view.with_starts({"1": 630})))[0].startswith(
        "1 will miss its 10:00 deadline by 30 min"
    )
    assert "it is cancelled" in alarm(times(view.with_starts({"1": None})))[0]


def test_rooms_are_flagged_only_for_something_to_do_most_urgent_first():
    found = day(
        case("1", "08:30"),
        case("2", "07:00", room="B", actual_start="07:00"),
        case("E", arrived="09:05", room="C", deadline="09:20"),
        case("3", "14:00", 240, room="D"),
        case("4", "08:00", room="F", actual_start="08:00"),
        case("5", "09:00", room="F"),
    )
    assert [(flag.room, flag.kind) for flag in room_alerts(times(view_of(found, 550)))] == [
        ("C", "deadline at risk"),
        ("A", "idle"),
        ("B", "overrun"),
        ("D", "overtime"),
    ]


def test_a_wait_for_equipment_is_told_in_plain_words():
    found = day(case("1", "08:00"), case("C14", "11:00", room="B"))
    site = found.site.with_equipment([Equipment("hip set", ((0, 1),), 280, sterilised=True)])
    cases = tuple(replace(each, needs=("hip set",)) for each in found.cases)
    view = view_of(replace(found, site=site, cases=cases), 470)
    expected = times(view)
    said = awaited(expected.view, expected.waits["C14"])
    assert said == "a hip set, back from sterile supply at 13:40"


def test_each_move_into_a_room_says_when_it_ends_and_who_waits_there():
    running = (case(f"{room}1", "08:00", 840, room, actual_start="08:00") for room in "AB")
    waiting = (case(f"{room}2", "10:00", 100, room) for room in "AB")
    made = grouped(
        day(
            *running,
            *waiting,
            case("C1", "15:00", 60, "C", actual_start="15:00", actual_end="15:55"),
        )
    )
    judge = Judge(view_of(made, 960), AdviceInputs())
    plan = judge.plan((Move("A2", "C", None, 0), Move("B2", "C", "A2", 0)))
    expected, followed = judge.present.times, plan.times
    for told in instructions_for(judge, plan):
        assert f"C then ends at {made.clock.show(followed.room_end('C'))}" in told.why
        assert ("room", "C", followed.overtime("C") - expected.overtime("C")) in told.losers
        assert "overtime in all" in told.against
