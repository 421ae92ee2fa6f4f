"""Whether a list's ids name cases across dates, or are used afresh each day."""

import datetime as dt
from collections import Counter

from ortui._domain.model.case_identity import CaseIdentity
from ortui._domain.model.day import Case
from ortui._domain.upstream.same_case import Sameness, is_long_id, procedures_clash, same_case
from ortui._feed.merge.case_index import CaseIndex, KnownCase
from ortui._importing.days.import_log import ImportedLog


class ListIds:
    """An id lasts if it is long, on one date of the list, and its neighbours are not reused."""

    def __init__(self, imported: ImportedLog, index: CaseIndex) -> None:
        self._named, self._index = imported.named, index
        self._dates = Counter(source_id for _, source_id in imported.named)
        self._is_reused: dict[str, bool] = {}
        """For each id that another day has too: whether it names another procedure there."""
        for day in imported.days:
            for case in day.cases:
                if (day.date, case.id) in self._named and self._dates[case.id] == 1:
                    others = [
                        known.identity.procedure
                        for known in index.with_id(case.id)
                        if known.is_reported and not known.is_gone and known.date != day.date
                    ]
                    if others:
                        clashes = (procedures_clash(case.procedure, each) for each in others)
                        self._is_reused[case.id] = any(clashes)
        self._reused_count = sum(self._is_reused.values())

    def _is_daily(self, source_id: str) -> bool:
        """One id with another procedure may be a changed case, so each is judged by the others."""
        others = len(self._is_reused) - (source_id in self._is_reused)
        reused = self._reused_count - self._is_reused.get(source_id, False)
        return self._dates[source_id] > 1 or (reused > 0 and 2 * reused >= others)

    def identity(self, date: dt.date, case: Case) -> CaseIdentity | None:
        """None for a row with no id of its own."""
        if (date, case.id) not in self._named:
            return None
        lasts = is_long_id(case.id) and not self._is_daily(case.id)
        return CaseIdentity(case.id, date, lasts, case.procedure)

    def elsewhere(self, row: CaseIdentity) -> list[KnownCase]:
        """The cases on other days that are, or may be, this row's."""
        is_short = not is_long_id(row.source_id)
        if is_short and self._is_daily(row.source_id):
            return []
        return [
            known
            for known in self._index.with_id(row.source_id)
            if known.date != row.date and same_case(known.identity, row) is not Sameness.DIFFERENT
            if not is_short or row.procedure
        ]
