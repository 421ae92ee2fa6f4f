"""learn."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ortui._cli import shared as s
from ortui._domain.durations import Observation
from ortui._files.durations_file import dump_durations
from ortui._files.logs.hints import Hints
from ortui._files.sources import is_log, open_days
from ortui._files.text import notes, refuse_overwrite, write_file
from ortui._reports.lines import Span, count, listed


def _cases_in(path: Path, hints: Hints) -> list[Observation]:
    return _logged(path, hints) if is_log(path) and not path.is_dir() else _recorded(path)


def _recorded(path: Path) -> list[Observation]:
    done = [c for source in open_days([path]) for c in source.read().merged.cases if c.actual]
    if unbooked := sum("expected" in case.filled for case in done):
        notes.warning(f"{path}: {count(unbooked, 'case')} with no real booking left out.")
    return [
        Observation(c.expected, c.actual, c.procedure, c.surgeon, c.emergency)
        for c in done
        if c.actual and "expected" not in c.filled
    ]


def _logged(path: Path, hints: Hints) -> list[Observation]:
    from ortui._files.logs.needs import DURATIONS
    from ortui._files.logs.observations import observations
    from ortui._files.logs.reading import read_log

    log = read_log(path, hints, DURATIONS)
    found = observations(log)
    for warning in log.warnings:
        notes.warning(f"{path}: {warning}")
    if lines := [str(line) for line, _ in sorted(log.left_out)]:
        skipped = f"{count(len(lines), 'row')} without both durations left out"
        notes.warning(f"{path}: {skipped} (lines {listed(lines, 10)}).")
    return found


def learn(
    logs: Annotated[
        list[Path], Argument(metavar="LOG...", help="Case logs, day files or folders.")
    ],
    out: Annotated[Path | None, Option("--out", help="The duration file to write.")] = None,
    test: Annotated[
        Path | None,
        Option("--test", metavar="LOG", help="Measure on these cases instead of cross-validating."),
    ] = None,
    map_: s.MapFlag = None,
    day_first: s.OrderFlag = None,
    encoding: s.EncodingFlag = None,
    sheet: s.SheetFlag = None,
    unit: s.UnitFlag = None,
    words: s.WordFlag = None,
    force: s.ForceFlag = False,
    json: s.JsonFlag = False,
) -> None:
    """Fit how long cases really take, for the board's forecasts."""
    from ortui._advice import learning

    if out:
        refuse_overwrite(out, force)
    hints = s.hints(map_, day_first, encoding, sheet, unit, words)
    cases = [case for path in logs for case in _cases_in(path, hints)]
    model = learning.fit(cases)
    found = (
        learning.accuracy(model, _cases_in(test, hints)) if test else learning.cross_validate(cases)
    )
    if out:
        write_file(out, dump_durations(model, len(cases), out.name), force=force)
    if json:
        s.show_json(found._asdict() | {"fitted_on": len(cases), "cross_validated": not test})
        return
    texts = [
        f"Fitted on {count(len(cases), 'case')}; "
        f"{'tested' if test else 'cross-validated'} on {found.cases:,}.",
        f"Mean absolute error: {found.mae_model:.1f} min, "
        f"against {found.mae_booked:.1f} for the booked time.",
        f"80% intervals cover {found.coverage_80:.1%} of the cases.",
    ]
    if out:
        texts.append(
            f'Wrote {out}. Name it in site.toml: under [forecast], durations = "{out.name}".'
        )
    s.show([Span(text)] for text in texts)
