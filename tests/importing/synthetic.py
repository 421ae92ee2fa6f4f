"""One synthetic fortnight, which can be written under any headers and in any forms."""

import csv
import datetime as dt
import io
import random

from ortui._importing.days.import_log import import_log
from ortui._importing.import_options import ImportOptions

FIRST_DAY = dt.datetime(2025, 4, 14)


def _minutes(number):
    return dt.timedelta(minutes=number)


def truth(seed=0, days=2, rooms=3):
    """A row for each case, by what each value really is."""
    draw, rows = random.Random(seed), []
    for day in range(days):
        date = FIRST_DAY + dt.timedelta(days=day)
        for room in range(1, rooms + 1):
            planned = free = date + _minutes(480)
            for _ in range(3):
                booked, number = draw.choice((60, 75, 90, 120)), len(rows)
                start = max(planned, free) + _minutes(draw.randint(1, 19))
                end = start + _minutes(booked + draw.randint(-12, 23))
                rows.append(
                    {
                        "id": f"K{4100 + number}",
                        "date": date.date(),
                        "room": f"R{room}",
                        "planned": planned,
                        "planned_end": planned + _minutes(booked),
                        "expected": booked,
                        "actual_start": start,
                        "actual_end": end,
                        "actual": (end - start) // _minutes(1),
                        "procedure": draw.choice(("Hip repair", "Knee scope", "Day surgery")),
                        "surgeon": f"S{room}",
                        "anaesthetist": f"A{room}",
                        "ward": draw.choice(("4 East", "5 West")),
                        "status": "Completed",
                        "urgency": "Emergency" if number == 5 else "Elective",
                        "room_open": date + _minutes(465),
                        "room_close": date + _minutes(990),
                        # None of the rest is to be read.
                        "holding": start - _minutes(draw.randint(21, 44)),
                        "induction": start + _minutes(4),
                        "pause": start + _minutes(13),
                        "incision": start + _minutes(16),
                        "closure": end - _minutes(11),
                        "awake": end - _minutes(3),
                        "recovery": end + _minutes(6),
                        "home": end + _minutes(97),
                        "cutting": (end - start) // _minutes(1) - 27,
                        "booked_on": date.date() - dt.timedelta(days=draw.randint(9, 70)),
                        "born": dt.date(1972 + number % 30, 1 + number % 12, 13 + number % 15),
                        "name": f"PRIVATE{'abcdefghij'[number % 10]} Person",
                        "patient": str(7_654_000 + number),
                        "number": draw.randint(2, 4),
                        "code": str(draw.choice((27130, 29881, 49505))),
                        "service": draw.choice(("Trauma", "General surgery", "Urology")),
                        "side": draw.choice(("Left", "Right")),
                        "flag": draw.choice("YN"),
                        "error": "#DIV/0!",
                    }
                )
                planned, free = planned + _minutes(booked + 15), end + _minutes(12)
    return rows


def columns(spec):
    """ "Header=meaning, ..." as a dictionary."""
    return dict(part.strip().rsplit("=", 1) for part in spec.split(","))


def written(spec, rows=None, time="%H:%M", date="%Y-%m-%d", separator=","):
    def cell(value):
        if isinstance(value, dt.datetime):
            return time(value) if callable(time) else value.strftime(time)
        return value.strftime(date) if isinstance(value, dt.date) else value

    text, layout = io.StringIO(), columns(spec)
    writer = csv.writer(text, delimiter=separator)
    writer.writerow(layout)
    writer.writerows([cell(row[key]) for key in layout.values()] for row in rows or truth())
    return text.getvalue()


def read(folder, text, site=None, **options):
    """Every import must account for each row."""
    (path := folder / "log.csv").write_text(text, newline="")
    imported = import_log(path, ImportOptions(**options), site)
    assert imported.log.rows_in == imported.kept + len(imported.log.left_out)
    return imported
