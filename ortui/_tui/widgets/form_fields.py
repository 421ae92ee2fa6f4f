"""A form's fields: how one is described, and the widget for each kind."""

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
    """One field of a form: a tick box if `flag`, a picker if it has `choices`, else a text box."""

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
        """The line of help to show while this field has the focus."""
        how = ""
        if self.flag:
            how = "space ticks it"
        elif self.choices:
            how = "type its first letters, or press space for the list"
        elif self.suggestions:
            how = "the right arrow completes what is suggested"
        return "; ".join(filter(None, [self.hint, how]))


class _CheckValidator(Validator):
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
        """Suggest nothing that adds only one letter: under the cursor it would look typed."""
        match = await super().get_suggestion(value)
        return match if match and len(match) > len(value) + 1 else None


class TickBox(Checkbox):
    """A checkbox drawn as [x] or [ ], since the stock one shows its state by colour alone."""

    def render(self) -> Content:
        return Content("[x]" if self.value else "[ ]")

    def on_key(self, event: events.Key) -> None:
        if event.key in ("x", "y", "n"):
            self.value = {"x": not self.value, "y": True, "n": False}[event.key]


class Picker(Select[str]):
    """A drop-down list in which typing picks at once, as an emergency is entered in a hurry."""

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
        matches = (each for each in self._values if each.casefold().startswith(letters.casefold()))
        return next(matches, None) if letters else None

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
                if match := self._starting(letters):
                    self._letters, self.value = letters, match
                    return


FieldWidget = Input | TickBox | Picker


def text_box(
    text: str = "", suggestions: Sequence[str] = (), check: Callable[[str], object] | None = None
) -> Input:
    # Shortest first, so that S1 typed in full is not offered as S10.
    """Return a one-line input that completes from `suggestions`, and runs `check` when left."""
    offered = sorted(dict.fromkeys(map(safe, suggestions)), key=len)
    box = Input(
        safe(text),
        max_length=MAX_TEXT,
        suggester=_Completions(offered, case_sensitive=False) if offered else None,
        validators=_CheckValidator(check) if check else None,
        validate_on=["blur"],
        valid_empty=True,
        compact=True,
    )
    box.cursor_blink = False
    return box


def widget_for(field: FormField) -> FieldWidget:
    widget: FieldWidget
    if field.flag:
        widget = TickBox(value=bool(field.text), compact=True)
    elif field.choices:
        widget = Picker(field)
    else:
        widget = text_box(field.text, field.suggestions, field.check)
    return widget.add_class("field")


def text_of(field: FormField, widget: FieldWidget) -> str:
    """Return what a field's widget holds, as text.

    Text that was not edited comes back as it was given, with any characters that the box could not
    show.
    """
    if isinstance(widget, TickBox):
        return YES if widget.value else ""
    if isinstance(widget, Picker):
        return widget.selection or ""
    return field.text if widget.value == safe(field.text) else widget.value
