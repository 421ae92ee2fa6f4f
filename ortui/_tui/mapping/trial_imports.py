"""What a file would become under some hints, tried on a sample of its rows."""

from dataclasses import dataclass, field
from pathlib import Path

from ortui._domain.errors import InputError
from ortui._domain.model.site import Site
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column
from ortui._importing.columns.sampling import columns_of, cut_to_sample
from ortui._importing.days.import_log import ImportedLog, build_days
from ortui._importing.import_options import ImportOptions
from ortui._importing.rows.find_table import SeveralSheetsError, sheets_in, table_in
from ortui._importing.rows.parsed_log import UnclearLogError
from ortui._importing.rows.read_log import choose_columns, read_columns
from ortui._importing.tables.table import Table


@dataclass
class TrialImport:
    hints: ImportOptions
    choice: ColumnChoice | None = None
    """None if not even the columns could be read."""
    imported: ImportedLog | None = None
    problems: list[str] = field(default_factory=list)
    """Why nothing could be imported."""

    @property
    def warnings(self) -> list[str]:
        if self.imported:
            return self.imported.log.warnings
        return self.choice.warnings if self.choice else []


class TrialImporter:
    def __init__(self, path: Path, hints: ImportOptions, site: Site | None) -> None:
        self.path, self.site = path, site
        self._sheets = sheets_in(path, hints)
        self._tables: dict[str | None, tuple[Table, list[Column]]] = {}
        self.sheet: str | None = None
        """The one last read."""
        self.rows: dict[str | None, int] = {}
        """By sheet: how many it has in all."""

    @property
    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self._sheets if sheet.name is not None]

    def first(self, hints: ImportOptions) -> TrialImport:
        """Of several sheets that hold cases, the first is shown until the user picks."""
        try:
            self._table(hints)
        except SeveralSheetsError as error:
            hints = hints.then(ImportOptions(sheet=error.names[0]))
        return self.of(hints)

    def of(self, hints: ImportOptions) -> TrialImport:
        trial = TrialImport(hints)
        try:
            table, columns = self._table(hints)
            self.sheet = table.sheet
            trial.choice = choose_columns(self.path, table, columns, hints)
            trial.imported = build_days(read_columns(self.path, table, trial.choice), self.site)
        except UnclearLogError as error:
            trial.problems = list(error.problems)
        except InputError as error:
            trial.problems = [error.message.removeprefix(str(self.path)).lstrip(":, ")]
        return trial

    def _table(self, hints: ImportOptions) -> tuple[Table, list[Column]]:
        if hints.sheet not in self._tables:
            table = table_in(self.path, self._sheets, hints)
            self.rows[table.sheet] = len(table.lines)
            self._tables[hints.sheet] = cut_to_sample(table, columns_of(table))
        return self._tables[hints.sheet]
