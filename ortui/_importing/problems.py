"""What the importer has to say about a file, in parts that each front end uses in its own way."""

from dataclasses import dataclass, replace

from ortui._domain.errors import InputError


@dataclass(frozen=True)
class Problem:
    """Something that stops an import, or that it may have misread. `str` gives it in full."""

    what: str
    """What is wrong, in whole sentences."""
    fix: str = ""
    """How to put it right on the command line."""
    settled_by: tuple[str, ...] = ()
    """The fields to map ("room") and the flags ("--unit") that can settle it."""
    after_colon: bool = False
    """The fix carries on the last sentence of `what`."""

    def __str__(self) -> str:
        if self.after_colon:
            return f"{self.what.removesuffix('.')}: {self.fix}"
        return f"{self.what} {self.fix}" if self.fix else self.what

    @classmethod
    def of(cls, error: InputError, lead: str = "") -> "Problem":
        """Return the problem behind an error, with `lead` in front of it."""
        if isinstance(error, ProblemError):
            return replace(error.problem, what=lead + error.problem.what)
        return cls(lead + error.message)


class ProblemError(InputError):
    """A problem that stops the import. `where`, such as the file, leads the message."""

    def __init__(self, problem: Problem, where: object = None) -> None:
        super().__init__(str(problem) if where is None else f"{where}: {problem}")
        self.problem = problem
        self.settled_by = problem.settled_by

    def within(self, where: object) -> "ProblemError":
        return ProblemError(self.problem, where)
