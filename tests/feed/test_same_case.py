"""Which patient it is: across lists, messages, hand entries, carrying and edited day files."""

import datetime as dt

import pytest

from ortui._domain.errors import RefusedError
from ortui._sessions.live.feed_questions import Action, JoinTo
from ortui._storage.days.day_folder import days_in
from tests.builders import DATE, SMALL_DAY
from tests.feed.senders import NEXT, answer, board, only, siu, stored

THIRD = NEXT + dt.timedelta(days=1)
IDS = ",Case ID"


def waiting(folder):
    """Each waiting case's date, procedure and note."""
    days = (stored(folder, date).merged for date in sorted(days_in(folder)))
    return [(day.date, c.procedure, c.note) for day in days for c in day.cases if c.waiting]


def note(folder, name, date=DATE):
    board(folder, "07:00", date).record("edit-case", {"case": name, "note": "latex"})


def note_and_carry(folder, name):
    note(folder, name)
    desk = board(folder, "07:30")
    desk.record("cancel", {"case": name})
    desk.record("carry", {"case": name})
    return desk


@pytest.mark.parametrize("procedure", ["Left total knee", "Right total hip", "Left total hip"])
def test_a_hand_added_case_is_never_the_systems_for_having_its_id(folder, hear, procedure):
    hear(siu(procedure="Hernia"))
    typed = {"id": "X1", "room": "OR1", "planned": "9", "minutes": "60", "note": "latex"}
    board(folder, "07:00").record("add-case", typed | {"procedure": "Left total hip"})
    hear(siu(case="X1", planned="14:00", procedure=procedure))
    assert waiting(folder)[1:] == [(DATE, "Left total hip", "latex"), (DATE, procedure, None)]
    assert [question.case for question in board(folder, "08:00").questions()] == ["X1"]


@pytest.mark.parametrize("ids", [("K1", "K2"), ("1001", "1002")])
@pytest.mark.parametrize("procedure", ["Colon", "Knee"])
def test_an_id_that_each_day_uses_afresh_is_good_for_that_day(folder, sync, ids, procedure):
    first, second = ids
    sync(f"OR1,08:00,60,Knee,S1,{first}", f"OR1,10:00,60,Wrist,S1,{second}", more=IDS)
    note_and_carry(folder, first)
    rows = f"{NEXT},OR1,08:00,60,{procedure},S1,{first}", f"{NEXT},OR1,10:00,60,Hernia,S1,{second}"
    asked = [question["case"] for question in sync(*rows, more=IDS)["questions"]]
    assert waiting(folder) == [
        (DATE, "Wrist", None),
        *((NEXT, "Knee", "latex"), (NEXT, procedure, None), (NEXT, "Hernia", None)),
    ]
    assert first in asked or procedure != "Knee"


def test_a_carried_case_is_the_lists_if_its_id_lasts(folder, sync):
    sync("OR1,08:00,60,Knee,S1,90417", more=IDS)
    note_and_carry(folder, "90417")
    assert sync(f"{NEXT},OR1,11:00,60,Knee,S1,90417", more=IDS)["questions"] == []
    assert waiting(folder) == [(NEXT, "Knee", "latex")]


@pytest.mark.parametrize("trigger", ["S12", "S13"])
@pytest.mark.parametrize("loses_ledger", [False, True])
def test_a_carried_case_goes_where_the_system_rebooks_it(
    folder, sync_messages, trigger, loses_ledger
):
    sync_messages(siu(case="17"))
    note_and_carry(folder, "17")
    if loses_ledger:
        (folder / "feed.ledger").unlink()
    sync_messages(siu(trigger, "17", sent="12:00", planned="32:00").replace(b"0303", b"0304", 1))
    assert waiting(folder) == [(THIRD, "Knee", "latex")]


def test_a_case_that_the_system_has_moved_cannot_be_carried_too(folder, hear):
    hear(siu(), only("S15", sent="07:10"), siu("S13", sent="07:20", planned="32:00"))
    with pytest.raises(RefusedError, match=f"already has 9001 on {NEXT}"):
        board(folder, "07:30").record("carry", {"case": "9001", "date": "+2"})


def test_a_carried_case_that_goes_ahead_after_all_is_asked_about(folder, hear):
    hear(siu())
    note_and_carry(folder, "9001")
    hear(only("S14", sent="08:10", events={"In Room": "08:05"}))
    assert f"was carried to {NEXT}" in board(folder, "08:15").questions()[0].words


def test_a_note_follows_a_move_unless_the_procedure_changes_too(folder, hear):
    hear(siu(), siu(case="2", procedure="Left hip"))
    note(folder, "9001")
    note(folder, "2")
    hear(only("S13", planned="32:00"), only("S13", "2", planned="33:00", procedure="Right hip"))
    assert waiting(folder) == [
        *((DATE, "Left hip", "latex"), (NEXT, "Knee", "latex"), (NEXT, "Right hip", None))
    ]
    assert "Its note says: latex" in board(folder, "08:00").questions()[0].words


