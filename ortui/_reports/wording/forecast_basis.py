"""What the forecast rests on, in words."""

from ortui._advice.forecast.past_days import ForecastBasis
from ortui._reports.styled_text import count

NOTICEABLE = 0.03


def _off_by(ratio: float, longer: str, shorter: str) -> str:
    return f"{abs(ratio - 1):.0%} {longer if ratio > 1 else shorter}"


def basis_words(basis: ForecastBasis) -> str:
    """One sentence on where the forecast's durations and emergencies come from."""
    past_days = basis.past_days
    if basis.from_file:
        said = ["the site's duration file"]
    elif past_days.days:
        usual = "cases take about their booked time"
        if abs(past_days.bias - 1) >= NOTICEABLE:
            usual = f"cases run {_off_by(past_days.bias, 'over', 'under')} their booking"
        said = [f"{count(past_days.days, 'earlier day')}: {usual}"]
    else:
        said = ["the bookings, with no earlier days to learn from"]
    if past_days.emergencies:
        daily = len(past_days.emergencies) / past_days.days
        said.append(f"emergencies come at {daily:.1f} a day")
    elif past_days.days:
        said.append("no emergencies came")
    if abs(basis.pace - 1) >= NOTICEABLE:
        said.append(f"today's cases run {_off_by(basis.pace, 'longer', 'shorter')} than that")
    return f"The forecast rests on {'; '.join(said)}."
