"""What became of a message, and the acknowledgement that tells its sender."""

import datetime as dt
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from ortui._domain.errors import InputError, OrtuiError
from ortui._domain.upstream.feed_notices import Notice
from ortui._feed.hl7.booking_update import BookingUpdate
from ortui._feed.hl7.faults import ErrorCode, MessageError
from ortui._feed.hl7.message import Message, escaped
from ortui._feed.merge.day_writers import DatedEntry

_VERSION = re.compile(r"2\.\d{1,2}(?:\.\d)?", re.ASCII)


class Verdict(Enum):
    """The values are the second letter of MSA-1."""

    ACCEPTED = "A"
    ERROR = "E"
    """The message is at fault, and sending it again will not help."""
    REJECTED = "R"
    """The fault is ours, and may pass. It should be sent again."""


@dataclass(frozen=True)
class Receipt:
    message: Message | None
    """None if not even its header could be read."""
    verdict: Verdict
    changes: Sequence[DatedEntry] = ()
    notices: Sequence[Notice] = ()
    """What was ignored, or not understood."""
    error: OrtuiError | None = None
    """Why it was refused, or is being kept until its day can be written."""
    update: BookingUpdate | None = None
    """What was read from it, if that was taken."""

    @property
    def problem(self) -> str | None:
        if self.error and self.verdict is Verdict.ACCEPTED:
            return f"it will be applied later. {self.error.message}"
        return self.error.message if self.error else None

    @property
    def words(self) -> str:
        """The explanation, which is empty for a message that was simply applied."""
        ignored = (notice for notice in self.notices if not notice.needs_a_person)
        return self.problem or "; ".join(Notice(notice.kind).words for notice in ignored)

    @property
    def label(self) -> str:
        """Such as "message 17"."""
        control_id = self.message.control_id[:40] if self.message else ""
        return f"message {control_id}" if control_id else "a message"


def acknowledgement(receipt: Receipt, zone: dt.tzinfo | None = None) -> bytes:
    """The reply, in the sender's version of HL7. Of the message it quotes only the header."""
    message = receipt.message

    def header(field: int) -> str:
        return "^".join(map(escaped, message.header_components(field))) if message else ""

    numbers = _VERSION.match(header(12))
    version = tuple(map(int, numbers[0].split("."))) if numbers else (2, 3)
    mode = "C" if header(15) or header(16) else "A"
    fields = {
        3: header(5) or "ORTUI",
        4: header(6),
        5: header(3),
        6: header(4),
        7: f"{dt.datetime.now(dt.UTC).astimezone(zone):%Y%m%d%H%M%S%z}",
        9: _message_type(message.trigger_code[:3] if message else "", version),
        10: secrets.token_hex(8),
        11: header(11) or "P",
        12: header(12) or "2.3",
        18: header(18),
    }
    words = escaped(_words_for_sender(receipt))
    segments = [
        "|".join(["MSH", "^~\\&", *(fields.get(number, "") for number in range(3, 19))]).rstrip(
            "|"
        ),
        f"MSA|{mode}{receipt.verdict.value}|{header(10)}|{words}".removesuffix("|"),
    ]
    if receipt.verdict is not Verdict.ACCEPTED:
        segments.append(_error_segment(receipt.error, words, version))
    reply = "".join(f"{segment}\r" for segment in segments)
    return reply.encode(message.encoding if message else "ascii", "replace")


def _message_type(trigger: str, version: tuple[int, ...]) -> str:
    """MSH-9 gained its trigger in 2.2, and its structure in 2.3.1."""
    if version >= (2, 3, 1):
        return f"ACK^{escaped(trigger)}^ACK"
    return f"ACK^{escaped(trigger)}" if trigger and version >= (2, 2) else "ACK"


def _error_segment(error: OrtuiError | None, words: str, version: tuple[int, ...]) -> str:
    """Until 2.5 an error is all in ERR-1. Since then it has fields of its own."""
    place, code = None, ErrorCode.DATA_TYPE if isinstance(error, InputError) else ErrorCode.INTERNAL
    if isinstance(error, MessageError):
        place, code = error.place, error.code
    number, name = code.value
    location = f"{place.segment}^1^{place.field or ''}" if place else "^^"
    if version < (2, 5):
        return f"ERR|{location}^{number}&{name}&HL70357"
    return f"ERR||{location.rstrip('^')}|{number}^{name}^HL70357|E||||{words}"


def _words_for_sender(receipt: Receipt) -> str:
    """The receipt's words, unless they may name this machine's files."""
    if receipt.verdict is Verdict.REJECTED:
        return "It could not be stored just now. Send it again."
    if receipt.verdict is Verdict.ACCEPTED and receipt.error:
        return "stored, to be applied later"
    return receipt.words