def test_a_note_is_asked_about_when_the_procedure_changes_under_it(folder, hear):
    hear(siu())
    note(folder, "9001")
    hear(only("S14", sent="07:30", procedure="Colon"))
    answer(board(folder, "08:00"), Action.CLEAR_NOTE)
    assert waiting(folder) == [(DATE, "Colon", None)]


def test_a_sender_that_numbers_each_day_afresh_loses_nobody(folder, hear):
    hear(siu(case="1"), siu(case="1", sent="07:10", planned="32:00", procedure="Colon", surgeon=""))
    hear(siu("S14", "1", sent="08:10", events={"In Room": "08:05"}))
    assert waiting(folder) == [(NEXT, "Colon", None)]
    assert stored(folder, NEXT).merged.case("1").surgeon is None
    assert stored(folder).merged.case("1").actual_start == 485


def test_two_senders_cases_with_one_id_are_kept_apart(folder, hear):
    def from_day_unit(message):
        return message.replace(b"THEATRES", b"DAY")

    hear(siu(), siu(case="2", procedure="Hip"))
    note(folder, "9001")
    colon = from_day_unit(siu(procedure="Colon"))
    hear(colon, colon)
    assert waiting(folder) == [(DATE, "Knee", "latex"), (DATE, "Hip", None), (DATE, "Colon", None)]
    hear(*(from_day_unit(only("S15", name, sent="07:30")) for name in ("9001", "2")))
    assert waiting(folder) == [(DATE, "Knee", "latex")]


@pytest.mark.parametrize("name", ["90417", "K1"])
def test_a_lists_case_is_found_however_far_ahead(folder, sync, hear, name):
    sync(f"2027-02-01,OR1,08:00,60,Knee,S1,{name}", more=IDS)
    hear(only("S15", name, procedure="Knee"))
    assert waiting(folder) == []


def test_a_short_id_with_another_procedure_cancels_nobody(folder, sync, hear):
    sync("OR1,08:00,60,Left knee,S1,K1", more=IDS)
    hear(only("S15", "K1", procedure="Right knee"))
    assert waiting(folder) == [(DATE, "Left knee", None)]


def test_messages_follow_a_case_that_a_list_has_moved(folder, sync, hear):
    hear(siu())
    note(folder, "9001")
    rows = "OR1,08:00,60,Hip,S1,9002", f"{NEXT},OR1,08:00,60,Knee,S1,9001"
    assert sync(*rows, more=IDS, flags=["--dry-run"]) == sync(*rows, more=IDS)
    hear(only("S14", sent="07:30", minutes=75))
    assert waiting(folder) == [(DATE, "Hip", None), (NEXT, "Knee", "latex")]
    assert stored(folder, NEXT).merged.case("9001").expected == 75


def test_a_case_on_two_lists_stays_in_question_however_often_they_are_synced(folder, sync):
    rows = "OR1,08:00,60,Knee,S1,90417", "2026-09-01,OR1,08:00,60,Knee,S1,90417"
    for row in (*rows[::-1], *rows[::-1]):
        sync(row, more=IDS)
    [question] = board(folder, "07:00", dt.date(2026, 9, 1)).questions()
    assert f"is also listed on {DATE}" in question.words and len(waiting(folder)) == 2


@pytest.mark.parametrize("changed", ["OR1,14:00,60,Knee,S1", "OR1,08:00,60,Knee,S2"])
def test_a_changed_row_with_no_id_takes_no_note_until_someone_says_so(folder, sync, changed):
    sync("OR1,08:00,60,Knee,S1", "OR2,08:00,60,Hip,S1")
    note(folder, "C01")
    assert sync("OR1,08:00,75,Knee,S1", "OR2,09:00,60,Hip,S1")["questions"] == []
    sync(changed, "OR2,09:00,60,Hip,S1")
    assert [each[1:] for each in waiting(folder)] == [
        ("Knee", "latex"),
        ("Hip", None),
        ("Knee", None),
    ]
    answer(board(folder, "07:00"), JoinTo("C03"))
    assert [each[1:] for each in waiting(folder)] == [("Hip", None), ("Knee", "latex")]


def test_an_edited_day_file_cannot_pass_a_note_to_a_procedure_spelled_alike(folder):
    path = folder / f"{DATE}.toml"
    path.write_text(SMALL_DAY)
    note(folder, "C1")
    path.write_text(SMALL_DAY.replace("[left]", "[right]"))
    with pytest.raises(RefusedError, match="would pass to another case"):
        board(folder, "07:00").accept()


def asked(folder):
    """The date and case of each open question."""
    dates = sorted(days_in(folder))
    return [(date, q.case) for date in dates for q in board(folder, "07:00", date).questions()]


