"""Finding a field's value in a message, by the selectors that the site gives for it."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeVar

from ortui._domain.model.field_selectors import Place, Selector
from ortui._feed.hl7.message import DELETE, Message, Segment

_Value = TypeVar("_Value")
Parse = Callable[[Segment, Selector], _Value | None]
"""Reads a filled field. It returns None if that turns out to say nothing."""


class Absent(Enum):
    NOT_GIVEN = auto()


class Source(NamedTuple):
    selector: Selector
    segment: Segment


class FieldPicker:
    """`skips` tells the segments that are not to be read."""

    def __init__(
        self,
        message: Message,
        selectors: Mapping[str, Sequence[Selector]],
        skips: Callable[[Segment], bool],
    ) -> None:
        self.message, self.selectors, self._skips = message, selectors, skips
        self.sources: dict[str, Source] = {}
        """Where each field that has been picked came from."""

    def first(self, name: str, parse: Parse[_Value]) -> _Value | None:
        """The value in the first of a field's places that has one; None if none has."""
        for selector in self.selectors[name]:
            if (value := self._selected(name, selector, parse)) not in (None, Absent.NOT_GIVEN):
                return value
        return None

    def deletable(self, name: str, parse: Parse[_Value]) -> _Value | Absent | None:
        """Like `first`, but None if an earlier place deletes the field, and else NOT_GIVEN."""
        for selector in self.selectors[name]:
            if (value := self._selected(name, selector, parse)) is not Absent.NOT_GIVEN:
                return value
        return Absent.NOT_GIVEN

    def in_each(self, name: str, kind: str, parse: Parse[_Value]) -> list[_Value]:
        """The field's value in each segment of one kind, such as AIS, that has one."""
        values = []
        for segment in self.message.segments(kind):
            for selector in self.selectors[name]:
                is_read = selector.place.segment == kind and self._passes(segment, selector)
                if not is_read or segment.text(selector.place) in ("", DELETE):
                    continue
                if (value := parse(segment, selector)) is not None:
                    values.append(value)
                    break
        return values

    def related_text(self, segment: Segment, place: Place) -> str:
        """A length's unit or start: from the same segment, if `place` is in that kind."""
        if place.segment == segment.name:
            text = segment.text(place)
        else:
            text = next((each.text(place) for each in self.message.segments(place.segment)), "")
        return "" if text == DELETE else text

    def _selected(
        self, name: str, selector: Selector, parse: Parse[_Value]
    ) -> _Value | Absent | None:
        """The first value in the selector's segments. Failing that, None if one deletes it."""
        is_deleted = False
        for segment in self.message.segments(selector.place.segment):
            if not self._passes(segment, selector):
                continue
            if (text := segment.text(selector.place)) == DELETE:
                is_deleted = True
                self.sources[name] = Source(selector, segment)
            elif text and (value := parse(segment, selector)) is not None:
                self.sources[name] = Source(selector, segment)
                return value
        return None if is_deleted else Absent.NOT_GIVEN

    def _passes(self, segment: Segment, selector: Selector) -> bool:
        if self._skips(segment):
            return False
        return not selector.where or selector.accepts(" ".join(segment.words(selector.where)))
