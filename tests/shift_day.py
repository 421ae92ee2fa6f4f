"""A synthetic day for a whole shift: three rooms, and two teams that go home at 16:00."""

SHIFT_DAY = """\
format = 1
date = 2026-03-02
rooms = [
    { id = "OR1", open = "08:00", close = "16:00", anaesthetist = "A1", group = "main" },
    { id = "OR2", open = "08:00", close = "16:00", anaesthetist = "A2", group = "main" },
    { id = "OR3", open = "08:00", close = "16:00", anaesthetist = "A3", group = "main" },
]
cases = [
    { id = "C1", room = "OR1", planned = "08:00", expected = 120, procedure = "Hip", ward = "3" },
    { id = "C2", room = "OR1", planned = "10:00", expected = 90, procedure = "Knee [left]" },
    { id = "C3", room = "OR1", planned = "10:05", expected = 150, procedure = "Spine", ward = "4" },
    { id = "C4", room = "OR1", planned = "14:30", expected = 150, procedure = "Shoulder" },
    { id = "C5", room = "OR2", planned = "08:00", expected = 180, procedure = "Colon" },
    { id = "C6", room = "OR2", planned = "13:30", expected = 240, procedure = "Liver" },
    { id = "C7", room = "OR3", planned = "08:00", expected = 300, procedure = "Bypass" },
]
equipment = [{ id = "team", all_cases = true, count = [["00:00", 3], ["16:00", 1]] }]
"""
