import random
import re
from dataclasses import replace

import pytest

from ortui._advice.forecast.past_days import learn_from_days
from ortui._domain.events.day_record import DayRecord
from ortui._simulation.backtest import run
from ortui._simulation.backtest.checked_times import check_times
from ortui._simulation.paired_statistics import mean_over_days
from ortui._storage.days.day_file import write_day
from tests.advice.days import day_with_gaps


def folder_of(path, days):
    path.mkdir(exist_ok=True)
    for each in days:
        write_day(each, path / f"{each.date}.toml", force=True)
    return path


@pytest.fixture
def backtest(cli):
    return lambda *words: cli("backtest", *words, "--jobs", "1")


def test_it_reports_forecasts_and_advice_with_intervals(backtest, tmp_path):
    folder = folder_of(tmp_path / "<b>days", map(day_with_gaps, range(18)))
    page = tmp_path / "page.html"
    found = backtest(folder, "--advice-days", "2", "--json", "--out", page).json
    assert (found["days"], found["too_few_days"], found["sampled"]) == (13, False, False)
    for times in (found["starts"], found["room_ends"]):
        assert times["error"] < 0.8 * times["booked_error"]
        assert times["intervals"]["gain"][0] > 0
        assert 0.35 < times["later_share"] < 0.65
        assert 0.68 < times["coverage"] < 0.92

    policies, total = found["policies"], "total without cancellations"
    assert (policies["days"], policies["sampled"]) == (2, True)
    saved = policies["first-free"][total] - policies["advised"][total]
    assert policies["saved"][total]["mean"] == pytest.approx(saved)

    html = page.read_text()
    assert html.count("<svg") == 3
    assert "&lt;b&gt;days" in html
    assert "an even sample of 2 days" in html
    assert not re.search(r"<script|https?:|nan", html)


def test_a_day_is_forecast_from_earlier_days_alone(monkeypatch):
    known = {}

    def spy(record, past_days):
        known[record.day.date] = past_days.days
        return check_times(record, past_days)

    monkeypatch.setattr(run, "check_times", spy)
    days = [day_with_gaps(number) for number in (7, 2, 0, 5, 1, 6, 3, 4)]
    run.backtest([DayRecord(each) for each in days], lambda results, _: results, 1, 0)
    assert [known[date] for date in sorted(known)] == [5, 6, 7]


def test_what_happens_later_in_a_day_changes_no_earlier_forecast():
    past = learn_from_days([day_with_gaps(-number) for number in range(1, 9)])
    found = day_with_gaps(0)
    last = max(found.cases, key=lambda each: each.actual_start)
    late = replace(last, actual_start=last.actual_start + 90, actual_end=last.actual_end + 200)
    other = replace(found, cases=tuple(late if each is last else each for each in found.cases))
    first, second = (check_times(DayRecord(each), past).starts[:40] for each in (found, other))
    assert [each.expected for each in first] == [each.expected for each in second]


@pytest.mark.parametrize(("days", "checked"), [(1, 0), (5, 0), (6, 1), (8, 3)])
def test_it_says_when_there_are_too_few_days(backtest, tmp_path, days, checked):
    folder = folder_of(tmp_path / "days", map(day_with_gaps, range(days)))
    result = backtest(folder, "--advice-days", "0", "--out", tmp_path / "page.html")
    assert result.code == 0
    assert "too few days to tell" in " ".join(result.out.split())
    assert "too few days to tell" in (tmp_path / "page.html").read_text()
    found = backtest(folder, "--advice-days", "0", "--json").json
    assert (found["days"], found["too_few_days"]) == (checked, True)


def test_bookings_that_were_filled_in_from_the_outcome_are_not_checked(backtest, tmp_path):
    def filled(found):
        cases = (replace(c, planned=c.actual_start, filled=("planned",)) for c in found.cases)
        return replace(found, cases=tuple(cases))

    folder = folder_of(tmp_path, (filled(day_with_gaps(number)) for number in range(7)))
    found = backtest(folder, "--json").json
    assert (found["starts"]["error"], found["policies"]["days"]) == (None, 0)
    assert any("filled in the planned time or the booking of 84" in text for text in found["notes"])


def test_too_many_days_are_sampled_and_it_says_so(backtest, tmp_path, monkeypatch):
    monkeypatch.setattr(run, "MOST_FORECAST_WORK", 1.2)
    folder = folder_of(tmp_path, map(day_with_gaps, range(15)))
    said = " ".join(backtest(folder, "--advice-days", "0").out.split())
    assert "3 days checked" in said
    assert "an even sample of the other 10" in said


def test_a_page_that_cannot_be_written_is_refused_before_the_work(backtest, tmp_path):
    (tmp_path / "page.html").write_text("mine")
    assert "--force" in backtest(tmp_path / "nowhere", "--out", tmp_path / "page.html").err
    assert "must end in .html" in backtest(tmp_path, "--out", tmp_path / "page.pdf").err


def test_intervals_hold_the_truth_though_a_days_values_go_together():
    draw, held = random.Random(0), 0
    for _ in range(400):
        days = [[draw.gauss(5, 2)] * draw.randint(5, 15) for _ in range(15)]
        low, high = mean_over_days(days).interval
        held += low <= 5 <= high
    assert 0.91 < held / 400 < 0.98
