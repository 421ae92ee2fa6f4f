"""Runs experiments over a set of days, keeping each result so that a study can resume."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ortui._domain.events.day_record import DayRecord
from ortui._simulation.parallel import Track, in_parallel
from ortui._simulation.study_runs import Play, Row, Solve, perform
from ortui._storage.durations_file import learnt_for
from ortui._storage.file_io import write_file

FORMAT = 1


class SavedRuns:
    def __init__(
        self, days: Sequence[DayRecord], folder: Path, jobs: int | None, track: Track
    ) -> None:
        self.days, self.folder, self.jobs, self.track = days, folder, jobs, track

    def _path(self, experiment: Solve | Play, record: DayRecord) -> Path:
        """The result's file, named for all that it depends on, so a changed day is run again."""
        facts = repr((experiment, record, learnt_for(record.day.site)))
        return self.folder / f"{hashlib.sha256(facts.encode()).hexdigest()[:24]}.json"

    @staticmethod
    def _kept(path: Path) -> Row | None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            if (kept := json.loads(path.read_bytes()))["format"] == FORMAT:
                return dict(kept["row"])
        return None

    def run(self, experiments: Sequence[Solve | Play]) -> list[list[Row]]:
        """By experiment, a row for each day."""
        tasks = [(experiment, record) for experiment in experiments for record in self.days]
        paths = [self._path(*task) for task in tasks]
        rows = {path: row for path in paths if (row := self._kept(path))}
        missing = list({p: t for p, t in zip(paths, tasks, strict=True) if p not in rows}.items())
        results = in_parallel(perform, [task for _, task in missing], self.jobs)
        for number, row in self.track(results, len(missing)):
            rows[path := missing[number][0]] = row
            write_file(path, json.dumps({"format": FORMAT, "row": row}), force=True)
        count = len(self.days)
        return [[rows[path] for path in paths[k : k + count]] for k in range(0, len(paths), count)]
