"""The mapping screen: a log's first rows, a question for each field, and the resulting day."""

from pathlib import Path
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.timer import Timer
from textual.widgets import DataTable, Input, OptionList, Static

from ortui._domain.errors import InputError
from ortui._importing.import_options import ImportOptions
from ortui._reports.styled_text import Line, Span, fit, wrap
from ortui._tui.mapping import screen_text
from ortui._tui.mapping.mapping_questions import MappingQuestion, questions
from ortui._tui.mapping.trial_imports import TrialImport, TrialImporter
from ortui._tui.runtime.terminal_app import TerminalApp
from ortui._tui.runtime.themes import Theme

_PAUSE_SECONDS = 0.08
"""The day is redrawn once the cursor rests, so that holding an arrow key stays quick."""
_ANOTHER = "type another"


class MappingApp(TerminalApp[ImportOptions]):
    """Exits with the options to import by, or with None."""

    CSS = Path(__file__).with_name("mapping.tcss").read_text()
    AUTO_FOCUS = "#questions"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "finish"),
        Binding("q", "leave"),
        Binding("escape", "cancel_question"),
        Binding("tab", "next_doubt", priority=True),
        Binding("left", "scroll_columns(-1)"),
        Binding("right", "scroll_columns(1)"),
        Binding("p", "other_day(-1)"),
        Binding("n", "other_day(1)"),
        Binding("left_square_bracket", "scroll_notes(-1)"),
        Binding("right_square_bracket", "scroll_notes(1)"),
    ]

    def __init__(
        self,
        importer: TrialImporter,
        first: TrialImport,
        theme: Theme,
        *,
        ascii_only: bool,
        mouse: bool,
    ) -> None:
        super().__init__(theme, ascii_only=ascii_only, mouse=mouse)
        self.importer = importer
        self.trial = first
        """Under the answers given so far."""
        self.shown = first
        """As `trial`, or under the answer that the cursor is on."""
        self.questions: list[MappingQuestion] = []
        self.asking: MappingQuestion | None = None
        self.day_number = 0
        self._pause: Timer | None = None

    def compose(self) -> ComposeResult:
        yield Static(id="title")
        yield DataTable(id="rows", cursor_type="none")
        with Horizontal(id="middle"):
            with Vertical(id="left"):
                yield Static(id="prompt")
                yield OptionList(id="questions", compact=True)
                yield OptionList(id="answers", compact=True)
                yield Input(id="typed", compact=True, max_length=100)
            with VerticalScroll(id="notes-pane", can_focus=False):
                yield Static(id="notes")
        yield Static(id="day-title")
        with VerticalScroll(id="day-pane", can_focus=False):
            yield Static(id="day")
        yield Static(id="keys")

    def on_mount(self) -> None:
        self.query_one(Input).cursor_blink = False
        self.query_one(DataTable).can_focus = False
        self._accept(self.trial)
        self.action_next_doubt(after=-1)

    def on_resize(self) -> None:
        self.call_after_refresh(self._draw)

    def _list(self, name: str) -> OptionList:
        return self.query_one(f"#{name}", OptionList)

    def _write(self, name: str, lines: list[Line]) -> None:
        self.query_one(f"#{name}", Static).update(self.user_theme.content(lines))

    def _open(self, name: str, prompt: str) -> None:
        """Show one of "questions", "answers" and "typed", under this prompt."""
        for each in ("questions", "answers", "typed"):
            self.query_one(f"#{each}").display = each == name
        self.set_focus(self.query_one(f"#{name}"))
        self._write("prompt", [[Span(prompt, "heading")]])
        self._write("keys", [screen_text.keys(name, self.size.width)])

    def _accept(self, trial: TrialImport) -> None:
        """Go back to the questions, with the cursor on the one just answered."""
        listing, asked = self._list("questions"), self.asking
        self.trial = self.shown = trial
        self.questions, self.asking = questions(self.importer, trial), None
        listing.set_options(
            self.user_theme.option([screen_text.question_row(each)]) for each in self.questions
        )
        keys = [each.key for each in self.questions]
        listing.highlighted = keys.index(asked.key) if asked and asked.key in keys else 0
        self._open("questions", "Which column holds what?")
        self._draw()

    def _draw(self) -> None:
        width, notes = self.size.width, self.query_one("#notes-pane")
        self._write("title", [screen_text.title(self.importer, self.shown, width)])
        self._write("notes", screen_text.notes(self.shown, max(notes.size.width - 1, 20)))
        heading, chart = screen_text.day(self.shown, self.day_number, width - 1)
        self._write("day-title", [heading])
        self._write("day", chart)
        table = self.query_one(DataTable)
        place = table.scroll_x
        table.clear(columns=True)
        heads, *rows = screen_text.first_rows(self.shown, table.size.height or 5)
        table.add_columns(*(self.user_theme.text(span.text) for span in heads))
        table.add_rows([self.user_theme.text(span.text, span.role) for span in row] for row in rows)
        table.call_after_refresh(table.scroll_to, x=place, animate=False)

    @on(OptionList.OptionSelected, "#questions")
    def _ask(self, event: OptionList.OptionSelected) -> None:
        question = self.asking = self.questions[event.option_index]
        if not question.answers:
            self._ask_to_type(question)
            return
        rows = [screen_text.answer_row(each) for each in question.answers]
        if question.typed:
            rows.append([Span(_ANOTHER, "dim")])
        listing = self._list("answers").set_options(self.user_theme.option([row]) for row in rows)
        current = (k for k, each in enumerate(question.answers) if each.text == question.current)
        listing.highlighted = next(current, 0)
        self._open("answers", f"{question.label.strip()}:")

    def _ask_to_type(self, question: MappingQuestion) -> None:
        field = self.query_one(Input)
        field.value, field.placeholder = "", f"such as {question.example}"
        self._open("typed", f"{question.label.strip()}:")

    @on(OptionList.OptionHighlighted, "#answers")
    def _preview_soon(self) -> None:
        if self._pause:
            self._pause.stop()
        self._pause = self.set_timer(_PAUSE_SECONDS, self._preview)

    def _preview(self) -> None:
        place = self._list("answers").highlighted
        if not self.asking or place is None or place >= len(self.asking.answers):
            return
        answer = self.asking.answers[place]
        self.shown = self.importer.run(answer.options) if answer.previewed else self.trial
        self._draw()

    @on(OptionList.OptionSelected, "#answers")
    def _answer(self, event: OptionList.OptionSelected) -> None:
        if self.asking and event.option_index < len(self.asking.answers):
            self._accept(self.importer.run(self.asking.answers[event.option_index].options))
        elif self.asking:
            self._ask_to_type(self.asking)

    @on(Input.Submitted)
    def _answer_typed(self, event: Input.Submitted) -> None:
        if not (self.asking and self.asking.typed):
            return
        try:
            options = self.asking.typed(event.value)
        except InputError as error:
            self._write("notes", wrap(error.message, self.query_one("#notes").size.width, "bad"))
        else:
            self._accept(self.importer.run(options))

    def action_next_doubt(self, after: int | None = None) -> None:
        listing = self._list("questions")
        here = (listing.highlighted or 0) if after is None else after
        doubts = [k for k, each in enumerate(self.questions) if each.doubtful]
        if doubts and not self.asking:
            listing.highlighted = next((k for k in doubts if k > here), doubts[0])

    def action_scroll_columns(self, step: int) -> None:
        self.query_one(DataTable).scroll_relative(x=step * self.size.width // 2, animate=False)

    def action_scroll_notes(self, step: int) -> None:
        for name in ("#notes-pane", "#day-pane"):
            self.query_one(name).scroll_relative(y=3 * step, animate=False)

    def action_other_day(self, step: int) -> None:
        self.day_number += step
        self._draw()

    def action_cancel_question(self) -> None:
        if self.asking:
            self._accept(self.trial)

    def action_leave(self) -> None:
        self.exit(None)

    def action_finish(self) -> None:
        if self.asking:
            return
        if self.trial.imported:
            self.exit(self.trial.options)
            return
        self.action_next_doubt(after=-1)
        said = fit("Not yet: answer what is marked ? first.", self.size.width)
        self._write("day-title", [[Span(said, "bad")]])
