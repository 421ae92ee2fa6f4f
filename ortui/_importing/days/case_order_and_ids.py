"""One day's drafts as its cases: in order, each once, and each with an id of its own."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from ortui._domain.model.day import Case
from ortui._domain.model.names import natural_sort_key
from ortui._importing.days.row_to_case import CaseDraft
from ortui._importing.rows.parsed_log import ParsedLog
from ortui._storage.toml_values import MAX_TEXT

_USUAL_FIRST_START = 8 * 60
_ONE_BOOKING = ("id", "room", "planned", "arrived", "actual_start", "actual_end", "cancelled")


def in_list_order(
    log: ParsedLog, drafts: list[CaseDraft], order: Sequence[str] = ()
) -> list[CaseDraft]:
    """Sort a day's drafts by room and time, or by an export's `order`, and drop repeats.

    Cancelled cases that lack a time are given one first.
    """
    times = (draft.reference for draft in drafts)
    first = min((time for time in times if time is not None), default=_USUAL_FIRST_START)
    for draft in drafts:
        if draft.reference is None:
            log.assume("Cancelled with no time, so put at the day's first start", draft.line)
            draft.fill("planned" if "planned" in draft.values else "arrived", first)
        if draft.values.get("cancelled") is True:
            log.assume(
                "When it was cancelled is not known, so its planned start stands in", draft.line
            )
            draft.values["cancelled"] = draft.reference
    kept = _each_once(log, drafts)
    kept.sort(
        key=lambda d: (natural_sort_key(d.values["room"]), d.reference, d.values.get("id", ""))
    )
    if places := {name: place for place, name in enumerate(order)}:
        kept.sort(key=lambda draft: places.get(draft.values.get("id", ""), len(places)))
    _notice_overlaps(log, kept)
    return kept


def _each_once(log: ParsedLog, drafts: list[CaseDraft]) -> list[CaseDraft]:
    """Drop repeated rows, and merge those that list the several procedures of one case."""
    seen: dict[tuple[Any, ...], CaseDraft] = {}
    for draft in drafts:
        values = draft.values
        key = tuple(map(values.get, _ONE_BOOKING)) if "id" in values else tuple(values.items())
        if (earlier := seen.setdefault(key, draft)) is draft:
            continue
        if earlier.values == values:
            log.left_out.append((draft.line, f"it repeats line {earlier.line}"))
        else:
            _merge(earlier.values, values)
            log.left_out.append((draft.line, f"it is part of the case on line {earlier.line}"))
    return list(seen.values())


def _merge(case: dict[str, Any], more: dict[str, Any]) -> None:
    parts = [*case.get("procedure", "").split(" + "), more.get("procedure")]
    if procedure := " + ".join(dict.fromkeys(filter(None, parts))):
        case["procedure"] = procedure[:MAX_TEXT].strip()
    if "needs" in more:
        case["needs"] = tuple(dict.fromkeys((*case.get("needs", ()), *more["needs"])))
    for key in ("surgeon", "anaesthetist", "ward", "xray", "tissue", "complex"):
        if more.get(key) and not case.get(key):
            case[key] = more[key]


def _notice_overlaps(log: ParsedLog, drafts: list[CaseDraft]) -> None:
    done = [draft for draft in drafts if "actual_end" in draft.values]
    busy: dict[str, int] = {}
    for draft in sorted(done, key=lambda each: each.values["actual_start"]):
        room = draft.values["room"]
        if draft.values["actual_start"] < busy.get(room, 0):
            log.assume(
                "Overlaps another case in its room; kept, and shown as a conflict", draft.line
            )
        busy[room] = max(busy.get(room, 0), draft.values["actual_end"])


def own_ids(drafts: list[CaseDraft]) -> list[str]:
    """The ids that the file gives to exactly one case. Empty if its ids only count each list."""
    counts = Counter(draft.values["id"] for draft in drafts if "id" in draft.values)
    once = [name for name, times in counts.items() if times == 1]
    counting = counts["1"] > 1 and all(name.isdigit() and len(name) < 3 for name in counts)
    return [] if counting else once


def as_cases(log: ParsedLog, drafts: list[CaseDraft]) -> list[Case]:
    """Build the cases, making up an id where one is missing and a suffix where one repeats."""
    given, used = {draft.values.get("id") for draft in drafts}, set[str]()
    cases: list[Case] = []
    for draft in drafts:
        name = own = draft.values.get("id")
        number = 1 if own else len(cases)
        while not name or name in used or (name != own and name in given):
            number += 1
            name = f"{own}-{number}" if own else f"C{number:02}"
        if own and name != own:
            log.assume("An id that repeats within a day gets a suffix", draft.line)
        used.add(name)
        draft.values["id"] = name
        cases.append(Case(**draft.values))
    return cases
