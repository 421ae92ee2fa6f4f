"""What the mapping screen says, as styled lines."""

from ortui._domain.events.day_record import DayRecord
from ortui._importing.case_fields import FIELDS
from ortui._reports.gantt import chart
from ortui._reports.pages import score_report
from ortui._reports.styled_text import Line, Span, count, fit, fit_line, wrap
from ortui._scoring.score import score
from ortui._tui.mapping.column_privacy import may_show
from ortui._tui.mapping.mapping_questions import NO_COLUMN, MappingAnswer, MappingQuestion
from ortui._tui.mapping.trial_imports import TrialImport, TrialImporter

_LABEL_WIDTH = 18
_WIDEST_CELL = 22
_DOUBT = "?"
_KEYS = {
    "questions": (
        ("Enter", "change"),
        ("Tab", "next ?"),
        ("s", "import"),
        ("q", "quit"),
        ("Left/Right", "columns"),
        ("[ ]", "scroll"),
    ),
    "answers": (("Up/Down", "try"), ("Enter", "choose"), ("Esc", "back")),
    "typed": (("Enter", "use it"), ("Esc", "back")),
}


def title(importer: TrialImporter, trial: TrialImport, width: int) -> Line:
    parts, rows = [f" Import {importer.path.name}"], importer.rows.get(importer.sheet, 0)
    if importer.sheet:
        parts.append(f"sheet {importer.sheet}")
    if trial.choice:
        parts.append(count(len(trial.choice.columns), "column"))
    parts.append(count(rows, "row"))
    if trial.choice and (tried := len(trial.choice.columns[0].cells)) < rows:
        parts.append(f"of which {tried:,} are tried here")
    return [Span(fit(", ".join(parts), width), "bar")]


def keys(showing: str, width: int) -> Line:
    spans = ((Span(key, "key"), Span(f" {does}  ", "dim")) for key, does in _KEYS[showing])
    return fit_line([span for pair in spans for span in pair], width)


def question_row(asked: MappingQuestion) -> Line:
    mark = _DOUBT if asked.doubtful else " "
    label = Span(f"{mark} {fit(asked.label, _LABEL_WIDTH)}", "" if asked.doubtful else "dim")
    return [label, Span(asked.current, "dim" if asked.current == NO_COLUMN else "")]


def answer_row(offered: MappingAnswer) -> Line:
    return [Span(f"  {offered.text}"), Span(f"  {offered.detail}", "dim")]


def first_rows(trial: TrialImport, height: int) -> list[Line]:
    """Return the table's rows: the headers, what each column is read as, and the first values."""
    if not trial.choice:
        return [[]]
    labels = {column: FIELDS[name].label for name, column in trial.choice.taken.items()}
    columns = []
    for column in trial.choice.columns:
        read_as = Span(labels[column], "good") if column in labels else Span("not used", "dim")
        sample = column.sample[: max(height - 2, 1)]
        if may_show(column, trial.choice):
            cells = [Span(fit(text, _WIDEST_CELL).rstrip()) for text in sample]
        else:
            cells = [Span("hidden", "dim") for _ in sample]
        columns.append([Span(fit(column.name, _WIDEST_CELL).rstrip()), read_as, *cells])
    return [list(row) for row in zip(*columns, strict=True)]


def notes(trial: TrialImport, width: int) -> list[Line]:
    """Return what stops the import, then what may be wrong, then what it assumes."""
    lines: list[Line] = []
    for problems, role in ((trial.problems, "bad"), (trial.warnings, "warning")):
        for problem in problems:
            lines += wrap(problem.what.rstrip(".") + ".", width, role, f"{_DOUBT} ")
    if not trial.imported:
        return lines
    if not lines:
        lines += wrap(
            "Nothing is unclear. Press s to import, and to save these answers for next time.",
            width,
            "good",
        )
    log = trial.imported.log
    if log.left_out:
        line, reason = log.left_out[0]
        text = f"{count(len(log.left_out), 'row')} left out. Line {line}: {reason}."
        lines += wrap(text, width, "warning", "- ")
    for text in (*log.remarks, *(f"{what}." for what in log.assumed)):
        lines += wrap(text, width, "dim", "- ")
    return lines


def day(trial: TrialImport, number: int, width: int) -> tuple[Line, list[Line]]:
    """Return a heading and the Gantt of one of the days that the import would make."""
    if not trial.imported:
        return [
            Span("The day is drawn here once its rooms, dates and starts are known.", "dim")
        ], []
    days = trial.imported.days
    shown = days[number % len(days)]
    record = DayRecord(shown)
    view = record.view(record.latest_view())
    counts = {
        "done": sum(case.actual_end is not None for case in shown.cases),
        "emergency": sum(case.emergency for case in shown.cases),
        "cancelled": sum(case.cancelled is not None for case in shown.cases),
    }
    parts = [count(len(shown.cases), "case"), *(f"{n} {kind}" for kind, n in counts.items() if n)]
    heading = [Span(score_report.date_text(view), "heading"), Span(f"  {', '.join(parts)}")]
    if len(days) > 1:
        heading += [Span("   n p", "key"), Span(" other days", "dim")]
    return heading, chart.chart(score(view), width)[: len(shown.rooms) + 1]
