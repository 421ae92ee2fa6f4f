"""What became of a message, and the acknowledgement that tells its sender."""

import datetime as dt
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from ortui._feed.hl7.message import Message, escaped
from ortui._feed.merge.day_writers import DatedEntry


class Verdict(Enum):
    """The values are the second letter of MSA-1."""

    ACCEPTED = "A"
    ERROR = "E"
    """The message is at fault."""
    REJECTED = "R"
    """The fault is ours, or the header cannot be read. It may be sent again."""


class NotApplied(Enum):
    """Why a sound message put its case on no day, or was no news. The values are for people."""

    NOT_SCHEDULING = "ignored: not a scheduling message"
    FOREIGN_ROOM = "ignored: not one of this site's rooms"
    REPEATED = "already taken"
    INCOMPLETE = "kept until the case has a room and a time"


@dataclass(frozen=True)
class Receipt:
    message: Message | None
    """None if not even its header could be read."""
    verdict: Verdict
    changes: Sequence[DatedEntry] = ()
    not_applied: NotApplied | None = None
    problem: str | None = None
    """Why it was refused, or is being kept until its day can be written."""

    @property
    def words(self) -> str:
        """The explanation, which is empty for a message that was simply applied."""
        return self.problem or (self.not_applied.value if self.not_applied else "")

    @property
    def label(self) -> str:
        """Such as "message 17"."""
        control_id = self.message.control_id[:40] if self.message else ""
        return f"message {control_id}" if control_id else "a message"


def acknowledgement(receipt: Receipt) -> bytes:
    """The reply to send. It quotes nothing of the message but its header."""
    message = receipt.message

    def header(field: int) -> str:
        return escaped(message.header(field)[:200]) if message else ""

    mode = "C" if header(15) or header(16) else "A"
    fields = {
        3: header(5) or "ORTUI",
        4: header(6),
        5: header(3),
        6: header(4),
        7: f"{dt.datetime.now().astimezone():%Y%m%d%H%M%S%z}",
        9: f"ACK^{escaped(message.trigger_code[:3])}^ACK" if message else "ACK",
        10: secrets.token_hex(8),
        11: header(11) or "P",
        12: header(12) or "2.3",
        18: header(18),
    }
    msh = "|".join(["MSH", "^~\\&", *(fields.get(number, "") for number in range(3, 19))])
    msa = f"MSA|{mode}{receipt.verdict.value}|{header(10)}|{escaped(_words_for_sender(receipt))}"
    reply = f"{msh.rstrip('|')}\r{msa.removesuffix('|')}\r"
    return reply.encode(message.encoding if message else "ascii", "replace")


def _words_for_sender(receipt: Receipt) -> str:
    """The receipt's words, unless they may name this machine's files."""
    if receipt.verdict is Verdict.REJECTED and receipt.message:
        return "It could not be stored just now. Send it again."
    if receipt.verdict is Verdict.ACCEPTED and receipt.problem:
        return "stored, to be applied later"
    return receipt.words
