"""A small day with wards, what holds it up, and a reader for the pages."""

import datetime as dt
import re
from html import unescape

from tests.builders import SMALL_DAY

WARD_DAY = (
    SMALL_DAY.replace('id = "C1"', 'id = "C1"\nward = "4 East"\nnote = "latex-free"')
    .replace('id = "C2"', 'id = "C2"\nward = "4 east"')
    .replace('id = "C3"', 'id = "C3"\nward = "Day unit"')
    + """
[[cases]]
id = "C4"
room = "OR2"
planned = "11:00"
expected = 60
ward = "Day unit"

[[cases]]
id = "C5"
room = "OR2"
planned = "12:00"
expected = 300
deadline = "15:00"
"""
)
HELD_UP = (
    "start C1 --at 8:00",
    "start C3 --at 8:30",
    "not-ready C2 --reason 'no consent yet' --at 8:40",
    "cancel C4 --reason 'ate breakfast' --at 8:45",
    "no-bed C1 --reason 'no intensive-care bed' --at 9:10",
    "emergency E7 --minutes 45 --deadline 10:00 --unplaced --ward ICU --procedure Bleed --at 9:15",
)


class Clock:
    """Stands still at a wall time in March 2026."""

    def __init__(self, day, hour, minute=0):
        self.set(day, hour, minute)

    def set(self, day, hour, minute=0):
        self.now = dt.datetime(2026, 3, day, hour, minute, tzinfo=dt.UTC).timestamp()

    def __call__(self):
        return self.now


def rows(page):
    """By case id: the texts of the other cells in its row."""
    table = [
        [unescape(re.sub("<[^>]*>", "", cell)) for cell in re.findall("<t[hd].*?</t[hd]>", row)]
        for row in re.findall("<tr.*?</tr>", page.read_text())
    ]
    return {cells[0]: cells[1:] for cells in table}


def is_alarmed(page):
    return 'class="alarmed"' in page.read_text()
