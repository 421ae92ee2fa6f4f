"""A site file with every setting written out and explained."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from ortui._domain.model.site import Site
from ortui._storage.sites.equipment_table import equipment_tables
from ortui._storage.sites.rooms_table import ROOMS
from ortui._storage.sites.site_file import TABLES, differences
from ortui._storage.toml_values import attribute

_HEADER = """\
# Site settings. Times are by the wall clock and durations are minutes.
# A key left out keeps its default.
# The defaults are this project's starting point, not any hospital's: set your own.
format = 1
"""
_INTRODUCTIONS = {
    "penalties": "In a list of [above, cost], a value costs as the last entry that it exceeds.",
    "priorities": "Each stakeholder's penalty is multiplied by its priority.",
    "safeguards": "The advice keeps these before it lowers any cost.",
    "reasons": "What the board offers for a patient who is held up. Others can be typed.",
    "publish": "The wards' pages. Whoever can open them reads all that is turned on here.",
    "urgency": "Minutes from an emergency's arrival to its deadline, by class.",
}
_NURSES = "[from, count]; the last entry holds from then on"
_REMARKS = {
    "timing.step": "proposed starts fall on multiples of this",
    "timing.induction": "giving anaesthesia, at the start of a case",
    "timing.reversal": "reversing it, at the end",
    "timing.turnover": "how long a room is empty between cases",
    "timing.notice": "the least warning for an elective that is brought forward",
    "timing.max_break": "the longest pause that a one-room option adds",
    "timing.search_window": "how long after closing a re-optimised case may start",
    "holding.stay": "how long a patient is there before surgery",
    "holding.preparation": "a nurse's time for each patient",
    "holding.nurses": _NURSES,
    "holding.penalty_from": "crowding is free until then",
    "recovery.min_stay": "or half the case's duration, if that is longer",
    "recovery.nurses": _NURSES,
    "radiology.technicians": _NURSES,
    "radiology.from": "when they start; the first room's opening if left out",
    "pathology.examination": "for each sample",
    "assistants.overtime": 'or "operating", to count only minutes of surgery',
    "penalties.patient_earlier": "by minutes early",
    "penalties.patient_later": "by minutes late",
    "penalties.emergency_wait": "per hour, on top of patient_later",
    "penalties.ward": "by minutes moved either way",
    "penalties.holding": "per 15 minutes, by patients present",
    "penalties.assistants": "per room, by minutes of overtime",
    "penalties.recovery": "per 15 minutes, by patients present",
    "penalties.radiology": "by time present, as a percentage of time working",
    "penalties.pathology": "by minutes of overtime",
    "penalties.sterile": "per 15 minutes, by sets in sterile supply",
    "priorities.sterile": "counts only on a day with equipment",
    "penalties.logistics": "per pair of cases that change places",
    "penalties.cancellation": "per case; no priority applies",
    "safeguards.tight_deadline": "an emergency with less to spare is never put back",
    "safeguards.no_deadline_allowance": "how far one with no deadline may be put back",
    "safeguards.share_of_spare": "how far any other may be, as a share of its time to spare",
    "safeguards.elective_loss": "an elective loses more only for an emergency or an equal saving",
    "time.zone": "it wins over TZ, for boards, feeds and imports alike",
    "send_for.lead": "the board prompts this long before a patient should be ready",
    "send_for.prompt": '"auto" where patients have lately been sent for; or "always" or "never"',
    "publish.reasons": "why a patient is blocked, cancelled or without a bed",
    "publish.notes": "each case's note",
    "publish.wards": "these have a page even before their first patient",
    "publish.contact": "whom a stale page says to telephone",
    "publish.stale_after": "a page this old says that it is out of date",
    "forecast.durations": "a file from ortui learn",
    "advice.level": '"quiet" asks for fewer phone calls, "keen" for more',
}
_EXAMPLES = {
    "time.zone": "Europe/Amsterdam",
    "radiology.from": "08:00",
    "forecast.durations": "durations.toml",
}
_GUESS = "GUESS from the log"
_ROOMS = """\
# The usual rooms. init, import, sync and listen give them to each day that they make,
# and sync and listen ignore bookings for other rooms.
# [[rooms]]
# id = "OR1"
# open = "08:00"
# close = "16:00"
# anaesthetist = "A1"  # rooms may share one
# group = "ortho"  # electives may be moved between the rooms of one group, and nowhere else
# takes_emergencies = false"""
_EQUIPMENT = """\
# Equipment that cases compete for. A case lists its own: needs = ["hip set"].
# [[equipment]]
# id = "hip set"
# count = 3  # or by the hour: [["00:00", 10], ["17:00", 4]]
# turnaround = 150  # before it can be used again
# sterilised = true  # it spends that time in sterile supply
# all_cases = true  # every case needs one: theatre teams, say"""
_FEED = """\
# The record system's messages, for ortui listen. The manual's feed page has every key.
# [feed]
# silence = 60  # the board warns after this long without news; 0 for never
# rooms = { OR1 = "MAIN OR 01" }
# events = { start = "Wheels In", end = "Wheels Out" }"""


def _line(key: str, value: object, *remarks: str) -> str:
    line, remark = f"{key} = {json.dumps(value, ensure_ascii=False)}", ": ".join(remarks)
    return f"{line}  # {remark}" if remark else line


def _settings(site: Site) -> list[str]:
    guesses, parts = differences(site, Site()), []
    for name, kinds in TABLES.items():
        lines = [f"# {_INTRODUCTIONS[name]}"] if name in _INTRODUCTIONS else []
        lines.append(f"[{name}]")
        for key, kind in kinds.items():
            value, label = getattr(getattr(site, name), attribute(key)), f"{name}.{key}"
            remarks = [_GUESS] if key in guesses.get(name, ()) else []
            if label in _REMARKS:
                remarks.append(_REMARKS[label])
            if value is None:
                lines.append(f"# {_line(key, _EXAMPLES[label], *remarks)}")
            else:
                lines.append(_line(key, kind.write(value), *remarks))
        parts.append("\n".join(lines))
    return parts


def _listed(name: str, tables: Sequence[Mapping[str, Any]]) -> list[str]:
    parts = []
    for table in tables:
        lines = (
            _line(key, value, _GUESS) if key == "count" else _line(key, value)
            for key, value in table.items()
        )
        parts.append("\n".join((f"[[{name}]]", *lines)))
    return parts


def site_template(site: Site) -> str:
    """Whatever differs from the defaults is marked as a guess."""
    parts = [_HEADER.rstrip(), *_settings(site), _FEED]
    parts += [_ROOMS, *_listed("rooms", ROOMS.write(site.rooms))]
    parts += [_EQUIPMENT, *_listed("equipment", equipment_tables(site, Site()))]
    return "\n\n".join(parts) + "\n"
