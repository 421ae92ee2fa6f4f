import pytest

from ortui._domain.model.case_report import (
    AlsoListedOn,
    CaseChanged,
    CaseGone,
    DroppedFromList,
    EnteredInError,
    MovedToDate,
    MovedToRoom,
)
from ortui._storage.days.report_json import report_from_json, report_to_json
from tests.builders import DATE


@pytest.mark.parametrize(
    ("sentence", "reason"),
    [
        ("was entered in error, the record system says", EnteredInError()),
        ("is no longer on the list", DroppedFromList()),
        ("has moved to 2026-03-02", MovedToDate(DATE)),
        ("has moved to 20260302", MovedToRoom("20260302")),
        ("is also listed on 2026-03-02", AlsoListedOn(DATE)),
    ],
)
def test_a_stored_sentence_is_read_as_its_reason_and_written_back(sentence, reason):
    stored = {"gone": sentence, "arrivals": ("C4",)}
    assert report_from_json(stored) == CaseGone(reason, ("C4",))
    assert report_to_json(CaseGone(reason, ("C4",))) == stored


def test_a_deleted_field_stays_apart_from_one_not_spoken_of():
    stored = {"surgeon": None, "gone": None, "key": "17"}
    report = CaseChanged({"surgeon": None}, "17", is_back=True)
    assert report_from_json(stored) == report and report_to_json(report) == stored
