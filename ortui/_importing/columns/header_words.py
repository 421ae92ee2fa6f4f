"""Matching headers to roles. vocabulary.toml maps each word to ideas, such as "plan" or "start"."""

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

from ortui._importing.cells.normalised_text import plain, tokens

Ideas = frozenset[str]

_LONGEST_PHRASE = 3
_LONGEST_WORD = 40
_SHORT_PARTS = ("id", "or", "op", "ok", "in", "no", "nr", "dt", "tm", "of", "an", "ut")
"""Other words of two letters would be found inside too many unrelated ones."""
_LINKS = ("s", "e", "n", "en", "de", "a")
"""What languages put between the parts of a compound."""
_PLURALS = ("s", "es", "en")
_UNNAMED = re.compile(r"(column|col|field|unnamed:?) ?\d+", re.IGNORECASE)
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")


class Wording(NamedTuple):
    """The ideas that a header's words stand for, and how much of it is not understood."""

    ideas: Ideas
    unknown: int
    """How many words are not in the vocabulary, leaving aside those in brackets."""
    ends_unknown: bool


class Match(NamedTuple):
    """How well a header names a role. Lower is better."""

    unknown: int
    rank: int
    extra: int


_WHEN = "time date hours minutes"
_LONG = "duration minutes hours seconds time case surgery procedure room in"
_WHO = "id code name number case surgery procedure actual plan"

# For each role, best first: the ideas of which a header must have one set, and those it may add.
# Roles that are not fields stand in for one, once their values have been compared.
_RULES: dict[str, list[tuple[str, str]]] = {
    "id": [
        ("case id, case number, case, case code", "surgery room procedure id number"),
        ("surgery id, surgery number, plan id, plan number", "room id number"),
        ("visit id, visit number, visit, id, procedure id, procedure number, number", ""),
    ],
    "date": [
        ("surgery date, case date, procedure date, room date", "actual plan time start surgery"),
        ("date, actual date, plan date, block date, visit date", "time start"),
        ("date in", "room wheels patient time"),
    ],
    "room": [
        ("room", "surgery procedure actual name id number code location"),
        ("room plan", "surgery name id number code"),
        ("room case", "name"),
        ("location", "surgery case procedure name id code"),
    ],
    "planned": [
        ("plan start, plan in", f"{_WHEN} case surgery procedure room patient wheels visit"),
        ("plan time, plan, plan date", f"{_WHEN} case surgery procedure room visit"),
    ],
    "planned_end": [
        ("plan end, plan out", f"{_WHEN} case surgery procedure room patient wheels visit")
    ],
    "expected": [
        ("plan duration, plan minutes, plan hours, plan seconds, plan time, plan", _LONG),
        ("arrived duration, arrived minutes, flag duration, flag minutes", _LONG),
    ],
    "actual_start": [
        ("wheels in, room in, patient in", f"{_WHEN} actual patient room surgery start arrived"),
        ("room arrived", f"{_WHEN} actual patient surgery"),
        ("actual start, actual in, in, actual time", f"{_WHEN} actual case"),
        ("room start, surgery in, case in", f"{_WHEN} actual patient"),
        ("anaesthesia start", f"{_WHEN} actual"),
    ],
    "actual_end": [
        ("wheels out, room out, patient out", f"{_WHEN} actual patient room surgery end"),
        ("actual end, actual out, out", f"{_WHEN} actual case"),
        ("room end, surgery out, case out", f"{_WHEN} actual patient"),
        ("anaesthesia end", f"{_WHEN} actual"),
    ],
    "actual": [
        ("actual duration, actual minutes, actual hours, actual seconds, actual time", _LONG),
        ("actual, room in duration, room in minutes, room in time", f"{_LONG} patient"),
    ],
    "start": [
        ("start", f"{_WHEN} case visit"),
        ("start surgery, start procedure", _WHEN),
        ("time", "date case surgery procedure visit room"),
        ("hours, date surgery, date case, date", ""),
    ],
    "end": [("end", f"{_WHEN} case visit"), ("end surgery, end procedure", _WHEN)],
    "duration": [
        ("duration, minutes, hours, seconds", _LONG),
        ("time surgery, time case, time procedure, time room", ""),
    ],
    "incision": [
        ("incision", f"{_WHEN} actual start surgery"),
        ("actual start surgery, actual start procedure", _WHEN),
    ],
    "closure": [
        ("closure, close, incision end", f"{_WHEN} actual end surgery procedure incision"),
        ("actual end surgery, actual end procedure", _WHEN),
    ],
    "room_open": [
        ("room open, block open, block start, open", f"{_WHEN} room block plan actual surgery"),
        ("room start", _WHEN),
    ],
    "room_close": [
        ("room close, block close, block end", f"{_WHEN} room block plan actual surgery"),
        ("room end, close", _WHEN),
    ],
    "status": [
        ("status, outcome", "case surgery procedure plan visit room name code"),
        ("cancel", "flag case surgery status"),
    ],
    "urgency": [
        ("urgency, emergency, elective", "case surgery procedure flag type code name status"),
        ("emergency elective", "case surgery type"),
        ("type case, type plan, type admission, type, type surgery", "name code"),
    ],
    "procedure": [
        ("procedure name, surgery name, procedure, surgery", "actual plan surgery procedure"),
        ("procedure type, surgery type, case name", "actual plan name"),
        ("procedure code, surgery code, procedure id", "actual plan"),
    ],
    "surgeon": [("surgeon", f"{_WHO} doctor staff"), ("doctor", _WHO)],
    "anaesthetist": [
        ("anaesthetist, anaesthesia doctor, anaesthesia staff", f"{_WHO} doctor room")
    ],
    "site": [("site", "name id code location"), ("location", "name id code room")],
    "ward": [
        ("ward", "name id number code patient admission start"),
        ("unit", "name patient admission"),
    ],
    "equipment": [("equipment", "name id code flag special case surgery type block arrived")],
    "arrived": [("arrived", f"{_WHEN} emergency case surgery patient")],
    "deadline": [("deadline", f"{_WHEN} start surgery")],
    "cancelled": [("cancel", f"{_WHEN} flag case surgery")],
    "cancel_reason": [("cancel reason, cancel", "name code case surgery")],
    "xray": [("xray", "flag")],
    "tissue": [("tissue", "flag sent")],
    "complex": [("complex", "flag case")],
    "sent_for": [("sent", f"{_WHEN} patient")],
    "in_holding": [("holding in, holding arrived, holding start", f"{_WHEN} patient room")],
}
ROLES = tuple(_RULES)


