"""A booking as the ledger stores it. These keys are part of the ledger's format."""

import datetime as dt
import json

from ortui._domain.model.case_report import NO_MESSAGE
from ortui._feed.hl7.booking import Booking, BookingFields, MessageOrder, UrgencyClass
from ortui._storage.days.report_json import mark_from_json


def booking_to_json(booking: Booking) -> str:
    return json.dumps(
        {
            "values": booking.fields,
            "stamps": booking.set_by,
            "mark": booking.mark,
            "urgent_since": booking.urgent_since,
            "has_had_a_class": booking.has_had_a_class,
            "placed": booking.journal_date and booking.journal_date.isoformat(),
            "fresh": booking.undelivered,
            "leaving": [date.isoformat() for date in booking.dates_to_leave],
            "moving": booking.is_moving,
            "new_visit": booking.is_new_visit,
        }
    )


def booking_from_json(text: str) -> Booking:
    """Format 1 lacks several of the keys."""
    body = json.loads(text)
    fields: BookingFields = body["values"]
    if urgency := fields.get("urgency"):
        fields["urgency"] = UrgencyClass(urgency)
    set_by = {name: MessageOrder(*order) for name, order in body["stamps"].items()}
    newest = max((order.sent for order in set_by.values()), default=0)
    return Booking(
        fields=fields,
        set_by=set_by,
        mark=mark_from_json(body.get("mark")) or NO_MESSAGE._replace(made_at=newest),
        urgent_since=body["urgent_since"],
        has_had_a_class=body.get("has_had_a_class", False),
        journal_date=dt.date.fromisoformat(body["placed"]) if body["placed"] else None,
        undelivered=body.get("fresh", []),
        dates_to_leave=[dt.date.fromisoformat(date) for date in body["leaving"]],
        is_moving=body.get("moving", False),
        is_new_visit=body.get("new_visit", False),
    )
