"""A recorded day as the messages that a record system might have sent."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from ortui._domain.model.day import CASE_TIMES, Case, Day
from ortui._domain.model.feed_settings import EVENTS
from ortui._feed.hl7.message import escaped

_EVENING_BEFORE = -6 * 60
FEED_TABLE = """\
[feed.fields]
xray = "ZOR-1"
tissue = "ZOR-2"
complex = "ZOR-3"
deadline = "ZOR-4"
"""
"""The site settings that read these messages whole: HL7 has no usual place for these four."""


class TimedMessage(NamedTuple):
    minute: int
    message: bytes


def messages(day: Day, prefix: str = "") -> list[TimedMessage]:
    """The day's messages in time order. `prefix` makes ids unique among several days."""
    steps = sorted((step for case in day.cases for step in _steps(case)), key=lambda step: step[0])
    return [
        TimedMessage(minute, _message(day, case, minute, trigger, f"{prefix}{number}", prefix))
        for number, (minute, trigger, case) in enumerate(steps, 1)
    ]


def _steps(case: Case) -> Iterator[tuple[int, str, Case]]:
    yield _EVENING_BEFORE if case.arrived is None else case.arrived, "S12", case
    for key in CASE_TIMES.values():
        if (time := getattr(case, key)) is not None:
            yield time, "S14", case
    if case.cancelled is not None:
        yield case.cancelled, "S15", case


def _message(day: Day, case: Case, now: int, trigger: str, control_id: str, prefix: str) -> bytes:
    def time(minute: int | None) -> str:
        if minute is None:
            return ""
        moment = dt.datetime.fromtimestamp(day.clock.timestamp(minute), dt.UTC)
        return f"{moment.astimezone(day.site.zone):%Y%m%d%H%M%z}"

    flags = "|".join("Y" if flag else "N" for flag in (case.xray, case.tissue, case.complex))
    events = [(names[0], getattr(case, CASE_TIMES[kind])) for kind, names in EVENTS]
    past = [(name, at) for name, at in events if at is not None and at <= now]
    lines = [
        f"MSH|^~\\&|DEMO||ORTUI||{time(now)}||SIU^{trigger}|{control_id}|T|2.5||||||UNICODE UTF-8",
        f"SCH||{escaped(prefix + case.id)}|||||||{case.expected}|min",
        f"TQ1|||||||{time(case.reference)}||{'S' if case.emergency else 'R'}",
        *(f"OBX|{k}|DTM|{name}||{time(at)}" for k, (name, at) in enumerate(past, 1)),
        "RGS|1",
        f"AIS|1||^{escaped(case.procedure or '')}",
        f"AIL|1||^{escaped(case.room)}",
        f"AIP|1||^{escaped(case.surgeon or '')}|Primary",
        f"ZOR|{flags}|{time(case.deadline)}",
    ]
    return "".join(f"{line}\r" for line in lines).encode()
