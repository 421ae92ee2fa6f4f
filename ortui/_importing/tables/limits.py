"""How large a case log may be, and the refusals of a larger one."""

from ortui._domain.errors import InputError
from ortui._storage.file_io import MB

MAX_BYTES = 100 * MB
MAX_UNPACKED = 600 * MB
MAX_ROWS = 500_000
MAX_COLUMNS = 500
MAX_CELLS = 25_000_000
HEADER_WITHIN = 50


def too_many(limit: int, kind: str) -> InputError:
    """The error for a file with more than `limit` of something, such as "rows"."""
    return InputError(f"more than the limit of {limit:,} {kind}. Split it.")


def check_rows(count: int) -> None:
    """Raise InputError if a sheet of `count` rows is over the limit."""
    if count > MAX_ROWS + HEADER_WITHIN:
        raise too_many(MAX_ROWS, "rows")
