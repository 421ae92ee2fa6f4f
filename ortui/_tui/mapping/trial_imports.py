"""Importing a sample of a log's rows, to show what a set of options would make of it."""

from dataclasses import dataclass, field
from pathlib import Path

from ortui._domain.errors import InputError
from ortui._domain.model.site import Site
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column
from ortui._importing.columns.sampling import columns_of, cut_to_sample
from ortui._importing.days.import_log import ImportedLog, build_days
from ortui._importing.import_options import ImportOptions
from ortui._importing.problems import Problem, ProblemError
from ortui._importing.rows.find_table import SeveralSheetsError, sheets_in, table_in
from ortui._importing.rows.parsed_log import UnclearLogError
from ortui._importing.rows.read_log import choose_columns, read_columns
from ortui._importing.tables.table import Table


@dataclass
class TrialImport:
    """How far one set of options got, and why it stopped if it did."""

    options: ImportOptions
    choice: ColumnChoice | None = None
    """None if not even the columns could be read."""
    imported: ImportedLog | None = None
    problems: list[Problem] = field(default_factory=list)
    """Why nothing could be imported."""

    @property
    def warnings(self) -> list[Problem]:
        if self.imported:
            return self.imported.log.problems
        return self.choice.warnings if self.choice else []


class TrialImporter:
    """Reads a file once, and imports a sample of it under any options. It writes nothing."""

    def __init__(self, path: Path, options: ImportOptions, site: Site | None) -> None:
        self.path, self.site = path, site
        self._sheets = sheets_in(path, options)
        self._tables: dict[str | None, tuple[Table, list[Column]]] = {}
        self.sheet: str | None = None
        """The one last read."""
        self.rows: dict[str | None, int] = {}
        """By sheet: how many it has in all."""

    @property
    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self._sheets if sheet.name is not None]

    def first(self, options: ImportOptions) -> TrialImport:
        """Run the opening trial. Of several sheets that hold cases, it takes the first."""
        try:
            self._table(options)
        except SeveralSheetsError as error:
            options = options.then(ImportOptions(sheet=error.names[0]))
        return self.run(options)

    def run(self, options: ImportOptions) -> TrialImport:
        trial = TrialImport(options)
        try:
            table, columns = self._table(options)
            self.sheet = table.sheet
            trial.choice = choose_columns(self.path, table, columns, options.at_site(self.site))
            trial.imported = build_days(read_columns(self.path, table, trial.choice), self.site)
        except UnclearLogError as error:
            trial.problems = list(error.problems)
        except ProblemError as error:
            trial.problems = [error.problem]
        except InputError as error:
            trial.problems = [Problem(error.message.removeprefix(str(self.path)).lstrip(":, "))]
        return trial

    def _table(self, options: ImportOptions) -> tuple[Table, list[Column]]:
        if options.sheet not in self._tables:
            table = table_in(self.path, self._sheets, options)
            self.rows[table.sheet] = len(table.lines)
            self._tables[options.sheet] = cut_to_sample(table, columns_of(table))
        return self._tables[options.sheet]
