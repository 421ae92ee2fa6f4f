"""What a backtest found, in the words and figures that its text, JSON and page share."""

from typing import Any, NamedTuple

from ortui._advice.forecast.fit_delays import gaps_too_long
from ortui._reports.styled_text import Line, Span, count, table, wrap
from ortui._reports.wording.import_caveats import caveats
from ortui._simulation.backtest.accuracy import Accuracy
from ortui._simulation.backtest.checked_times import AHEAD, EVERY
from ortui._simulation.backtest.result import DAYS_TO_LEARN, ENOUGH_DAYS, Backtest
from ortui._simulation.paired_statistics import Estimate

TOTAL = "total without cancellations"
CALLS = "instructions beyond placings"
MEASURES = {
    TOTAL: "Cost of the day, in points",
    "emergency waiting minutes": "Emergencies' waiting, min",
    "elective waiting minutes": "Electives' waiting, min",
    "overtime minutes": "Overtime, min",
    "missed deadlines": "Missed deadlines",
}
ACCURACY_COLUMNS = ("95% intervals in brackets", "Starts", "Room ends")
SAVING_COLUMNS = ("A day", "Unaided", "Advised", "Saved (95% interval)")

HOW_FORECASTS = (
    f"Each day was forecast every {EVERY} minutes, from what was known by then and from earlier "
    f"days alone. A start counts once it is planned within {AHEAD} minutes. A room's end is that "
    "of the cases then on its list. The bookings are pushed along by what had already happened."
)
HOW_ADVICE = (
    "Each day was simulated twice, with every case keeping its real length and delays: unaided "
    "(first-free: each emergency goes to the room that is free first), and following all the "
    "advice. A real team will not follow all of it."
)


class Saving(NamedTuple):
    """A day's mean of one measure, unaided and with the advice."""

    measure: str
    unaided: float
    advised: float
    saved: Estimate

    @property
    def label(self) -> str:
        return MEASURES[self.measure]


def savings(result: Backtest) -> list[Saving]:
    found = []
    for measure in MEASURES if result.advice else ():
        advised, unaided, margin = result.advice[measure]
        found.append(Saving(measure, unaided, advised, Estimate(unaided - advised, margin)))
    return found


def _number(value: float, digits: int) -> str:
    return f"{round(value, digits) + 0.0:.{digits}f}"


def _with_interval(estimate: Estimate, digits: int = 1) -> str:
    text = _number(estimate.mean, digits)
    if estimate.interval is None:
        return text
    low, high = estimate.interval
    return f"{text} ({_number(low, digits)} to {_number(high, digits)})"


def _share(estimate: Estimate) -> str:
    if estimate.interval is None:
        return f"{estimate.mean:.0%}"
    low, high = estimate.interval
    return f"{estimate.mean:.0%} ({max(low, 0):.0%} to {min(high, 1):.0%})"


def _accuracy_cells(accuracy: Accuracy | None) -> list[str]:
    if accuracy is None:
        return ["-"] * 6
    return [
        _with_interval(accuracy.error),
        _with_interval(accuracy.booked_error),
        _with_interval(accuracy.gain),
        _share(accuracy.later_share),
        _share(accuracy.coverage),
        f"{len(accuracy.times):,}",
    ]


def accuracy_rows(result: Backtest) -> list[tuple[str, ...]]:
    labels = (
        "Forecast off by, min",
        "Bookings off by, min",
        "Forecast closer by, min",
        "Later (ideal 50%)",
        "In range (ideal 80%)",
        "Forecasts checked",
    )
    cells = _accuracy_cells(result.starts), _accuracy_cells(result.room_ends)
    return list(zip(labels, *cells, strict=True))


def saving_rows(result: Backtest) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for each in savings(result):
        digits = 0 if each.measure.endswith("minutes") else 2
        unaided, advised = _number(each.unaided, digits), _number(each.advised, digits)
        rows.append((each.label, unaided, advised, _with_interval(each.saved, digits)))
    return rows


def _clearly(estimate: Estimate) -> int:
    """1 if its whole interval is above zero, -1 if below, and otherwise 0."""
    if estimate.interval is None:
        return 0
    low, high = estimate.interval
    return (low > 0) - (high < 0)


def scope(result: Backtest) -> str:
    synthetic = any(day.synthetic for day in result.finished)
    read = count(len(result.finished), "synthetic day" if synthetic else "finished day")
    if not result.dates:
        return f"There are too few days to tell: {read}, and {_needed()}"
    text = f"{count(len(result.dates), 'day')} checked, {result.dates[0]} to {result.dates[-1]}"
    text += f", of {read}. The first {DAYS_TO_LEARN} are only learnt from."
    if len(result.dates) < result.eligible:
        text += f" To save time, these are an even sample of the other {result.eligible:,}."
    if result.too_few_days:
        text += f" There are too few days to tell: {_needed()}"
    return text


