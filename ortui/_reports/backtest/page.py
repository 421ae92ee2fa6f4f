"""A backtest as one printable page for a manager, with no script and nothing fetched."""

from ortui._reports.backtest import findings
from ortui._reports.backtest.plots import Bar, bar_plot, error_histogram
from ortui._reports.html_text import html_page, html_table, html_text
from ortui._simulation.backtest.result import Backtest
from ortui._simulation.paired_statistics import Estimate

_STYLE = """
@page { margin: 14mm }
* { print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2530; background: #fff; max-width: 720px;
  margin: 28px auto; padding: 0 16px; overflow-wrap: anywhere }
h1 { font-size: 24px; margin: 0 0 4px } h2 { font-size: 19px; margin: 32px 0 4px }
h2, .verdict { break-after: avoid } .verdict { font-size: 17px; margin-top: 4px }
.quiet { color: #55606e; font-size: 13px }
.caution { border-left: 4px solid #b36b00; padding-left: 10px; font-weight: 600 }
figure { margin: 20px 0; break-inside: avoid } figcaption { font-weight: 600; margin-bottom: 6px }
svg { width: 100%; font-size: 12px } text { fill: #1d2530 }
.booked { fill: #b4bcc6; background: #b4bcc6 }
.forecast, .better { fill: #3a76b4; background: #3a76b4 }
.worse { fill: #d9822b } .unclear { fill: #b4bcc6 }
.whisker { stroke: #1d2530; stroke-width: 1.5 } .axis { stroke: #55606e } .grid { stroke: #e2e6eb }
.key { font-weight: 400; margin-left: 12px; white-space: nowrap }
.key i { display: inline-block; width: 11px; height: 11px; margin-right: 5px }
table { border-collapse: collapse; width: 100%; font-size: 13px; break-inside: avoid }
th, td { padding: 4px 0 4px 12px; border-bottom: 1px solid #e2e6eb; text-align: right;
  font-variant-numeric: tabular-nums; overflow-wrap: normal }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
"""
_KEY = (
    '<span class="key"><i class="booked"></i>Bookings</span>'
    '<span class="key"><i class="forecast"></i>Forecast</span>'
)


def backtest_page(result: Backtest, name: str) -> str:
    """`name` says which days these are."""
    title = f"How ortui would have done: {name}"
    parts = [_paragraph(findings.scope(result), "caution" if result.too_few_days else "")]
    if result.dates:
        parts += [*_forecasts(result), *_advice(result)]
    if limits := findings.limits(result):
        parts += ["<h2>Limits</h2>", *map(_paragraph, limits)]
    return html_page(title, _STYLE, "\n".join(parts))


def _paragraph(text: str, look: str = "") -> str:
    return f'<p class="{look}">{html_text(text)}</p>'


def _figure(caption: str, plot: str, key: str = "") -> str:
    return f"<figure><figcaption>{html_text(caption)} {key}</figcaption>{plot}</figure>"


def _forecasts(result: Backtest) -> list[str]:
    parts = [
        "<h2>Do its times come true?</h2>",
        _paragraph(findings.forecast_verdict(result), "verdict"),
    ]
    bars = []
    for label, accuracy in (("Starts", result.starts), ("Room ends", result.room_ends)):
        if accuracy:
            booked, ours = accuracy.booked_error, accuracy.error
            bars.append(Bar(f"{label}, as booked", booked, f"{booked.mean:.0f} min", "booked"))
            bars.append(Bar(f"{label}, as forecast", ours, f"{ours.mean:.0f} min", "forecast"))
    if not bars:
        return parts

    caption = "How far off, on average. Shorter is better"
    parts.append(_figure(caption, bar_plot(caption, bars)))
    if result.starts:
        caption = "When cases really started. Centred is better"
        parts.append(_figure(caption, error_histogram(caption, result.starts.times), _KEY))
    parts.append(html_table(findings.ACCURACY_COLUMNS, findings.accuracy_rows(result)))
    whiskers = "A thin line on a bar shows where the true figure very likely lies."
    return [*parts, _paragraph(f"{findings.HOW_FORECASTS} {whiskers}", "quiet")]


def _saving_bar(saving: findings.Saving) -> Bar:
    saved = saving.saved
    margin = None if saved.margin is None else saved.margin / saving.unaided
    share = Estimate(saved.mean / saving.unaided, margin)
    look = "unclear"
    if margin is not None and abs(share.mean) > margin:
        look = "better" if share.mean > 0 else "worse"
    text = f"{abs(share.mean):.0%} {'less' if share.mean >= 0 else 'more'}"
    return Bar(saving.label.split(",")[0], share, text, look)


def _advice(result: Backtest) -> list[str]:
    parts = [
        "<h2>Would its advice have helped?</h2>",
        _paragraph(findings.advice_verdict(result), "verdict"),
    ]
    if not result.advice:
        return parts
    # Deadlines are missed too rarely for a percentage to mean much.
    plotted = [each for each in findings.savings(result) if each.measure != "missed deadlines"]
    if bars := [_saving_bar(each) for each in plotted if each.unaided]:
        caption = "What the advice saves. A grey bar could be chance"
        parts.append(_figure(caption, bar_plot(caption, bars)))
    parts.append(html_table(findings.SAVING_COLUMNS, findings.saving_rows(result)))
    points = (
        "A day's cost adds up, at this site's priorities, what its waiting, overtime and crowding "
        "cost patients, wards and departments. Recorded cancellations are left out."
    )
    return [*parts, _paragraph(f"{findings.HOW_ADVICE} {points}", "quiet")]
