"""A log's rooms: one name for each, and hours from the file, from the site, or else guessed."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce

from ortui._domain.errors import InputError, suggest
from ortui._domain.model.clock import LAST_MINUTE, WallClock, round_up
from ortui._domain.model.day import Case
from ortui._domain.model.names import natural_sort_key
from ortui._domain.model.room import Room, with_room
from ortui._importing.cells.normalised_text import plain
from ortui._importing.cells.word_meanings import Meanings
from ortui._importing.days.row_to_case import CaseDraft
from ortui._importing.days.starter_site import quantile
from ortui._importing.import_options import shell_flag
from ortui._importing.problems import Problem, ProblemError
from ortui._importing.rows.parsed_log import ParsedLog

Hours = tuple[int, int]
_SHORTEST_DAY = 60


def _key(name: str) -> tuple[str, ...]:
    """The same for "OR 1", "or-1" and "OR01"."""
    parts = re.findall(r"\d+|\D+", name.casefold())
    parts = [
        part.lstrip("0") or "0" if part.isdigit() else re.sub(r"[\s_.#-]", "", part)
        for part in parts
    ]
    return tuple(filter(None, parts))


def keep_one_site(log: ParsedLog, drafts: list[CaseDraft], wanted: str) -> list[CaseDraft]:
    """Return the drafts at the wanted hospital, and list the others as left out."""
    log.left_out += [
        (d.line, "it is at another site") for d in drafts if plain(d.site or "") != plain(wanted)
    ]
    return [draft for draft in drafts if plain(draft.site or "") == plain(wanted)]


def require_site(log: ParsedLog, drafts: Iterable[CaseDraft], wanted: str) -> None:
    """Raise InputError unless some draft is at the wanted hospital."""
    if "site" not in log.columns:
        raise ProblemError(
            Problem(
                "--only-site needs a column of sites.",
                "Name it with --map site=COLUMN.",
                ("--only-site", "site"),
            )
        )
    sites = sorted({draft.site for draft in drafts if draft.site})
    if plain(wanted) not in map(plain, sites):
        raise InputError(f"no case is at the site '{wanted}'. {suggest(wanted, sites)}")


def name_rooms(
    log: ParsedLog, drafts: list[CaseDraft], usual: Sequence[Room], own: Meanings
) -> None:
    """Give every draft its room's one name: the site file's, or else its commonest spelling."""
    if "site" in log.columns:
        _tell_sites_apart(log, drafts, own)
    counts = Counter(draft.values["room"] for draft in drafts)
    listed = {room.id for room in usual}
    first = {_key(room.id): room.id for room in usual}
    spelling = {
        name: name if name in listed or log.exact else first.setdefault(_key(name), name)
        for name, _ in counts.most_common()
    }
    for draft in drafts:
        if (name := spelling[draft.values["room"]]) != draft.values["room"]:
            log.assume(f"Room '{draft.values['room']}' is taken to be '{name}'", draft.line)
            draft.values["room"] = name
    strangers = sorted(set(spelling.values()) - listed, key=natural_sort_key)
    if usual and strangers and not log.exact:
        names = ", ".join(f"'{name}'" for name in strangers[:8])
        log.doubts.append(
            Problem(
                f"The site file has no room {names}{', ...' if strangers[8:] else ''}, so it "
                f"is added.",
                f"If it is another name for one, say so as in "
                f"{shell_flag(f'room:{strangers[0]}', usual[0].id, '--word')}.",
                ("--word",),
            )
        )


def _tell_sites_apart(log: ParsedLog, drafts: list[CaseDraft], own: Meanings) -> None:
    """Where hospitals share a room's name, every room gets its hospital's in front."""
    names: dict[str, str] = {}
    for site, _ in Counter(draft.site for draft in drafts if draft.site).most_common():
        names.setdefault(plain(site), site)
    pairs = {
        (plain(site), _key(room))
        for site, room in {(d.site, d.values["room"]) for d in drafts}
        if site
    }
    shared = len({room for _, room in pairs}) < len(pairs)
    if len(names) > 1:
        apart = "Their rooms are kept apart, but they" if shared else "They"
        log.doubts.append(
            Problem(
                f"'{log.columns['site']}' names {len(names)} sites. {apart} share one holding "
                f"and one "
                "recovery.",
                "For a folder of each site's own, use --only-site NAME.",
                ("--only-site",),
            )
        )
    if not shared:
        return
    for draft in drafts:
        if draft.site:
            name = f"{names[plain(draft.site)]} {draft.values['room']}"
            draft.values["room"] = own.own("room", name) or name


def _extents(cases: Iterable[Case]) -> dict[str, Hours]:
    """By room: the first start and last end of its list."""
    extents: dict[str, Hours] = {}
    for case in cases:
        first, last = extents.get(case.room, (LAST_MINUTE, 0))
        start = case.reference
        extents[case.room] = min(first, start), max(last, start + case.expected)
    return extents


def usual_hours(days: Mapping[dt.date, list[Case]], zone: dt.tzinfo | None) -> dict[str, Hours]:
    """Guess each room's wall-clock hours from its usual first start and last end."""
    seen: dict[str, list[Hours]] = {}
    for date, cases in days.items():
        clock = WallClock(date, zone)
        extents = _extents(case for case in cases if case.emergency)
        extents |= _extents(case for case in cases if not case.emergency)
        for room, (first, last) in extents.items():
            wall = (first, last) if clock.steady else (clock.to_wall(first), clock.to_wall(last))
            seen.setdefault(room, []).append(wall)
    hours = {}
    for room, each in seen.items():
        opens = quantile([first for first, _ in each], 0.25) // 15 * 15
        hours[room] = opens, round_up(quantile([last for _, last in each], 0.9), 30)
    return hours