def _needed() -> str:
    return f"it needs {DAYS_TO_LEARN + ENOUGH_DAYS} or more."


def forecast_verdict(result: Backtest) -> str:
    starts = result.starts
    if starts is None:
        return "No start could be checked: that needs planned times, bookings and real times."
    text = f"Expected starts were off by {starts.error.mean:.0f} minutes on average, and the "
    text += f"bookings by {starts.booked_error.mean:.0f}."
    if result.too_few_days or not _clearly(starts.gain):
        text += " That difference could be chance."
    return f"{text} Of the real starts, {starts.coverage.mean:.0%} were inside their 80% range."


def advice_verdict(result: Backtest) -> str:
    if not result.advice:
        return "The advice was not tried on any day."
    total, calls = savings(result)[0], result.advice[CALLS].mean
    days = count(result.advice_days, "day")
    if result.advice_days < len(result.dates):
        days = f"an even sample of {days}"
    if not total.unaided:
        return f"On {days}, nothing went wrong that the advice could have mended."
    share = total.saved.mean / total.unaided
    text = f"On {days}, following the advice would have {'lowered' if share >= 0 else 'raised'} "
    text += (
        f"a day's cost by {abs(share):.0%}, for {calls:.1f} instructions a day besides placings."
    )
    if result.advice_days < ENOUGH_DAYS:
        return f"{text} There are too few days to tell whether that is chance."
    return text if _clearly(total.saved) else f"{text} That could be chance."


def limits(result: Backtest) -> list[str]:
    """What was left out, and what the figures rest on."""
    said = []
    if result.unfinished:
        days = count(result.unfinished, "day")
        said.append(f"Left out: {days} with no recorded times, or with a case still running.")
    if result.cases_left_out:
        said.append(
            f"The import filled in the planned time or the booking of "
            f"{count(result.cases_left_out, 'case')} from what happened. A room is not checked "
            "while it has such a case to do, and a day that is mostly such cases gets no advice."
        )
    if gaps := gaps_too_long(result.finished):
        said.append(f"Not learnt as turnovers: {count(gaps, 'gap')} of over three hours.")
    if result.duration_file_ignored:
        said.append("The site's duration file was not used: it may have been fitted on these days.")
    return [*said, *caveats(result.finished)]


def backtest_lines(result: Backtest, width: int) -> list[Line]:
    lines = wrap(scope(result), width)
    if result.dates:
        lines += [[], [Span("Forecasts")], *wrap(forecast_verdict(result), width)]
        if result.starts or result.room_ends:
            lines += [[], *table(ACCURACY_COLUMNS, accuracy_rows(result))]
        lines += [[], [Span("Advice")], *wrap(advice_verdict(result), width)]
        if result.advice:
            lines += [[], *table(SAVING_COLUMNS, saving_rows(result)), [], *wrap(HOW_ADVICE, width)]
    for text in limits(result):
        lines += [[], *wrap(text, width)]
    return lines


def _accuracy_json(accuracy: Accuracy | None) -> dict[str, Any]:
    names = ("error", "booked_error", "gain", "later_share", "coverage")
    if accuracy is None:
        return {**dict.fromkeys(names), "forecasts": 0, "intervals": dict.fromkeys(names)}
    estimates: dict[str, Estimate] = {name: getattr(accuracy, name) for name in names}
    return {
        **{name: each.mean for name, each in estimates.items()},
        "forecasts": len(accuracy.times),
        "intervals": {name: each.interval for name, each in estimates.items()},
    }


def backtest_json(result: Backtest) -> dict[str, Any]:
    saved = {
        each.measure: {"mean": each.saved.mean, "interval": each.saved.interval}
        for each in savings(result)
    }
    return {
        "days": len(result.dates),
        "finished_days": len(result.finished),
        "sampled": len(result.dates) < result.eligible,
        "too_few_days": result.too_few_days,
        "starts": _accuracy_json(result.starts),
        "room_ends": _accuracy_json(result.room_ends),
        "policies": {
            "days": result.advice_days,
            "sampled": result.advice_days < result.eligible,
            "first-free": {name: each.baseline for name, each in result.advice.items()},
            "advised": {name: each.mean for name, each in result.advice.items()},
            "saved": saved,
        },
        "notes": [scope(result), *limits(result)],
    }
