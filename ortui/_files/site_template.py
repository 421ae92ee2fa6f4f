"""A site file with every setting written out and explained."""

import json

from ortui._domain.site import Site
from ortui._files.site_file import TABLES, differences
from ortui._files.values import attribute

_HEADER = """\
# Site settings. Durations are minutes; a key left out keeps its default.
# The defaults are this project's starting point, not any hospital's: set your own.
format = 1
"""
_INTRODUCTIONS = {
    "penalties": "In a list of [above, cost], a value costs as the last entry that it exceeds.",
    "priorities": "Each stakeholder's penalty is multiplied by its priority.",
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
    "penalties.logistics": "per pair of cases that change places",
    "penalties.cancellation": "per case; no priority applies",
    "forecast.durations": "a file from ortui learn",
    "advice.level": '"quiet" asks for fewer phone calls, "keen" for more',
}
_EXAMPLES = {"radiology.from": "08:00", "forecast.durations": "durations.toml"}


def site_template(site: Site) -> str:
    """Whatever differs from the defaults is marked as a guess."""
    guesses, lines = differences(site, Site()), [_HEADER.rstrip()]
    for name, kinds in TABLES.items():
        lines += [
            "",
            *([f"# {_INTRODUCTIONS[name]}"] if name in _INTRODUCTIONS else ()),
            f"[{name}]",
        ]
        for key, kind in kinds.items():
            value, label = getattr(getattr(site, name), attribute(key)), f"{name}.{key}"
            if value is None:
                line = f"# {key} = {json.dumps(_EXAMPLES[label])}"
            else:
                line = f"{key} = {json.dumps(kind.write(value))}"
            remarks = ["GUESS from the log"] * (key in guesses.get(name, ())) + [
                _REMARKS.get(label, "")
            ]
            remark = ": ".join(filter(None, remarks))
            lines.append(f"{line}  # {remark}" if remark else line)
    return "\n".join(lines) + "\n"
