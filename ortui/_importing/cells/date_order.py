"""Whether a file's dates have their day or their month first."""

from collections.abc import Iterable, Mapping

from ortui._importing.cells.dates_and_times import date_order, parse_date
from ortui._importing.problems import Problem, ProblemError


def decide_order(
    columns: Mapping[str, Iterable[str]], together: Iterable[tuple[str, str]]
) -> dict[tuple[str, str], bool]:
    """Map each (column, separator) to whether its dates have the day first.

    A column's own dates decide if they can, and otherwise the rest of the file's. Failing that,
    `together` gives pairs of dates from one row: 2026-04-03 settles 03/04/2026. A date with dots
    has its day first unless such dates show otherwise. Raise InputError if doubt remains.
    """
    spellings: dict[tuple[str, str], dict[str, tuple[int, int]]] = {}
    for column, texts in columns.items():
        for text in texts:
            if order := date_order(text):
                spellings.setdefault((column, order[0]), {})[text] = order[1:]
    votes = {
        key: {a > 12: text for text, (a, b) in dates.items() if min(a, b) <= 12 < max(a, b) <= 31}
        for key, dates in spellings.items()
    }
    overall = {day_first for seen in votes.values() for day_first in seen}
    for text, other in together if spellings and not overall else ():
        if date_order(text) and not date_order(other):
            agreeing = [each for each in (True, False) if _agrees(text, each, other)]
            overall.update(agreeing if len(agreeing) == 1 else ())

    all_dotted = all(separator == "." for _, separator in votes)
    for key, seen in votes.items():
        if key[1] == "." and not seen and not (all_dotted and overall == {False}):
            seen[True] = ""
        if len(seen) > 1:
            raise _order_needed(f"'{seen[True]}' has its day first, '{seen[False]}' its month.")
        doubtful = [text for text, (a, b) in spellings[key].items() if a != b and max(a, b) <= 12]
        if doubtful and not seen and len(overall) != 1:
            raise _order_needed(f"'{doubtful[0]}' may have its day or its month first.")
    return {key: next(iter(seen or overall), True) for key, seen in votes.items()}


def _agrees(text: str, day_first: bool, other: str) -> bool:
    try:
        return parse_date(text, day_first) == parse_date(other, day_first)
    except ValueError:
        return False


def _order_needed(what: str) -> ProblemError:
    return ProblemError(
        Problem(what, "Add --day-first or --month-first.", ("--day-first", "--month-first"))
    )
