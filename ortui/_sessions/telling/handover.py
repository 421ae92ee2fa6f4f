"""The handover of an open day, live or replayed."""

from dataclasses import replace

from ortui._domain.events.open_work import OtherDay
from ortui._domain.model.clock import LAST_MINUTE, short_date
from ortui._reports.handover.as_lines import handover_as_lines
from ortui._reports.handover.content import Handover, LooseEnds, ShiftNote, compose_handover
from ortui._reports.styled_text import Line
from ortui._reports.wording.other_days import unreadable_words
from ortui._reports.wording.sentences import signer
from ortui._sessions.call_sheet import CallSheet
from ortui._sessions.calls_due import calls_not_made
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.session import Session


def handover_lines(session: Session, width: int, calls: CallSheet | None = None) -> list[Line]:
    """`handover_of`, as styled lines that fit `width`."""
    return handover_as_lines(handover_of(session, calls), width)


def handover_of(session: Session, calls: CallSheet | None = None) -> Handover:
    """The handover at the session's minute. Pass a board's `calls`: a replay keeps no others."""
    loose = LooseEnds(
        note=standing_note(session),
        calls=calls_not_made((calls or CallSheet(session)).calls()),
        carried=session.moved_to(),
        left_over=session.left_over(),
        backlog=session.snapshot.suite.backlog,
        outages=session.record_shown.outages(session.now),
    )
    if isinstance(session, LiveSession):
        loose = _with_warnings(loose, session)
    return compose_handover(session.drawn_schedule, loose)


def _with_warnings(loose: LooseEnds, live: LiveSession) -> LooseEnds:
    trouble = live.trouble or (live.store.edited_message if live.snapshot.edited else None)
    feed, unreadable = live.feed_status(), live.snapshot.suite.unreadable
    return replace(
        loose,
        file_trouble=list(filter(None, [trouble, unreadable_words(unreadable)])),
        feed_warnings=feed.troubles if feed else (),
        feed_questions=[question.words for question in live.questions()],
    )


def standing_note(session: Session) -> ShiftNote | None:
    """The last note stands, whichever day it was written on, until another replaces it."""
    own = session.snapshot.as_other_day
    days = sorted([own, *session.snapshot.suite.days], key=lambda day: day.date, reverse=True)
    for day in days:
        now = session.now - own.day.clock.midnight_of(day.day.clock)
        if now >= 0 and (note := _latest_note(day, now, is_dated=day is not own)):
            return note if note.text else None
    return None


def _latest_note(day: OtherDay, now: int, *, is_dated: bool) -> ShiftNote | None:
    for note, entry in reversed(day.notes):
        # One that was written before the day began, or after it was over, has no time of day.
        has_a_time = note.at not in (0, LAST_MINUTE)
        if note.at <= now or not has_a_time:
            date = short_date(day.date) if is_dated else ""
            when = f"{date} {day.day.clock.show(note.at) if has_a_time else ''}".strip()
            return ShiftNote(note.text, ", ".join(filter(None, [signer(entry.who), when])))
    return None
