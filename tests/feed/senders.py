"""Made-up messages, and ways to send them."""

import datetime as dt
import itertools
import re
import socket
import subprocess
import threading
from contextlib import contextmanager

from ortui._domain.model.clock import parse_time as t
from ortui._feed.hl7.listener import Listener
from ortui._feed.hl7.listener_access import ListenerAccess
from ortui._feed.hl7.mllp import exchange
from ortui._feed.hl7.receiver import MessageReceiver
from ortui._feed.merge.day_writers import DayWriters
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.day_folder import day_store
from ortui._storage.feed_status import read_status
from tests.builders import DATE
from tests.terminal import ORTUI

NEXT = DATE + dt.timedelta(days=1)
HEADER = "Date,Room,Planned start,Booked minutes,Procedure,Surgeon"
_numbers = itertools.count(1)


def stamp(time, date=DATE):
    """Such as 202603020830. A time may pass 24:00."""
    moment = dt.datetime.combine(date, dt.time()) + dt.timedelta(minutes=t(time))
    return f"{moment:%Y%m%d%H%M}"


def siu(
    trigger="S12",
    case="9001",
    *,
    sent="07:00",
    planned="08:00",
    minutes=60,
    room="OR1",
    procedure="Knee",
    surgeon="S1",
    urgency="",
    status="",
    events=(),
    number=None,
    more=(),
    header_tail="",
):
    """Pass "" for whatever the message is not to say."""
    lines = [
        f"MSH|^~\\&|THEATRES|X|ORTUI|X|{stamp(sent)}||SIU^{trigger}|{number or next(_numbers)}"
        f"|P|2.5{header_tail}",
        f"SCH||{case}|||||||{minutes}|min{'|' * 15}{status}",
        f"TQ1|||||||{planned and stamp(planned)}||{urgency}",
        *(
            f"OBX|1|DTM|{name}||{stamp(at) if ':' in at else at}"
            for name, at in dict(events).items()
        ),
        f"AIS|1||^{procedure}",
        f"AIL|1||^{room}",
        f"AIP|1||^{surgeon}|Primary",
        *more,
    ]
    return "\r".join(lines).encode() + b"\r"


def only(trigger, case="9001", **said):
    """A message that says nothing but this."""
    nothing = dict.fromkeys(("planned", "minutes", "room", "procedure", "surgeon"), "")
    return siu(trigger, case, **nothing | said)


def text(*rows, more=""):
    """A list. A row that does not begin with a date is on DATE."""
    dated = (row if row[0].isdigit() else f"{DATE},{row}" for row in rows)
    return "".join(f"{line}\n" for line in (HEADER + more, *dated))


class Clock:
    def __init__(self, time):
        self.time = time

    def __call__(self):
        return dt.datetime.combine(DATE, dt.time()).timestamp() + 60 * t(self.time)


def stored(folder, date=DATE):
    return day_store(folder, date).read()


def board(folder, at, date=DATE, **options):
    return LiveSession(day_store(folder, date), clock=Clock(at), **options)


def tally(folder):
    """What feed.status has counted, by kind and subject."""
    return {tuple(each.notice): each.times for each in read_status(folder).tallies}


def answer(session, action):
    [question] = session.questions()
    return session.answer(question, next(a for a in question.answers if a.action == action))


def verdict(reply):
    return re.search(rb"\rMSA\|(\w+)", reply)[1].decode()


def connect(port):
    return socket.create_connection(("127.0.0.1", port), timeout=20)


def send(port, *messages):
    with connect(port) as connection:
        return [exchange(connection, message) for message in messages]


@contextmanager
def listening(folder, **limits):
    """A listener in this process, on a free loopback port."""
    with Listener(
        MessageReceiver(DayWriters(folder)), ListenerAccess(port=0, **limits)
    ) as listener:
        thread = threading.Thread(target=listener.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield listener.port
        finally:
            listener.shutdown()
            thread.join()


@contextmanager
def listener_process(folder, *flags):
    command = [*ORTUI, "listen", folder, "--port", "0", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            yield process, int(re.search(rb":(\d+)", process.stdout.readline())[1])
        finally:
            process.kill()
