"""Which columns' values the screen may show."""

from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column

_SHORT = 4
_REPEATS = 4


def may_show(column: Column, choice: ColumnChoice) -> bool:
    """Return True if a column is imported anyway, or plainly does not identify a patient."""
    if column.private:
        return False
    if column in choice.taken.values() or column.holds_rooms:
        return True
    if column.holds_dates:
        return not (column.may_be_births or (column.bare_numbers and "date" not in column.ideas))
    if column.bare_numbers:
        return all(len(text.split(".")[0]) <= _SHORT for text in column.given)
    if column.holds_times or column.holds_flags:
        return True
    codes = all(len(text) <= _SHORT and not text.isalpha() for text in column.given)
    return codes or _REPEATS * len(column.categories) <= column.categories.total() > 0
