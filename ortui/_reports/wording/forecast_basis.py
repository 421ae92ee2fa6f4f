"""What the forecast rests on, in words."""

from ortui._advice.forecast.past_days import DelaySource, ForecastBasis
from ortui._domain.model.delay_model import TURNOVER_OFFSET, Delays
from ortui._domain.model.room import room_name
from ortui._reports.styled_text import count, listed
from ortui._reports.wording.sentences import capital

TOO_KIND = (
    "The comparison with what was recorded is too kind: simulated cases start the minute that the "
    "rules allow, and real ones do not, so even changing nothing beats history."
)

NOTICEABLE = 0.03
NOTICEABLE_IN_TURNOVERS = 0.1
NOTICEABLE_MINUTES = 3


def _off_by(ratio: float, longer: str, shorter: str) -> str:
    return f"{abs(ratio - 1):.0%} {longer if ratio > 1 else shorter}"


def basis_words(basis: ForecastBasis) -> str:
    """Where the forecast's durations, emergencies and delays come from."""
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
    return f"The forecast rests on {'; '.join(said)}. {_delay_words(basis)}"


def _delay_words(basis: ForecastBasis) -> str:
    if basis.delay_source is DelaySource.NONE:
        return f"No delays are known, so it uses the site's {basis.least_turnover} min turnover."
    said = "; ".join(delay_phrases(basis.delays, basis.least_turnover))
    if abs(basis.turnover_pace - 1) >= NOTICEABLE_IN_TURNOVERS:
        said += f"; today's turnovers are {_off_by(basis.turnover_pace, 'longer', 'shorter')}"
    if basis.delay_source is DelaySource.TODAY:
        return f"So far today, {said}."
    return f"{capital(said)}."


def delay_phrases(delays: Delays, least_turnover: int = 0) -> list[str]:
    """The usual turnover and first start, and whether cases go early."""
    said = ["turnovers are not known, so the site's is used"]
    if delays.turnovers:
        said = [_turnover_words(delays, delays.turnovers.median, least_turnover)]
    first = delays.usual_lateness(emergency=False, first=True)
    if first >= NOTICEABLE_MINUTES:
        said.append(f"first cases start about {first} min late")
    elif first <= -NOTICEABLE_MINUTES:
        said.append("first cases start early, but none is expected before its room opens")
    if delays.electives_go_early:
        said.append("cases do not wait for their planned time")
    return said


def _turnover_words(delays: Delays, median: float, least: int) -> str:
    words = f"turnovers take about {max(median, 0):.0f} min"
    rooms = [
        f"{(median + TURNOVER_OFFSET) * factor - TURNOVER_OFFSET:.0f} in {room_name(room)}"
        for room, factor in sorted(delays.turnover_by_room.items())
    ]
    if rooms:
        words += f" ({listed(rooms, 3)})"
    if round(median) < least:
        words += f", but none is expected to beat the site's {least}"
    return words
