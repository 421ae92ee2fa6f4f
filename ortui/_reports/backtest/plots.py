"""The plots of a backtest's page, as SVG. The page's style sheet colours them."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ortui._reports.html_text import html_text
from ortui._simulation.backtest.checked_times import CheckedTime
from ortui._simulation.paired_statistics import Estimate

_WIDTH = 640
_LABELS = 210
_ROW = 30
_BIN = 15
_BINS_A_SIDE = 8
_PLOT_HEIGHT = 170


class Bar(NamedTuple):
    label: str
    value: Estimate
    text: str
    look: str
    """A class in the style sheet."""


def _svg(height: float, title: str, parts: Sequence[str]) -> str:
    opening = f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{html_text(title)}">'
    return "\n".join([opening, *parts, "</svg>"])


def _text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{html_text(words)}</text>'


def _box(x: float, y: float, width: float, height: float, look: str) -> str:
    size = f'width="{width:.1f}" height="{height:.1f}"'
    return f'<rect class="{look}" x="{x:.1f}" y="{y:.1f}" {size}/>'


def _line(x1: float, y1: float, x2: float, y2: float, look: str) -> str:
    return f'<path class="{look}" d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}"/>'


def bar_plot(title: str, bars: Sequence[Bar]) -> str:
    """Bars from zero, each with a whisker for its 95% interval."""
    extents = [bar.value.interval or (bar.value.mean, bar.value.mean) for bar in bars]
    least = min(0, *(low for low, _ in extents))
    most = max(0, *(high for _, high in extents))
    room_for_text = 100
    scale = (_WIDTH - _LABELS - room_for_text) / (most - least or 1)

    def x_of(value: float) -> float:
        return _LABELS + (value - least) * scale

    parts = []
    for row, (bar, (low, high)) in enumerate(zip(bars, extents, strict=True)):
        middle = (row + 0.5) * _ROW
        left = x_of(min(bar.value.mean, 0))
        parts.append(_text(_LABELS - 12, middle + 4, bar.label, "end"))
        parts.append(_box(left, middle - 9, abs(bar.value.mean) * scale, 18, bar.look))
        parts.append(_line(x_of(low), middle, x_of(high), middle, "whisker"))
        parts.append(_text(x_of(max(high, 0)) + 8, middle + 4, bar.text))
    height = len(bars) * _ROW
    parts.append(_line(x_of(0), 0, x_of(0), height, "axis"))
    return _svg(height, title, parts)


def _bin_of(minutes_late: int) -> int:
    """The outermost bins also hold all that is beyond them."""
    return max(-_BINS_A_SIDE, min(math.floor(minutes_late / _BIN + 0.5), _BINS_A_SIDE))


def error_histogram(title: str, times: Sequence[CheckedTime]) -> str:
    """How much later than the bookings, and than the forecast, things really happened."""
    counts = {
        "booked": Counter(_bin_of(time.real - time.booked) for time in times),
        "forecast": Counter(_bin_of(time.real - time.expected) for time in times),
    }
    tallest = max(max(bins.values()) for bins in counts.values()) / len(times)
    percent_a_line = 5 if tallest <= 0.3 else 20
    lines = math.ceil(100 * tallest / percent_a_line)
    left, top = 40, 10
    floor = top + _PLOT_HEIGHT
    step = (_WIDTH - left) / (2 * _BINS_A_SIDE + 1)

    parts = []
    for line in range(lines + 1):
        y = floor - _PLOT_HEIGHT * line / lines
        parts.append(_line(left, y, _WIDTH, y, "grid"))
        parts.append(_text(left - 6, y + 4, f"{line * percent_a_line}%", "end"))
    for number in range(-_BINS_A_SIDE, _BINS_A_SIDE + 1):
        middle = left + (number + _BINS_A_SIDE + 0.5) * step
        for side, (look, bins) in enumerate(counts.items()):
            height = _PLOT_HEIGHT * 100 * bins[number] / len(times) / (lines * percent_a_line)
            parts.append(_box(middle + (side - 1) * 14, floor - height, 14, height, look))
        if number % 2 == 0:
            more = "+" if abs(number) == _BINS_A_SIDE else ""
            label = f"{abs(number) * _BIN}{more}" if number else "on time"
            parts.append(_text(middle, floor + 16, label, "middle"))
    parts.append(_text(left, floor + 36, "← minutes sooner than predicted"))
    parts.append(_text(_WIDTH, floor + 36, "minutes later than predicted →", "end"))
    return _svg(floor + 42, title, parts)
