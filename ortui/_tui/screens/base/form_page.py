"""A few fields at the foot of the board. Enter submits from any of them."""

from collections.abc import Callable, Sequence
from functools import partial

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Input, Label

from ortui._domain.errors import InputError, OrtuiError
from ortui._reports.styled_text import Line, wrap
from ortui._tui.screens.base.page import BottomSheet, KeyHint
from ortui._tui.widgets.form_fields import FormField, Picker, text_of, widget_for
from ortui._tui.widgets.styled_lines import StyledLines

_STEPS = {"tab": 1, "down": 1, "shift+tab": -1, "up": -1}


class FormPage(BottomSheet):
    AUTO_FOCUS = ".field"

    def __init__(
        self, heading: str, fields: Sequence[FormField], submit: Callable[[dict[str, str]], object]
    ) -> None:
        """`submit` is given each field's text, by its name."""
        super().__init__(heading)
        self.fields, self.submit = fields, submit
        self.inputs = [widget_for(field) for field in fields]
        self.labels = [Label(field.label, markup=False) for field in fields]
        self.error: str | None = None

    def body(self) -> ComposeResult:
        with VerticalScroll(id="fields", can_focus=False):
            for label, widget in zip(self.labels, self.inputs, strict=True):
                yield label
                yield widget
        yield StyledLines(self._guidance, id="guidance")

    @property
    def _focused_field(self) -> int | None:
        """The number of the field that has the focus."""
        return next((k for k, each in enumerate(self.inputs) if each.has_focus_within), None)

    def _guidance(self, width: int) -> list[Line]:
        if self.error:
            return wrap(self.error, width, "bad", " ")
        if self._focused_field is None:
            return []
        return wrap(self.fields[self._focused_field].guidance, width, "dim", " ")

    def on_descendant_focus(self) -> None:
        for k, label in enumerate(self.labels):
            label.set_class(k == self._focused_field, "-current")
        self.redraw()

    def on_input_blurred(self, event: Input.Blurred) -> None:
        if event.validation_result and not event.validation_result.is_valid:
            label = self.fields[self.inputs.index(event.input)].label
            self.error = f"{label}: {event.validation_result.failure_descriptions[0]}"
            self.redraw()

    def on_input_changed(self) -> None:
        if self.error:
            self.error = None
            self.redraw()

    def key_hints(self) -> Sequence[KeyHint]:
        more = [KeyHint("=tab", "next field")] if len(self.fields) > 1 else []
        return [KeyHint("=enter", "confirm"), *more, KeyHint("=escape", "back")]

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        """Handle only Tab, the arrows, Enter and Esc. A form's keys are never remapped."""
        if any(isinstance(each, Picker) and each.expanded for each in self.inputs):
            return None
        if key in _STEPS and self.inputs:
            return partial(self._go_to, (self._focused_field or 0) + _STEPS[key])
        return {"escape": self.do_back, "enter": self._submit}.get(key)

    def _go_to(self, number: int) -> None:
        widget = self.inputs[number % len(self.inputs)]
        self.set_focus(widget)
        if isinstance(widget, Input):
            widget.select_all()

    def _submit(self) -> None:
        """Submit the form and close it. On an error it stays open, with what was typed."""
        pairs = zip(self.fields, self.inputs, strict=True)
        try:
            self.submit({field.name: text_of(field, widget) for field, widget in pairs})
        except OrtuiError as error:
            self._refused(error)
        else:
            self.app.close(self)

    def _refused(self, error: OrtuiError) -> None:
        """Show an error, and move to the field that it is about, which it calls by its label."""
        at, message = self._focused_field or 0, error.message
        for k, field in enumerate(self.fields):
            if isinstance(error, InputError) and error.field == field.name:
                at, message = k, error.labelled(field.label)
                break
        self.error = message
        if self.inputs:
            self._go_to(at)
