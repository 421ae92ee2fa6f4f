"""Everything that one round of the wards' pages says."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from ortui._domain.model.site import Publish
from ortui._reports.wards.patients import Patient


@dataclass(frozen=True)
class Bulletin:
    settings: Publish
    moment: dt.datetime
    """The wall time that it describes."""
    date: dt.date
    """Whose list it is. After midnight that may still be yesterday's."""
    patients: Sequence[Patient] | None
    """None if they are not known, which is not the same as there being none."""
    alarm: str = ""
    """Why the pages cannot be trusted, if the publisher knows of a reason."""
    notices: Sequence[str] = ()
