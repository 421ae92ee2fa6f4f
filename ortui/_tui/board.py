"""The main page, and what it offers whether the day is replayed or live."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ortui._domain.decisions import changes
from ortui._domain.errors import InputError, RefusedError
from ortui._domain.slot import State
from ortui._files.preferences import remember
from ortui._reports import pages, words
from ortui._reports.attention import attention
from ortui._reports.lines import Line, table, wrap
from ortui._reports.marks import DECIDE
from ortui._scoring.score import Score
from ortui._sessions import choices
from ortui._sessions.answers import YES
from ortui._sessions.proposals import Proposal
from ortui._sessions.what_if import WhatIf
from ortui._tui import readings, terminal
from ortui._tui.actions import GROUPS
from ortui._tui.adviser import Adviser
from ortui._tui.chart import Scene
from ortui._tui.compare import ComparePage, Question
from ortui._tui.cursor import Cursor
from ortui._tui.fields import Field
from ortui._tui.form import FormPage
from ortui._tui.help import help_lines
from ortui._tui.optimise import OptimisePage, Search, usual_limits
from ortui._tui.page import Note, Reading
from ortui._tui.rooms_page import RoomsPage
from ortui._tui.themes import load_theme, theme_files
from ortui._tui.what_if import WhatIfPage

_HELP = "Help"


class Board(RoomsPage):
    def __init__(self) -> None:
        super().__init__(Cursor())
        self.adviser = Adviser(self.app)
        self.search: Search | None = None
        self.to_tell: list[list[str]] = []
        self._visited: str | None = None
        """The room that the attention key last went to."""

    def mode_text(self) -> str:
        return self.app.session.mode

    def warnings(self) -> list[str]:
        """Trouble that stays on show until it is put right."""
        return []

    def title_text(self) -> str:
        view = self.score.view
        return f"{pages.date_text(view)}  {pages.view_text(view)}  {self.mode_text()}"

    def remarks(self) -> Sequence[str]:
        states = Counter(slot.state for slot in self.score.view.slots.values())
        running = states[State.RUNNING] + states[State.OVERDUE]
        cases = f"{states[State.DONE]} done, {running} running, {states[State.WAITING]} waiting"
        return super().remarks() or [cases]

    def alarms(self) -> Sequence[str]:
        return self.app.alarms(self.score)

    def scene(self) -> Scene:
        calls = attention(self.score)
        flags = {call.room: "bad" if "deadline" in call.kind else "warning" for call in calls}
        return Scene(self.picture, flags, self.adviser.rooms)

    def attention_items(self, width: int) -> list[list[Line]]:
        rooms = [pages.marked(DECIDE, call.sentence, width) for call in attention(self.score)]
        conflicts = super().attention_items(width)
        return conflicts + rooms if self.app.booked else rooms + conflicts

    def conflict_page(self, width: int) -> list[Line]:
        rooms = [pages.marked(DECIDE, call.sentence, width) for call in attention(self.score)]
        heading = pages.heading("Rooms that need a decision") if rooms else []
        return [*heading, *(line for room in rooms for line in room), *super().conflict_page(width)]

    def summary(self, width: int) -> list[Line]:
        keys, outlook = self.app.keymap.shown, self.adviser.ask()
        lines = [line for text in self.warnings() for line in wrap(text, width, "bad", " ")]
        if self.search:
            lines += wrap(f"{self.search.status} ({keys('optimise')} shows it)", width, "", " ")
        role = "heading" if outlook and outlook.proposal else "dim"
        said = wrap(
            outlook.sentence if outlook else "...", width, role, f" Advice ({keys('advice')}): "
        )
        return lines + [[span._replace(click=("advice", "")) for span in line] for line in said]

    def for_key(self, key: str) -> Callable[[], object] | None:
        return super().for_key(key) or self._why_not(self.app.keymap.actions(key))

    def _why_not(self, actions: Sequence[str]) -> Callable[[], object] | None:
        reasons = {
            "Live": "A replay records nothing. To record a day, open it with: ortui live DAY",
            "Replay": "A live day runs on the wall clock.",
        }
        for group, reason in reasons.items():
            if not GROUPS[group].keys().isdisjoint(actions):
                return partial(self.app.say, reason, "dim")
        return None

    def commands(self) -> dict[str, Callable[[], object]]:
        return {f"theme: {name}": partial(self._use_theme, name) for name in theme_files()}

    def start_afresh(self) -> None:
        """For another day."""
        self.end_search()
        self.cursor.pick_nothing()
        self.to_tell = []

    def end_search(self) -> None:
        if self.search:
            self.search.stop.set()
        self.search = None

    def on_unmount(self) -> None:
        self.end_search()

    def apply(self, proposal: Proposal) -> None:
        applied = self.app.session.apply(proposal)
        self.app.say(f"Applied: {applied.words}. {self.app.keymap.shown('undo')} undoes it.")
        self.list_calls(applied.current, applied.promised)

    def list_calls(self, before: Score, after: Score) -> None:
        self.to_tell = words.whom_to_tell(
            before.view, changes(before.view, after.starts, after.view)
        )
        if self.to_tell:
            self.do_tell()

    def do_tell(self) -> None:
        if not self.to_tell:
            raise RefusedError("No decision made here has changed a time yet.")
        self.app.open(Note("Whom to tell", lambda _: table(words.TELL_COLUMNS, self.to_tell, 5)))

    def _compare(self, question: Question) -> None:
        self.app.open(ComparePage(self.score, question, self.apply))

    def do_choose(self) -> None:
        room = self.room
        if not self.score.view.queues[room]:
            raise RefusedError(f"{room} has no waiting case, so it has no options.")
        self._compare(
            Question(
                partial(choices.for_room, room=room),
                lambda score, found: choices.with_outlook(found, self.adviser.now(score), room),
                [room],
            )
        )

    def do_advice(self) -> None:
        self._compare(
            Question(
                choices.for_advice,
                lambda score, found: choices.with_outlook(found, self.adviser.now(score), None),
            )
        )

    def do_place(self) -> None:
        slot = self.slot
        if slot.fixed or not slot.case.emergency:
            raise RefusedError("Select a waiting emergency first.")
        self._compare(
            Question(
                lambda score: replace(choices.for_advice(score), title=f"Where to put {slot.id}"),
                lambda score, _: choices.for_emergency(score, slot.id),
                [slot.case.room],
            )
        )

    def do_optimise(self) -> None:
        self.search = self.search or Search(self.app, usual_limits(self.score.view))
        self.app.open(OptimisePage(self.search, self.apply))

    def do_what_if(self) -> None:
        if self.slot.fixed and (queue := self.score.view.queues[self.room]):
            self.do_pick_case(queue[0])
        self.app.open(WhatIfPage(self.score, self.cursor, self.apply))

    def do_move(self) -> None:
        from ortui._tui.move import MovePage

        draft, name = WhatIf(self.score), self.waiting_slot().id

        def moved() -> None:
            if proposal := draft.proposal():
                self.apply(proposal)

        self.do_pick_case(name)
        self.app.open(MovePage(draft, name, moved))

    def do_attention(self) -> None:
        calls = attention(self.score)
        if not calls:
            self.app.say("No room needs a decision.")
            return
        rooms, place = [call.room for call in calls], 0
        if self.room == self._visited and self.room in rooms:
            place = (rooms.index(self.room) + 1) % len(rooms)
        self._visited = rooms[place]
        self.do_pick_room(rooms[place])
        self.app.say(f"{place + 1} of {len(calls)}: {calls[place].sentence}", "warning")

    def do_undo(self) -> None:
        self.app.say(f"Undone: {self.app.session.undo()}.")

    def do_redo(self) -> None:
        self.app.say(f"Redone: {self.app.session.redo()}.")

    def do_details(self) -> None:
        name = self.slot.id

        def write(width: int) -> list[Line]:
            return readings.details(self.picture, name, self.adviser.rooms, width)

        self.app.open(Reading(name, write))

    def do_cases(self) -> None:
        from ortui._tui.case_list import CaseList

        slot = self.cursor.slot(self.score.view)
        self.app.open(CaseList(slot.id if slot else None, self.do_pick_case))

    def do_figures(self) -> None:
        lines = pages.figure_lines(self.score)
        self.app.open(Note("Figures, as the day now stands", lambda _: lines))

    def show_help(self) -> None:
        if getattr(self.app.screen, "heading", None) != _HELP:
            write = partial(help_lines, self.app.keymap, self.app.session.mode)
            self.app.open(Reading(_HELP, write))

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

        name = f"{self.score.view.day.date}.html"
        fields = [
            Field("file", "File", name, ".html, .xlsx, .csv, .txt or .toml"),
            Field("overwrite", "Overwrite", flag=True),
        ]
        self.app.open(FormPage("Export", fields, write))

    def _use_theme(self, name: str) -> None:
        self.app.use_look(load_theme(name, terminal.colours()))
        self.app.say(f"Theme: {name}")
        remember(theme=name)

    def do_theme(self) -> None:
        names, current = list(theme_files()), self.app.look.name
        place = names.index(current) + 1 if current in names else 0
        self._use_theme(names[place % len(names)])

    def do_mouse(self) -> None:
        self.app.use_mouse(not self.app.mouse)
        self.app.say("Mouse on." if self.app.mouse else "Mouse off: the terminal can select text.")
        remember(mouse=self.app.mouse)

    def do_back(self) -> None:
        self.cursor.case = None

    def do_quit(self) -> None:
        self.app.exit()
