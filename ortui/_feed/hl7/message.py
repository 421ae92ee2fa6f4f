"""A message's segments, without those that name a patient.

A field is split only when it is read: the hl7 library's whole tree took a sixth of a message's
time. A test holds the two equal.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from ortui._domain.errors import InputError
from ortui._domain.model.field_selectors import Place, may_be_read
from ortui._feed.hl7.faults import ErrorCode, MessageError

MAX_BYTES = 1_000_000
_MAX_PARTS = 50_000
"""Fields and components. A real message has a few hundred; more is a fault in the sender."""
DELETE = '""'

_CHARACTER_SETS = {
    **{f"8859/{part}": f"iso8859-{part}" for part in (*range(2, 10), 15)},
    **dict.fromkeys(("8859/1", "ISO-8859-1", "WINDOWS-1252"), "cp1252"),
    **dict.fromkeys(("UNICODE UTF-8", "UTF-8", "UTF8", "UNICODE"), "utf-8"),
    **dict.fromkeys(("", "ASCII", "US-ASCII", "ISO IR6"), ""),
}
_HEADER = re.compile(rb"MSH([!-/:-@\[-`{-~])([!-/:-@\[-`{-~]{2,5}?)\1")
_MSH = Place("MSH", 0)

_LINE_END = re.compile(r"[\r\n]+")
_ESCAPES = {"|": "F", "^": "S", "&": "T", "~": "R", "\\": "E"}


class Segment:
    def __init__(self, line: str, delimiters: dict[str, str], encoding: str) -> None:
        self._delimiters, self._encoding = delimiters, encoding
        self._fields = line.split(delimiters["F"])
        self.name = self._fields[0]
        if self.name == "MSH":  # MSH-1 is the delimiter itself
            self._fields.insert(1, delimiters["F"])

    def _raw(self, place: Place) -> str:
        if place.field >= len(self._fields) or not (text := self._fields[place.field]):
            return ""
        text = text.partition(self._delimiters["R"])[0]
        for mark, number in (("S", place.component), ("T", place.part)):
            if text == DELETE:  # a deletion covers all its parts
                break
            pieces = text.split(self._delimiters[mark])
            text = pieces[max(number - 1, 0)] if number <= len(pieces) else ""
        return text

    def components(self, field: int, most: int) -> list[str]:
        """A field's first components, up to the last that is filled."""
        whole = self._fields[field] if field < len(self._fields) else ""
        count = min(whole.count(self._delimiters["S"]) + 1, most) if whole else 0
        texts = [self.text(Place(self.name, field, number + 1)) for number in range(count)]
        while texts and not texts[-1]:
            texts.pop()
        return texts

    def text(self, place: Place) -> str:
        """The unescaped text at a place, in the field's first repetition. Empty if absent."""
        if not (text := self._raw(place)):
            return ""
        if self._delimiters["E"] in text:
            escape = re.escape(self._delimiters["E"])
            text = re.sub(rf"{escape}([A-Z]|X[0-9A-Fa-f]+|\.\w+){escape}", self._unescaped, text)
        if not text.isprintable():
            text = "".join(letter if letter.isprintable() else " " for letter in text)
        return " ".join(text.split())

    def _unescaped(self, escape: re.Match[str]) -> str:
        code = escape[1]
        if code.startswith("X") and len(code) % 2:
            return bytes.fromhex(code[1:]).decode(self._encoding, "replace")
        return self._delimiters.get(code, " " if code.startswith(".") else "")

    def words(self, place: Place) -> list[str]:
        """One component if the place names it; otherwise a coded field's code and its text."""
        numbers = [place.component] if place.component else [1, 2]
        texts = (
            self.text(Place(place.segment, place.field, number, place.part)) for number in numbers
        )
        return [word.casefold() for word in texts if word]


