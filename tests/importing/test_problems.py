"""Errors and warnings carry what settles them, so that nothing need read their words."""

import pytest

from ortui._domain.errors import InputError
from ortui._importing.days.import_log import import_log
from ortui._importing.rows.parsed_log import UnclearLogError
from ortui._sessions.day_sources import open_days
from ortui._storage.file_io import naming


def test_each_problem_names_what_settles_it(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("Date,Planned start,Planned end\n03/04/2026,08:00,09:00\n")
    with pytest.raises(UnclearLogError) as caught:
        import_log(path)
    room, order = caught.value.problems
    assert (room.what, room.settled_by) == ("No column was recognised as 'room'.", ("room",))
    assert str(room) == "No column was recognised as 'room': name it with --map room=COLUMN."
    assert order.settled_by == ("--day-first", "--month-first")
    with pytest.raises(InputError, match="use ortui import"):
        open_days([path])


def test_dashes_in_a_file_name_are_no_flag(tmp_path):
    path = tmp_path / "log --old.csv"
    with pytest.raises(InputError, match="no such file") as caught:
        open_days([path])
    assert "use ortui import" not in caught.value.message


def test_an_error_carries_its_field():
    with pytest.raises(InputError) as caught, naming("at"):
        raise InputError("too late.")
    error = caught.value
    assert (error.message, error.field, error.labelled("Time")) == (
        "at: too late.",
        "at",
        "Time: too late.",
    )
    assert InputError.about("room", "is needed.").labelled("Room") == "Room is needed."
