"""Repainting only what changed."""

from hypothesis import given
from hypothesis import strategies as st

from ortui._reports.styled_text import Span
from ortui._tui.widgets.styled_lines import changed_regions

WIDTH = 20
_SPANS = st.builds(Span, st.text("ab", max_size=3), st.sampled_from(["", "dim"]))
_LINES = st.lists(st.lists(_SPANS, max_size=5), max_size=3)


def cells(lines):
    by_place = {}
    for y, line in enumerate(lines):
        row = [(character, span.role) for span in line for character in span.text]
        by_place |= {(x, y): cell for x, cell in enumerate(row)}
    return by_place


@given(_LINES, _LINES)
def test_every_cell_that_differs_is_repainted(before, after):
    regions, old, new = list(changed_regions(before, after, WIDTH)), cells(before), cells(after)
    for place in old.keys() | new.keys():
        assert old.get(place) == new.get(place) or any(r.contains(*place) for r in regions)


def test_what_stands_round_a_change_is_not():
    before, after = ([[Span("OR1 "), Span(text, "dim"), Span(" ends")]] for text in ("ab", "ba"))
    assert [tuple(region) for region in changed_regions(before, after, WIDTH)] == [(4, 0, 2, 1)]