@pytest.mark.parametrize("name", ["17", "K1", "A-204"])
@pytest.mark.parametrize("procedure", ["", "Knee", "Total knee"])
def test_a_cancellation_that_could_mean_either_of_two_days_is_asked_about(
    folder, sync, hear, name, procedure
):
    sync(f"{NEXT},OR1,08:00,60,Knee,S1,{name}", more=IDS)
    sync(f"2027-02-01,OR1,08:00,60,Hip,S1,{name}", more=IDS)
    hear(only("S15", name, procedure=procedure))
    assert asked(folder) == [(NEXT, name), (dt.date(2027, 2, 1), name)]
    answer(board(folder, "07:00", NEXT), Action.CANCEL)
    answer(board(folder, "07:00", dt.date(2027, 2, 1)), Action.KEEP)
    assert asked(folder) == [] and [each[1] for each in waiting(folder)] == ["Hip"]


@pytest.mark.parametrize(
    ("trigger", "procedure"), [("S13", "Total knee"), ("S14", "Knee"), ("S15", "Knee")]
)
def test_a_short_id_on_another_date_takes_nothing_and_is_asked_about(
    folder, sync, hear, trigger, procedure
):
    sync("OR1,08:00,60,Knee,S1,K1", more=IDS)
    note(folder, "K1")
    hear(siu(trigger, "K1", planned="32:00", procedure=procedure))
    assert waiting(folder)[0] == (DATE, "Knee", "latex") and asked(folder) == [(DATE, "K1")]
    assert stored(folder, NEXT).merged.case("K1").note is None


@pytest.mark.parametrize("first", [only("S14", "100234", minutes=45), siu(case="100234", room="X")])
def test_a_message_finds_a_case_that_a_list_brought_since_the_last(folder, sync, hear, first):
    (folder / "site.toml").write_text('[[rooms]]\nid = "OR1"\nopen = "08:00"\nclose = "16:00"\n')
    hear(first)
    sync("OR1,08:00,60,Knee,S1,100234", more=IDS)
    hear(only("S15", "100234", sent="07:30"))
    assert waiting(folder) == []


@pytest.mark.parametrize("by_message", [False, True])
@pytest.mark.parametrize("is_carried_first", [False, True])
def test_a_carried_case_that_is_rebooked_under_another_id_is_asked_about(
    folder, sync, hear, by_message, is_carried_first
):
    sync("OR1,08:00,60,Knee,Dr Elm,K1", more=IDS)
    if is_carried_first:
        note_and_carry(folder, "K1")
    if by_message:
        hear(siu(case="555123", surgeon="DR ELM").replace(b"202603020800", b"202603040800"))
    else:
        sync(f"{THIRD},OR1,08:00,60,Knee,DR ELM,K7", more=IDS)
    if not is_carried_first:
        desk = note_and_carry(folder, "K1")
    assert asked(folder) == [(NEXT, "K1")] and waiting(folder)[1] == (THIRD, "Knee", None)
    if not is_carried_first:
        desk.undo()
        assert asked(folder) == [] and waiting(folder) == [(THIRD, "Knee", None)]


def test_a_short_id_that_a_list_moves_months_ahead_is_asked_about(folder, sync):
    sync("OR1,08:00,60,Knee,S1,17", more=IDS)
    sync("2026-09-01,OR1,08:00,60,Knee,S1,17", more=IDS)
    assert asked(folder) == [(DATE, "17")]


def test_a_refused_mending_of_a_procedure_names_a_way_that_works(folder, cli):
    path = folder / f"{DATE}.toml"
    path.write_text(SMALL_DAY)
    note(folder, "C1")
    path.write_text(SMALL_DAY.replace("[left]", "[left], total"))
    assert "edit-case CASE --procedure" in cli("record", path, "accept").err
    path.write_text(SMALL_DAY)
    assert cli("record", path, "edit-case", "C1", "--procedure", "Total knee").code == 0
    assert waiting(folder)[0] == (DATE, "Total knee", "latex")


def test_a_cancellation_worded_like_a_listed_case_cancels_no_other_with_its_id(folder, sync, hear):
    hear(siu(case="17", procedure="Hip"))
    sync(f"{NEXT},OR1,08:00,60,Knee,S1,17", more=IDS)
    hear(only("S15", "17", sent="07:30", procedure="Knee"))
    assert waiting(folder) == [(DATE, "Hip", None), (NEXT, "Knee", None)]
    assert asked(folder) == [(DATE, "17"), (NEXT, "17")]
    hear(only("S14", "17", sent="08:10", events={"In Room": "08:05"}))
    assert stored(folder).merged.case("17").actual_start == 485


def test_cancelling_an_id_whose_case_is_over_asks_about_a_later_one(folder, sync, hear):
    hear(siu(case="17", procedure="Hip", sent="08:10", events={"In Room": "08:05"}))
    sync(f"{NEXT},OR1,08:00,60,Knee,S1,17", more=IDS)
    hear(only("S15", "17", sent="12:00"))
    assert (NEXT, "17") in asked(folder)