@cache
def _vocabulary() -> dict[str, Ideas]:
    listed = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
    return {
        plain(word): frozenset(ideas.split()) - {"filler"}
        for ideas, words in listed.items()
        for word in words.split()
    }


@cache
def _patterns(role: str) -> list[tuple[Ideas, Ideas]]:
    return [
        (frozenset(needed.split()), frozenset(f"{needed} {allowed}".split()))
        for choices, allowed in _RULES.get(role, ())
        for needed in choices.split(",")
    ]


def _is_part(word: str) -> bool:
    if word not in _vocabulary():
        return False
    if word in _SHORT_PARTS or word[0] > "\u2e80":  # one Chinese character is a whole word
        return True
    return len(word) > (2 if _vocabulary()[word] else 3)


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...] | None:
    """Words run together, such as "wheelsin" or "Operationsdatum", in few and long parts."""
    ways: list[tuple[str, ...]] = []
    for size in range(1, len(word) + 1):
        part, rest = word[:size], word[size:]
        if not _is_part(part):
            continue
        if not rest or (rest in _PLURALS and size > 2):
            ways.append((part,))
        links = [link for link in _LINKS if size > 3 and rest.startswith(link)]
        tails = (_parts(rest.removeprefix(link)) for link in ("", *links))
        ways += [(part, *tail) for tail in tails if tail]
    return min(ways, key=lambda parts: sum(1 / len(part) for part in parts), default=None)


def _compound(word: str) -> Ideas | None:
    parts = _parts(word) if len(word) <= _LONGEST_WORD else None
    return frozenset[str]().union(*(_vocabulary()[part] for part in parts)) if parts else None


def _ideas_by_word(words: list[str]) -> list[Ideas | None]:
    """Each word's ideas, or None for an unknown word. A listed phrase counts as one word."""
    ideas: list[Ideas | None] = []
    while words:
        sizes = range(min(_LONGEST_PHRASE, len(words)), 0, -1)
        size = next((n for n in sizes if "".join(words[:n]) in _vocabulary()), 1)
        word, words = "".join(words[:size]), words[size:]
        if word in _vocabulary():
            ideas.append(_vocabulary()[word])
        elif word.isdigit():  # "Surgeon 2" is not the surgeon
            ideas.append(frozenset({"another"} if len(word) == 1 and word > "1" else ()))
        else:
            ideas.append(_compound(word))
    return ideas


@lru_cache(maxsize=4096)
def wording(header: str) -> Wording:
    """Look up a header's words in the vocabulary."""
    if _UNNAMED.fullmatch(header):
        return Wording(frozenset(), unknown=1, ends_unknown=True)
    header = header.replace("#", " number ").replace("(h)", " hours ").replace("[h]", " hours ")
    outside = _ideas_by_word(tokens(_BRACKETS.sub(" ", header)))
    inside = _ideas_by_word(tokens(" ".join(_BRACKETS.findall(header))))
    ideas = frozenset[str]().union(*filter(None, outside + inside))
    if header.lower().endswith((" h", "_h")):
        ideas |= {"hours"}
    return Wording(ideas, outside.count(None), outside[-1:] == [None])


def match(words: Wording, role: str) -> Match | None:
    """How well the header's words name the role, or None if they do not."""
    for rank, (needed, allowed) in enumerate(_patterns(role)):
        if needed <= words.ideas <= allowed:
            return Match(words.unknown, rank, len(words.ideas - needed))
    return None


@lru_cache(maxsize=4096)
def is_known(header: str) -> bool:
    """Whether every word of the header is known, and together they name some role."""
    words = wording(header)
    return not words.unknown and any(match(words, role) for role in ROLES)
