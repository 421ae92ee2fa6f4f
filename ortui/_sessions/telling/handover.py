"""The handover of an open day, live or replayed."""

from dataclasses import replace

from ortui._domain.events.journal_entries import in_force_of_kind
from ortui._domain.events.kinds.journal_notes import HandoverNote
from ortui._domain.model.clock import LAST_MINUTE
from ortui._reports.export.day_report import carried_cases
from ortui._reports.handover.as_lines import handover_as_lines
from ortui._reports.handover.content import Handover, LooseEnds, ShiftNote, compose_handover
from ortui._reports.styled_text import Line
from ortui._reports.wording.sentences import signer
from ortui._sessions.call_sheet import CallSheet, call_sheet
from ortui._sessions.calls_due import calls_not_made
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.session import Session
from ortui._sessions.telling.day_to_tell import day_before
from ortui._storage.days.day_store import StoredDay


def handover_lines(session: Session, width: int, calls: CallSheet | None = None) -> list[Line]:
    """`handover_of`, as styled lines that fit `width`."""
    return handover_as_lines(handover_of(session, calls), width)


def handover_of(session: Session, calls: CallSheet | None = None) -> Handover:
    """The handover at the session's minute. Pass a board's `calls`: a replay keeps no others."""
    loose = LooseEnds(
        note=_note(session),
        calls=calls_not_made((calls or call_sheet(session)).groups()),
        carried=carried_cases(session.snapshot.entries),
    )
    if isinstance(session, LiveSession):
        loose = _with_warnings(loose, session)
    return compose_handover(session.drawn_schedule, loose)


def _with_warnings(loose: LooseEnds, live: LiveSession) -> LooseEnds:
    trouble = live.trouble or (live.store.edited_message if live.snapshot.edited else None)
    feed, left_over = live.feed_status(), live.left_over()
    return replace(
        loose,
        file_trouble=[trouble] if trouble else [],
        from_yesterday=[left_over] if left_over else [],
        feed_warnings=feed.troubles if feed else (),
        feed_questions=[question.words for question in live.questions()],
    )


def _note(session: Session) -> ShiftNote | None:
    """The day's note. A night shift spans two days, so yesterday's stands until today has one."""
    note = _latest_note(session.snapshot, session.now)
    if note is None and isinstance(session, LiveSession) and (before := day_before(session)):
        note = _latest_note(before, LAST_MINUTE, " on yesterday's list")
    return note if note and note.text else None


def _latest_note(snapshot: StoredDay, now: int, where: str = "") -> ShiftNote | None:
    for note, entry in reversed(in_force_of_kind(snapshot.entries, HandoverNote)):
        # One that was written before the day began, or after it was over, has no time of day.
        if note.at in (0, LAST_MINUTE):
            return ShiftNote(note.text, f"{signer(entry.who)}{where}")
        if note.at <= now:
            at = snapshot.day.clock.show(note.at)
            return ShiftNote(note.text, f"{signer(entry.who)}, {at}{where}")
    return None
