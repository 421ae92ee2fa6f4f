"""What can be wrong with a message, in the terms that its reply's ERR segment needs."""

from enum import Enum

from ortui._domain.errors import InputError
from ortui._domain.model.field_selectors import Place


class ErrorCode(Enum):
    """Codes of HL7's table 0357, with their names there."""

    SEGMENT_SEQUENCE = (100, "Segment sequence error")
    MISSING_FIELD = (101, "Required field missing")
    DATA_TYPE = (102, "Data type error")
    UNKNOWN_VALUE = (103, "Table value not found")
    INTERNAL = (207, "Application internal error")


class MessageError(InputError):
    """A fault in one place of a message. It never quotes the value, which could be anything."""

    def __init__(
        self,
        place: Place | None,
        reason: str,
        code: ErrorCode = ErrorCode.DATA_TYPE,
        name: str = "",
    ) -> None:
        """`name` is what to call the place, if not by its own name."""
        super().__init__(f"{name or place}: {reason}")
        self.place, self.code = place, code
