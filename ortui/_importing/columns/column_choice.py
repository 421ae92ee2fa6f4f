"""The column chosen for each field so far, and the candidates for the fields still open."""

from dataclasses import dataclass, field

from ortui._importing.cells.word_meanings import Meanings
from ortui._importing.columns.column_contents import Column
from ortui._importing.columns.header_words import match
from ortui._importing.columns.role_checks import suits
from ortui._importing.import_options import ImportOptions
from ortui._importing.problems import Problem


@dataclass
class ColumnChoice:
    """The column chosen for each field so far, with remarks and warnings for the user.

    A role is a field, or a kind of column that may become one, such as an unlabelled "start".
    """

    columns: list[Column]
    options: ImportOptions
    taken: dict[str, Column] = field(default_factory=dict)
    """By field."""
    remarks: list[str] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    """Each names the flag that settles it."""
    explained: set[Column] = field(default_factory=set)
    """Not used, and known not to matter."""
    by_row: bool = False
    """The actual times are in columns that hold the plan for a case that has not happened."""
    exported: bool = False
    """The file is one that ortui wrote."""

    def __post_init__(self) -> None:
        self.meanings = Meanings(self.options.words)

    @property
    def unused(self) -> list[Column]:
        return [column for column in self.columns if column not in self.taken.values()]

    def statuses(self) -> list[str | None]:
        """The status of each sampled row, or None where it is not known."""
        if "status" not in self.taken:
            return [None] * len(self.columns[0].sample)
        return [self.meanings.status(text) for text in self.taken["status"].sample]

    def is_open(self, name: str) -> bool:
        """Whether the field still needs a column: it has none, and was not left out."""
        return name not in self.taken and self.options.columns.get(name) != ""

    def named(self, role: str, *, sure: bool = True) -> list[Column]:
        """The unused columns whose header and values suit the role, best first.

        With `sure=False`, columns whose header also has unknown words are included, after the
        others.
        """
        ranked = []
        for place, column in enumerate(self.unused):
            fit = match(column.wording, role)
            if fit and not (sure and fit.unknown) and suits(column, role, self.meanings):
                coded = role == "procedure" and not column.holds_words
                ranked.append(((not column.given, fit.unknown, coded, fit, place), column))
        return [column for _, column in sorted(ranked, key=lambda each: each[0])]

    def best(self, role: str, *, sure: bool = True) -> Column | None:
        """The first of `named`, or None."""
        return next(iter(self.named(role, sure=sure)), None)

    def take(self, name: str, column: Column | None) -> bool:
        """Give the field this column, if it still needs one. Return whether it was given."""
        if column is None or not self.is_open(name):
            return False
        self.taken[name] = column
        return True

    def guess(self, name: str, column: Column | None) -> bool:
        """As `take`, but it warns if the header has words that are not known."""
        if not self.take(name, column):
            return False
        if column and column.wording.unknown:
            self.doubt(name, f"'{column.name}' is taken as '{name}', which is a guess.")
        return True

    def doubt(self, name: str, why: str) -> None:
        """Warn that the field's column may be wrong, and say how to correct it."""
        self.warnings.append(Problem(why, f"If that is wrong, use --map {name}=COLUMN.", (name,)))