def given_hours(drafts: Iterable[CaseDraft]) -> dict[str, dict[str, int]]:
    """By room: the `open` and `close` that one day's rows give. Two sessions make one long day."""
    by_room: dict[str, dict[str, int]] = {}
    for draft in drafts:
        for key, time, widest in (("open", draft.opens, min), ("close", draft.closes, max)):
            if time is not None and 0 <= time <= LAST_MINUTE:
                hours = by_room.setdefault(draft.values["room"], {})
                hours[key] = widest(hours.get(key, time), time)
    return by_room


def rooms_of(
    clock: WallClock,
    cases: list[Case],
    known: Sequence[Room],
    given: Mapping[str, Mapping[str, int]],
    guesses: Mapping[str, Hours],
) -> tuple[Room, ...]:
    """The known rooms, and any others in use, open early enough for the day's own list."""
    rooms = {room.id: room for room in known}
    firsts: dict[str, int] = {}
    for case in (case for case in cases if not case.unplaced):
        first = case.actual_start if case.emergency else case.planned
        firsts[case.room] = min(
            firsts.get(case.room, LAST_MINUTE), LAST_MINUTE if first is None else first
        )
    for name, first in firsts.items():
        if name not in rooms:
            opens, closes = (min(time, LAST_MINUTE) for time in guesses[name])
            if not clock.steady:
                opens, closes = clock.from_wall(opens), clock.from_wall(closes)
            closes = min(max(closes, opens + _SHORTEST_DAY), LAST_MINUTE)
            opens = min(opens, first // 5 * 5, closes - _SHORTEST_DAY)
            rooms[name] = Room(name, opens, closes, filled=("open", "close"))
        if name in given:
            rooms[name] = _with_hours(rooms[name], given[name])
    listed = tuple(rooms.values())
    return reduce(with_room, listed[len(known) :], listed[: len(known)])


def _with_hours(room: Room, hours: Mapping[str, int]) -> Room:
    opens, closes = hours.get("open", room.open), hours.get("close", room.close)
    if closes <= opens:
        return room
    return replace(
        room, open=opens, close=closes, filled=tuple(k for k in room.filled if k not in hours)
    )
