"""`ortui learn`: fitting case durations to logs and recorded days."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ortui._cli.common_flags import (
    EncodingFlag,
    ForceFlag,
    JsonFlag,
    MapFlag,
    OrderFlag,
    SheetFlag,
    UnitFlag,
    WordFlag,
)
from ortui._cli.flag_parsing import parse_import_options
from ortui._cli.output import show, show_json
from ortui._domain.model.duration_model import Observation
from ortui._domain.model.spellings import Spellings
from ortui._importing.import_options import ImportOptions
from ortui._reports.styled_text import Span, count, listed
from ortui._sessions.day_sources import is_log, open_days
from ortui._storage.durations_file import dump_durations
from ortui._storage.file_io import notes, refuse_overwrite, write_file


def _cases_in(path: Path, options: ImportOptions) -> list[Observation]:
    return _logged(path, options) if is_log(path) and not path.is_dir() else _recorded(path)


def _recorded(path: Path) -> list[Observation]:
    """The booked and actual durations of the finished cases in a day file or folder."""
    from ortui._advice.forecast.past_days import surgery_minutes

    done = [c for source in open_days([path]) for c in source.read().merged.cases if c.actual]
    if unbooked := sum("expected" in case.filled for case in done):
        notes.warning(f"{path}: {count(unbooked, 'case')} with no real booking left out.")
    return [
        Observation(c.expected, minutes, c.procedure, c.surgeon, c.emergency)
        for c in done
        if (minutes := surgery_minutes(c)) and "expected" not in c.filled
    ]


def _logged(path: Path, options: ImportOptions) -> list[Observation]:
    """The booked and actual durations in a case log. Warn of the rows left out."""
    from ortui._importing.days.logged_durations import observations
    from ortui._importing.rows.read_log import read_log
    from ortui._importing.rows.required_columns import DURATIONS

    log = read_log(path, options, DURATIONS)
    cases = observations(log)
    for warning in log.warnings:
        notes.warning(f"{path}: {warning}")
    if lines := [str(line) for line, _ in sorted(log.left_out)]:
        skipped = f"{count(len(lines), 'row')} without both durations left out"
        notes.warning(f"{path}: {skipped} (lines {listed(lines, 10)}).")
    return cases


def learn(
    logs: Annotated[
        list[Path], Argument(metavar="LOG...", help="Case logs, day files or folders.")
    ],
    out: Annotated[Path | None, Option("--out", help="The duration file to write.")] = None,
    test: Annotated[
        Path | None,
        Option("--test", metavar="LOG", help="Measure on these cases instead of cross-validating."),
    ] = None,
    map_: MapFlag = None,
    day_first: OrderFlag = None,
    encoding: EncodingFlag = None,
    sheet: SheetFlag = None,
    unit: UnitFlag = None,
    words: WordFlag = None,
    force: ForceFlag = False,
    json: JsonFlag = False,
) -> None:
    """Fit how long cases really take, for the board's forecasts."""
    from ortui._advice.forecast import fit_durations

    if out:
        refuse_overwrite(out, force)
    options = parse_import_options(map_, day_first, encoding, sheet, unit, words)
    spellings = Spellings()
    cases = [
        case._replace(surgeon=case.surgeon and spellings.of("surgeon", case.surgeon))
        for path in logs
        for case in _cases_in(path, options)
    ]
    model = fit_durations.fit(cases)
    accuracy = (
        fit_durations.accuracy(model, _cases_in(test, options))
        if test
        else fit_durations.cross_validate(cases)
    )
    if out:
        write_file(out, dump_durations(model, len(cases), out.name), force=force)
    if json:
        show_json(accuracy._asdict() | {"fitted_on": len(cases), "cross_validated": not test})
        return
    texts = [
        f"Fitted on {count(len(cases), 'case')}; "
        f"{'tested' if test else 'cross-validated'} on {accuracy.cases:,}.",
        f"Mean absolute error: {accuracy.mae_model:.1f} min, "
        f"against {accuracy.mae_booked:.1f} for the booked time.",
        f"80% intervals cover {accuracy.coverage_80:.1%} of the cases.",
    ]
    if out:
        texts.append(
            f'Wrote {out}. Name it in site.toml: under [forecast], durations = "{out.name}".'
        )
    show([Span(text)] for text in texts)
