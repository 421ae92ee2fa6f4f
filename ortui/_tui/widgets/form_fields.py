"""The kinds of field that a form has, each a stock widget."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.text import Text
from textual import events
from textual.content import Content
from textual.suggester import SuggestFromList
from textual.validation import ValidationResult, Validator
from textual.widgets import Checkbox, Input, Select

from ortui._domain.errors import InputError
from ortui._reports.styled_text import safe
from ortui._sessions.forms.form_input import YES
from ortui._storage.toml_values import MAX_TEXT


@dataclass(frozen=True)
class FormField:
    name: str
    label: str
    text: str = ""
    hint: str = ""
    flag: bool = False
    choices: Sequence[tuple[str, str]] = ()
    """What to show and what it stands for, if only these will do."""
    suggestions: Sequence[str] = ()
    check: Callable[[str], object] | None = None
    """Raises InputError if the text cannot be right, whatever the other fields say."""

    @property
    def guidance(self) -> str:
        how = ""
        if self.flag:
            how = "space ticks it"
        elif self.choices:
            how = "type its first letters, or press space for the list"
        elif self.suggestions:
            how = "the right arrow completes what is suggested"
        return "; ".join(filter(None, [self.hint, how]))


class _Checked(Validator):
    def __init__(self, check: Callable[[str], object]) -> None:
        super().__init__()
        self.check = check

    def validate(self, value: str) -> ValidationResult:
        try:
            self.check(value)
        except InputError as error:
            return self.failure(error.message)
        return self.success()


class _Completions(SuggestFromList):
    async def get_suggestion(self, value: str) -> str | None:
        """One last letter, under the cursor, would look as if it had been typed."""
        found = await super().get_suggestion(value)
        return found if found and len(found) > len(value) + 1 else None


class TickBox(Checkbox):
    """The stock box shows its state by colour alone."""

    def render(self) -> Content:
        return Content("[x]" if self.value else "[ ]")

    def on_key(self, event: events.Key) -> None:
        if event.key in ("x", "y", "n"):
            self.value = {"x": not self.value, "y": True, "n": False}[event.key]


class Picker(Select[str]):
    """Typing picks at once, without the list: an emergency is entered in a hurry."""

    def __init__(self, field: FormField) -> None:
        self._values = [value for _, value in field.choices]
        self._letters = ""
        super().__init__(
            [(Text(safe(shown)), value) for shown, value in field.choices],
            prompt="not given",
            value=self._starting(field.text) or Select.NULL,
            compact=True,
        )

    def _starting(self, letters: str) -> str | None:
        found = (each for each in self._values if each.casefold().startswith(letters.casefold()))
        return next(found, None) if letters else None

    def on_blur(self) -> None:
        self._letters = ""

    def on_key(self, event: events.Key) -> None:
        if self.expanded:
            return
        if event.key in ("backspace", "delete"):
            self._letters = ""
            self.clear()
        elif event.is_printable and event.character and event.key != "space":
            for letters in (self._letters + event.character, event.character):
                if found := self._starting(letters):
                    self._letters, self.value = letters, found
                    return


FieldWidget = Input | TickBox | Picker


def text_box(
    text: str = "", suggestions: Sequence[str] = (), check: Callable[[str], object] | None = None
) -> Input:
    # Shortest first, so that S1 typed in full is not offered as S10.
    offered = sorted(dict.fromkeys(map(safe, suggestions)), key=len)
    box = Input(
        safe(text),
        max_length=MAX_TEXT,
        suggester=_Completions(offered, case_sensitive=False) if offered else None,
        validators=_Checked(check) if check else None,
        validate_on=["blur"],
        valid_empty=True,
        compact=True,
    )
    box.cursor_blink = False
    return box


def entry_for(field: FormField) -> FieldWidget:
    entry: FieldWidget
    if field.flag:
        entry = TickBox(value=bool(field.text), compact=True)
    elif field.choices:
        entry = Picker(field)
    else:
        entry = text_box(field.text, field.suggestions, field.check)
    return entry.add_class("entry")


def text_of(field: FormField, entry: FieldWidget) -> str:
    if isinstance(entry, TickBox):
        return YES if entry.value else ""
    if isinstance(entry, Picker):
        return entry.selection or ""
    return field.text if entry.value == safe(field.text) else entry.value
