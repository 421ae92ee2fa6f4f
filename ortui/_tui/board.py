"""The main page, and what it offers whether the day is replayed or live."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ortui._domain.decisions import changes
from ortui._domain.errors import InputError, RefusedError
from ortui._files.preferences import remember
from ortui._reports import pages, words
from ortui._reports.attention import attention
from ortui._reports.costs import Column
from ortui._reports.lines import Line, Span, count, fit, table
from ortui._scoring.score import Score
from ortui._sessions import choices
from ortui._sessions.answers import YES
from ortui._sessions.proposals import Proposal
from ortui._tui import panels, readings, terminal
from ortui._tui.actions import GROUPS
from ortui._tui.adviser import Adviser
from ortui._tui.chart import Chart
from ortui._tui.compare import ComparePage
from ortui._tui.form import Field, FormPage
from ortui._tui.optimise import OptimisePage
from ortui._tui.page import Reading, bar
from ortui._tui.rooms_page import RoomsPage
from ortui._tui.themes import load_theme, theme_files
from ortui._tui.what_if import WhatIfPage

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp


class Board(RoomsPage):
    def __init__(self, app: "BoardApp") -> None:
        super().__init__(app, Chart())
        self.adviser = Adviser(app)
        self.optimising: OptimisePage | None = None
        self.to_tell: list[list[str]] = []
        self._called = ""

    def status(self) -> str:
        return self.app.session.mode

    def banner(self) -> str | None:
        """Trouble that stays on show, in the advice's place."""
        return None

    def draw(self, width: int, height: int) -> list[Line]:
        score, keys = self.score, self.app.keymap.shown
        view, calls, outlook = score.view, attention(score), self.adviser.ask()
        outlooks = self.adviser.rooms
        left = f"{pages.date_text(view)}  {pages.view_text(view)}  {self.status()}"
        right = f"total {score.total:.1f}   {count(len(score.conflicts), 'conflict')}"
        marks = {call.room: "bad" if "deadline" in call.kind else "warning" for call in calls}
        lines = [bar(left, right, width)]
        lines += self.chart.draw(
            score, width, self.chart_height(width, height), marks=marks, outlooks=outlooks
        )
        slot, rows = self.chart.slot(view), height - len(lines) - 1
        about = (slot, outlooks.get(slot.case.room) if slot else None)
        below = panels.panel(
            score, about, calls, [Column("", score)], (width, rows), keys("conflicts")
        )
        if banner := self.banner():
            last = [Span(f" {banner}", "bad")]
        elif self.optimising:
            last = [Span(f" {self.optimising.status} ({keys('optimise')} shows it)", "heading")]
        else:
            advised, click = (
                outlook and outlook.proposal,
                ("key", self.app.keymap.keys["advice"][0]),
            )
            lead = f" Advice ({keys('advice')}): "
            text = fit(outlook.sentence if outlook else "...", width - len(lead))
            last = [
                Span(lead, "key" if advised else "dim", click),
                Span(text, "" if advised else "dim", click),
            ]
        return [*lines, *(below + [[]] * rows)[:rows], last]

    def why_not(self, actions: Sequence[str]) -> str:
        if not GROUPS["Live"].keys().isdisjoint(actions):
            return "A replay records nothing. To record a day, open it with: ortui live DAY"
        return "A live day runs on the wall clock." * (
            not GROUPS["Replay"].keys().isdisjoint(actions)
        )

    def closed(self) -> None:
        if self.optimising:
            self.optimising.do_stop()

    def apply(self, proposal: Proposal) -> None:
        applied = self.app.session.apply(proposal)
        before, after = applied.current, applied.promised
        if self.chart.case in after.view.slots:
            self.chart.pick_case(after.view, self.chart.case)
        self.to_tell = words.whom_to_tell(
            before.view, changes(before.view, after.starts, after.view)
        )
        totals = f"total {before.total:.1f} to {after.total:.1f}"
        self.app.say(f"Applied: {totals}. {self.app.keymap.shown('undo')} undoes it.")
        if self.to_tell:
            self.do_tell()

    def do_tell(self) -> None:
        if not self.to_tell:
            raise RefusedError("No decision made here has changed a time yet.")
        self.app.open(
            readings.Note(self.app, "Whom to tell", table(words.TELL_COLUMNS, self.to_tell, 5))
        )

    def compare(
        self, find: Callable[[Score], choices.Choices], room: str | None, *, advised: bool = True
    ) -> None:
        self.app.open(
            ComparePage(self.app, find, room, self.apply, self.adviser if advised else None)
        )

    def do_choose(self) -> None:
        if not self.score.view.queues[self.room]:
            raise RefusedError(f"{self.room} has no waiting case, so it has no options.")
        self.compare(partial(choices.for_room, room=self.room), self.room)

    def do_advice(self) -> None:
        self.compare(choices.for_advice, None)

    def do_place(self) -> None:
        if self.slot.fixed or not self.slot.case.emergency:
            raise RefusedError("Select a waiting emergency first.")
        self.compare(partial(choices.for_emergency, name=self.slot.id), None, advised=False)

    def do_optimise(self) -> None:
        self.optimising = self.optimising or OptimisePage(self.app, self.apply, self._optimised)
        self.app.open(self.optimising)

    def _optimised(self) -> None:
        self.optimising = None

    def do_what_if(self) -> None:
        if self.slot.fixed and (queue := self.score.view.queues[self.room]):
            self.chart.pick_case(self.score.view, queue[0])
        self.app.open(WhatIfPage(self.app, self.chart, self.apply))

    def do_attention(self) -> None:
        calls = attention(self.score)
        if not calls:
            self.app.say("No room needs a decision.")
            return
        rooms = [call.room for call in calls]
        place = (
            (rooms.index(self.room) + 1) % len(rooms) if self.room == self._called in rooms else 0
        )
        self._called = calls[place].room
        self.chart.pick_room(self.score.view, self._called)
        self.app.say(f"{place + 1} of {len(calls)}: {calls[place].sentence}", "warning")

    def do_undo(self) -> None:
        self.app.say(f"Undone: {self.app.session.undo()}")

    def do_redo(self) -> None:
        self.app.say(f"Redone: {self.app.session.redo()}")

    def do_details(self) -> None:
        name = self.slot.id
        self.app.open(
            Reading(
                self.app, name, lambda w: readings.details(self.score, name, self.adviser.rooms, w)
            )
        )

    def do_figures(self) -> None:
        self.app.open(
            readings.Note(
                self.app, "Figures, as the day now stands", pages.figure_lines(self.score)
            )
        )

    def do_help(self) -> None:
        if getattr(self.app.pages[-1], "title", "") != "Help":
            self.app.open(
                Reading(
                    self.app,
                    "Help",
                    partial(readings.help_lines, self.app.keymap, self.app.session.mode),
                )
            )

    def do_export(self) -> None:
        def write(typed: dict[str, str]) -> None:
            from ortui._reports.export import export

            if not (name := typed["file"].strip()):
                raise InputError("'file' is needed.")
            path, texts = Path(name).expanduser(), self.app.session.decision_texts()
            if path.exists() and typed["overwrite"] != YES:
                raise InputError(f"{path} already exists. Choose another name, or tick Overwrite.")
            export(self.score.view.day, self.score, texts, path, force=True)
            self.app.say(f"Wrote {path.resolve()}")

        file = Field(
            "file", "File", f"{self.score.view.day.date}.html", ".html, .xlsx, .csv, .txt or .toml"
        )
        self.app.open(
            FormPage(self.app, "Export", [file, Field("overwrite", "Overwrite", flag=True)], write)
        )

    def do_theme(self) -> None:
        names, canvas = list(theme_files()), self.app.canvas
        name = names[(names.index(canvas.look.name) + 1) % len(names)]
        canvas.look = load_theme(name, terminal.colours())
        canvas.refresh()
        self.app.say(f"Theme: {name}")
        remember(theme=name)

    def do_mouse(self) -> None:
        self.app.use_mouse(not self.app.mouse)
        self.app.say("Mouse on." if self.app.mouse else "Mouse off: the terminal can select text.")
        remember(mouse=self.app.mouse)

    def do_back(self) -> None:
        self.chart.case = ""

    def do_quit(self) -> None:
        self.app.exit()
