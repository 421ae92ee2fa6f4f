"""The column chosen for each field so far, and the candidates for the fields still open."""

from dataclasses import dataclass, field

from ortui._importing.cells.word_meanings import Meanings
from ortui._importing.columns.column_contents import Column
from ortui._importing.columns.header_words import match
from ortui._importing.columns.role_checks import suits
from ortui._importing.import_options import ImportOptions


@dataclass
class ColumnChoice:
    """The columns chosen so far, and what there is to say about them."""

    columns: list[Column]
    options: ImportOptions
    taken: dict[str, Column] = field(default_factory=dict)
    """By field."""
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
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
        """One for each row of the sample."""
        if "status" not in self.taken:
            return [None] * len(self.columns[0].sample)
        return [self.meanings.status(text) for text in self.taken["status"].sample]

    def is_open(self, name: str) -> bool:
        """The field has no column, and the user has not left it out."""
        return name not in self.taken and self.options.columns.get(name) != ""

    def named(self, role: str, *, sure: bool = True) -> list[Column]:
        """Unused columns whose header and values suit the role, best first.

        Unless `sure`, those with words that are not known follow.
        """
        ranked = []
        for place, column in enumerate(self.unused):
            found = match(column.wording, role)
            if found and not (sure and found.unknown) and suits(column, role, self.meanings):
                coded = role == "procedure" and not column.holds_words
                ranked.append(((not column.given, found.unknown, coded, found, place), column))
        return [column for _, column in sorted(ranked, key=lambda each: each[0])]

    def best(self, role: str, *, sure: bool = True) -> Column | None:
        return next(iter(self.named(role, sure=sure)), None)

    def take(self, name: str, column: Column | None) -> bool:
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
        self.warnings.append(f"{why} If that is wrong, use --map {name}=COLUMN.")
