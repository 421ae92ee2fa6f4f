"""The one widget: it shows the lines it is given, and repaints only those that changed."""

from rich.segment import Segment
from textual import events
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from ortui._reports.lines import ASCII, Line, fit_line, safe, width_of
from ortui._tui.themes import Theme


class Canvas(Widget):
    DEFAULT_CSS = "Canvas { width: 100%; height: 100%; }"
    ALLOW_SELECT = False

    def __init__(self, look: Theme, ascii_only: bool) -> None:
        super().__init__()
        self.look, self.ascii_only = look, ascii_only
        self.lines: list[Line] = []

    def show(self, lines: list[Line]) -> None:
        before, self.lines = self.lines, lines
        if len(before) != len(lines):
            self.refresh()
        elif changed := [y for y, line in enumerate(lines) if line != before[y]]:
            self.refresh(*(Region(0, y, self.size.width, 1) for y in changed))

    def render_line(self, y: int) -> Strip:
        line = fit_line(self.lines[y] if y < len(self.lines) else [], self.size.width)
        texts = ((safe(span.text), self.look.style(span.role)) for span in line)
        return Strip(
            [Segment(t.translate(ASCII) if self.ascii_only else t, s) for t, s in texts if t]
        )

    def target(self, event: events.MouseEvent) -> tuple[str, str] | None:
        x = event.screen_x
        for span in self.lines[event.screen_y] if event.screen_y < len(self.lines) else ():
            if (x := x - width_of([span])) < 0:
                return span.click
        return None
