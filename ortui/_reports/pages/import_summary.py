"""The account of an import: what was read, what was not, and what to check."""

from typing import TYPE_CHECKING, Any

from ortui._reports.styled_text import Line, Span, count, table

if TYPE_CHECKING:
    from ortui._importing.days.import_log import ImportedLog


def import_json(imported: "ImportedLog") -> dict[str, Any]:
    log = imported.log
    return {
        "days": len(imported.days),
        "rows": log.rows_in,
        "cases": imported.kept,
        "columns": log.columns,
        "unused": log.unused,
        "assumptions": log.assumptions(),
        "warnings": log.warnings,
        "left_out": [{"line": line, "reason": reason} for line, reason in log.left_out],
    }


def import_account(imported: "ImportedLog", folder: str, written: list[str]) -> list[Line]:
    """The warnings come last, where they stay on the screen."""
    log, days = imported.log, imported.days
    unused = ", ".join(f"'{name}'" for name in log.unused) or "none"
    paragraphs = [
        [f"Columns not used: {unused}."],
        log.assumptions(),
        [f"Left out line {line}: {reason}." for line, reason in log.left_out],
        [
            f"{count(log.rows_in, 'row')} read: {imported.kept:,} kept, "
            f"{len(log.left_out):,} left out.",
            f"Wrote {count(len(days), 'day')} with {count(imported.kept, 'case')}, "
            f"{days[0].date} to {days[-1].date}, to {folder}.",
            *written,
        ],
        [f"Warning: {text}" for text in log.warnings],
    ]
    lines = table(["Field", "Column"], log.columns.items(), 2)
    for texts in filter(None, paragraphs):
        lines += [[], *([Span(text)] for text in texts)]
    return lines