class Message:
    def __init__(
        self, data: bytes, encoding: str | None = None, *, header_only: bool = False
    ) -> None:
        """`encoding` is for a file that declares one of its own."""
        data = data.removeprefix(codecs.BOM_UTF8).lstrip()
        if not (header := _HEADER.match(data)) or len(set(header[1] + header[2])) <= len(header[2]):
            raise MessageError(
                _MSH,
                "the message does not begin with MSH and its delimiters.",
                ErrorCode.SEGMENT_SEQUENCE,
                "MSH",
            )
        field, marks = header[1].decode(), header[2].decode()
        if marks[2:] in ("", "&"):  # some senders leave out the escape character
            marks = marks[:2] + "\\&"
        marks = (marks + "&")[:4]
        if len(set(field + marks)) < 5:
            raise MessageError(Place("MSH", 2), "a delimiter is used twice.")
        data = f"MSH{field}{marks}{field}".encode() + data[header.end() :]
        first_line = re.split(rb"[\r\n]", data, maxsplit=1)[0]
        if header_only:
            data = first_line[:4000]
            self.encoding = encoding or _guess_encoding(data)
        else:
            self.encoding = encoding or _encoding(first_line, field, marks, data)
        lines = _LINE_END.split(data.decode(self.encoding, "replace"))
        self._patient_numbers = _patient_numbers(lines, field, marks)
        kept = "\r".join(_safe_segments(lines, field))
        if sum(map(kept.count, f"\r{field}{marks}")) > _MAX_PARTS:
            raise InputError(f"the message has more than the limit of {_MAX_PARTS:,} parts.")
        delimiters = dict(zip("FSRET", field + marks, strict=True))
        self._segments: dict[str, list[Segment]] = {}
        for line in kept.strip().split("\r"):
            segment = Segment(line, delimiters, self.encoding)
            self._segments.setdefault(segment.name, []).append(segment)

    def segments(self, name: str) -> list[Segment]:
        return self._segments.get(name, [])

    def header(self, field: int, component: int = 0) -> str:
        return self.segments("MSH")[0].text(Place("MSH", field, component))

    def header_components(self, field: int) -> list[str]:
        return [text[:200] for text in self.segments("MSH")[0].components(field, 3)]

    def is_patient_number(self, text: str) -> bool:
        """Whether PID-3 has this number. Nothing else can be learnt of that segment."""
        return hash(text) in self._patient_numbers

    @cached_property
    def is_test(self) -> bool:
        """Whether MSH-11 says that it is for training or debugging."""
        return self.header(11).upper() in ("T", "D")

    @cached_property
    def control_id(self) -> str:
        return self.header(10)[:200]

    @cached_property
    def trigger_code(self) -> str:
        return self.header(9, 2).upper()


def _safe_segments(lines: list[str], field: str) -> Iterator[str]:
    """The header, and then the segments that hold no patient's identity."""
    yield lines[0]
    for line in map(str.strip, lines[1:]):
        name = line[:3]
        if name == "MSH" and line[3:4] == field:
            raise MessageError(
                _MSH,
                "one frame holds two messages. Send each in its own.",
                ErrorCode.SEGMENT_SEQUENCE,
                "MSH",
            )
        if line[3:4] == field and (may_be_read(name) or name == "OBX"):
            yield line


def _patient_numbers(lines: list[str], field: str, marks: str) -> set[int]:
    """A hash of each number in PID-3, so that the numbers themselves are not kept."""
    segments = (
        line.strip().split(field, 4) for line in lines if line.lstrip()[:4] == f"PID{field}"
    )
    repeats = (each for parts in segments if len(parts) > 3 for each in parts[3].split(marks[1]))
    return {hash(each.split(marks[0])[0].strip()) for each in repeats}


def _guess_encoding(data: bytes) -> str:
    """UTF-8 or Windows-1252: senders that declare nothing, or ASCII, often send these."""
    with suppress(UnicodeError):
        data.decode("utf-8")
        return "utf-8"
    return "cp1252"


def _encoding(first_line: bytes, field: str, marks: str, data: bytes) -> str:
    declared = [*first_line.decode("latin-1").split(field), *[""] * 18][17]
    name = declared.split(marks[1])[0].strip().upper()
    if name not in _CHARACTER_SETS:
        if not data.isascii():
            raise MessageError(
                Place("MSH", 18),
                "this character set is not known. Use 8859/1 or UNICODE UTF-8.",
                ErrorCode.UNKNOWN_VALUE,
            )
        return "utf-8"
    chosen = _CHARACTER_SETS[name]
    return _guess_encoding(data) if chosen in ("", "utf-8") else chosen


def escaped(text: str) -> str:
    """The text with HL7's usual delimiters escaped."""
    return "".join(f"\\{_ESCAPES[c]}\\" if c in _ESCAPES else c for c in text)
