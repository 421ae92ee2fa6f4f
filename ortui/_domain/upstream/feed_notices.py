"""What the feed ignored or could not make out, short of a refusal, and the words for each."""

import json
from enum import StrEnum
from typing import NamedTuple

from ortui._domain.model.feed_settings import FeedSettings


class NoticeKind(StrEnum):
    """The values are stored in feed.status, and printed by `sync --json`."""

    NOT_SCHEDULING = "not_scheduling"
    TEST_MESSAGE = "test_message"
    FOREIGN_ROOM = "foreign_room"
    REPEATED = "repeated"
    OVERTAKEN = "overtaken"
    NO_DATE = "no_date"
    UNSURE_CASE = "unsure_case"
    NO_ROOM = "no_room"
    EARLIER_VISIT = "earlier_visit"
    UNKNOWN_STATUS = "unknown_status"
    UNKNOWN_URGENCY = "unknown_urgency"
    UNKNOWN_EVENT = "unknown_event"
    OTHER_ZONE = "other_zone"
    BAD_CLOCK = "bad_clock"
    PATIENT_NUMBER = "patient_number"
    SHARED_ROOM_NAME = "shared_room_name"
    SHARED_ID = "shared_id"
    LEDGER_REBUILT = "ledger_rebuilt"
    ROOMS_CHANGED = "rooms_changed"
    OLDER_REFUSALS = "older_refusals"


_ROUTINE = {
    NoticeKind.NOT_SCHEDULING: "ignored as not a scheduling message",
    NoticeKind.TEST_MESSAGE: "ignored as a test message (MSH-11) in a folder of real cases",
    NoticeKind.FOREIGN_ROOM: "ignored as not in one of this site's rooms",
    NoticeKind.REPEATED: "already taken",
    NoticeKind.OVERTAKEN: "ignored, since a newer message about its case came first",
    NoticeKind.NO_DATE: "ignored for now, since no day has the case and the message gives it none",
    NoticeKind.UNSURE_CASE: "left as a question, since a listed case with its id may be another",
    NoticeKind.NO_ROOM: "left unplaced, since no room was given",
    NoticeKind.EARLIER_VISIT: "times ignored, since they are from before the case was rebooked",
}
_NEEDS_A_PERSON = {
    NoticeKind.UNKNOWN_STATUS: (
        "The status {} is not understood. Add it to booked or cancelled under [feed]."
    ),
    NoticeKind.UNKNOWN_URGENCY: (
        "The urgency {} is not understood. Add it to a class, or elective, under [feed.urgency]."
    ),
    NoticeKind.UNKNOWN_EVENT: (
        "The event {} is not understood. Add it to a stage, or ignored, under [feed.events]."
    ),
    NoticeKind.OTHER_ZONE: (
        "Messages' offsets disagree with the time zone in use: {}. Check zone under [time]."
    ),
    NoticeKind.BAD_CLOCK: (
        "The sender's clock looks wrong: MSH-7 is in the future, or long after its case. "
        "Such a stamp holds back no later message."
    ),
    NoticeKind.PATIENT_NUMBER: (
        "A case's id equals PID-3, so it looks like a patient's number. "
        "Except in a dry run, every id is stored and shown. "
        "Point id under [feed.fields] at the booking's own number."
    ),
    NoticeKind.SHARED_ROOM_NAME: (
        "Two units have a room of one name, so the second to be heard of is called {}. "
        'Name each under [feed.rooms], as in OR1 = "UNIT^ROOM".'
    ),
    NoticeKind.SHARED_ID: (
        "A case from {0} has the id of another sender's, so its id ends in @{0}. "
        "Check that the two are different patients."
    ),
    NoticeKind.LEDGER_REBUILT: (
        "feed.ledger was {}, and has been rebuilt from the journals. "
        "Have the sender repeat any message that had not reached a day."
    ),
    NoticeKind.ROOMS_CHANGED: (
        "The change to the site's rooms has not reached days that were already booked: {}. "
        "To apply it, run ortui record DAY add-room, edit-room or remove-room for each, as in "
        "edit-room OR1 --close 17:00. ortui status lists what differs."
    ),
    NoticeKind.OLDER_REFUSALS: "There were more refusals than feed.status keeps.",
}
_UNKNOWN_WORDS = (NoticeKind.UNKNOWN_STATUS, NoticeKind.UNKNOWN_URGENCY, NoticeKind.UNKNOWN_EVENT)
_INCIDENTS = (
    NoticeKind.BAD_CLOCK,
    NoticeKind.SHARED_ID,
    NoticeKind.LEDGER_REBUILT,
    NoticeKind.OLDER_REFUSALS,
)


class Notice(NamedTuple):
    kind: NoticeKind
    subject: str = ""
    """The word, room or offset that it is about. It is never a case or a patient."""

    @property
    def needs_a_person(self) -> bool:
        return self.kind in _NEEDS_A_PERSON

    @property
    def is_incident(self) -> bool:
        """Whether each repeat is news. The others come with every message until they are mended."""
        return self.kind in _INCIDENTS

    @property
    def words(self) -> str:
        if self.kind in _ROUTINE:
            return _ROUTINE[self.kind] + (f" ({self.subject})" if self.subject else "")
        quoted = json.dumps(self.subject, ensure_ascii=False)
        subject = quoted if self.kind in _UNKNOWN_WORDS else self.subject
        return _NEEDS_A_PERSON[self.kind].format(subject)

    def counted(self, times: int) -> str:
        """Its words, with how often it came."""
        if not self.needs_a_person:
            return f"{self.words[0].upper()}{self.words[1:]}: {times:,}."
        return self.words if times == 1 else f"{self.words} ({times:,} times)"

    def is_mended_by(self, settings: FeedSettings) -> bool:
        """Whether it is about a word that the site has since mapped."""
        match self.kind:
            case NoticeKind.UNKNOWN_STATUS:
                return settings.status_of(self.subject) is not None
            case NoticeKind.UNKNOWN_URGENCY:
                return self.subject.casefold() in settings.urgency_names
            case NoticeKind.UNKNOWN_EVENT:
                return self.subject.casefold() in settings.event_names
            case _:
                return False
