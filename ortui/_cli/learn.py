"""`ortui learn`: fitting durations and delays to logs and recorded days."""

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
from ortui._domain.errors import InputError
from ortui._domain.model.day import Day
from ortui._domain.model.delay_model import Delays
from ortui._domain.model.duration_model import Observation
from ortui._domain.model.spellings import Spellings
from ortui._importing.import_options import ImportOptions
from ortui._reports.styled_text import Span, count, listed
from ortui._reports.wording.forecast_basis import delay_phrases
from ortui._sessions.day_sources import is_log, open_days
from ortui._storage.durations_file import Learnt, dump_learnt
from ortui._storage.file_io import notes, refuse_overwrite, write_file


def _is_a_log(path: Path) -> bool:
    return is_log(path) and not path.is_dir()


def _cases_in(path: Path, options: ImportOptions) -> list[Observation]:
    return _logged(path, options) if _is_a_log(path) else _recorded(path, _stored_days(path))


def _stored_days(path: Path) -> list[Day]:
    return [source.read().merged for source in open_days([path])]


def _recorded(path: Path, days: list[Day]) -> list[Observation]:
    """The booked and actual durations of the finished cases of a day file or folder."""
    from ortui._advice.forecast.past_days import observed_durations

    done = [case for day in days for case in day.cases if case.actual]
    if unbooked := sum("expected" in case.filled for case in done):
        notes.warning(f"{path}: {count(unbooked, 'case')} with no real booking left out.")
    return observed_durations(done)


def _logged_days(path: Path, options: ImportOptions) -> list[Day]:
    """A log of durations alone has no days, and so teaches no delays."""
    from ortui._importing.days.import_log import import_log

    try:
        return import_log(path, options).days
    except InputError as error:
        notes.warning(f"No delays are learnt from {path}. {error}")
        return []


def _cases_and_days(path: Path, options: ImportOptions) -> tuple[list[Observation], list[Day]]:
    if _is_a_log(path):
        return _logged(path, options), _logged_days(path, options)
    days = _stored_days(path)
    return _recorded(path, days), days


def _delays_json(delays: Delays) -> dict[str, object]:
    found: dict[str, object] = {"electives_go_early": delays.electives_go_early}
    for name, each in delays.distributions.items():
        found[name] = {"cases": each.cases, "median": each.median}
    return found


def _delays_text(delays: Delays) -> str:
    if not delays.learnt:
        return "No delays were learnt: they need recorded times in and out, with each case's room."
    turnovers = delays.turnovers.cases if delays.turnovers else 0
    return f"From {count(turnovers, 'turnover')}: {'; '.join(delay_phrases(delays))}."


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
    """Fit how long cases take and how late they start, for the board's forecasts."""
    from ortui._advice.forecast import fit_durations
    from ortui._advice.forecast.fit_delays import fit_delays, gaps_too_long

    if out:
        refuse_overwrite(out, force)
    options = parse_import_options(map_, day_first, encoding, sheet, unit, words)
    spellings = Spellings()
    cases: list[Observation] = []
    days: list[Day] = []
    for path in logs:
        its_cases, its_days = _cases_and_days(path, options)
        days += its_days
        for case in its_cases:
            surgeon = case.surgeon and spellings.of("surgeon", case.surgeon)
            cases.append(case._replace(surgeon=surgeon))
    model = fit_durations.fit(cases)
    delays = fit_delays(days)
    if left_out := gaps_too_long(days):
        notes.warning(f"{count(left_out, 'gap')} of over three hours not learnt as turnovers.")
    accuracy = (
        fit_durations.accuracy(model, _cases_in(test, options))
        if test
        else fit_durations.cross_validate(cases)
    )
    if out:
        write_file(out, dump_learnt(Learnt(model, delays), len(cases), out.name), force=force)
    if json:
        fit = {"fitted_on": len(cases), "cross_validated": not test, "delays": _delays_json(delays)}
        show_json(accuracy._asdict() | fit)
        return
    texts = [
        f"Fitted on {count(len(cases), 'case')}; "
        f"{'tested' if test else 'cross-validated'} on {accuracy.cases:,}.",
        f"Mean absolute error: {accuracy.mae_model:.1f} min, "
        f"against {accuracy.mae_booked:.1f} for the booked time.",
        f"80% intervals cover {accuracy.coverage_80:.1%} of the cases.",
        _delays_text(delays),
    ]
    if out:
        texts.append(
            f'Wrote {out}. Name it in site.toml: under [forecast], durations = "{out.name}".'
        )
    show([Span(text)] for text in texts)
