"""A week of random work from two boards and the feed, over a weekend and a change of the clocks."""

import datetime as dt
import random
import time
from collections import Counter
from contextlib import closing, suppress
from zoneinfo import ZoneInfo

import pytest

from ortui._domain.errors import InputError, RefusedError
from ortui._feed.hl7.receiver import MessageReceiver
from ortui._feed.merge.day_writers import DayWriters
from ortui._reports.styled_text import plain
from ortui._sessions.call_sheet import CallSheet
from ortui._sessions.calls_due import calls_not_made
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.telling.handover import handover_lines, standing_note
from ortui._storage.days.day_folder import days_in
from ortui._storage.days.day_store import DayStore

ZONE = ZoneInfo("Europe/Amsterdam")
THURSDAY = dt.datetime(2026, 10, 22, 7, tzinfo=ZONE)
ROOMS = ("OR1", "OR2")
SITE = '[time]\nzone = "Europe/Amsterdam"\n' + "".join(
    f'[[rooms]]\nid = "{room}"\nopen = "08:00"\nclose = "16:00"\n' for room in ROOMS
)
ABOUT_A_CASE = (
    *("start", "start", "end", "end", "end", "place", "sent-for", "in-holding", "back-to-ward"),
    *("not-ready", "ready", "cancel", "cancel", "reinstate", "carry", "carry", "remove-case"),
)


class Week:
    """Each patient has a procedure of their own, by which they are known whatever their id."""

    def __init__(self, folder, seed, cli, monkeypatch):
        self.folder, self.random, self.cli = folder, random.Random(seed), cli
        self.now = THURSDAY.timestamp()
        monkeypatch.setattr(time, "time", self.clock)
        (folder / "site.toml").write_text(SITE)
        self.boards = [LiveSession.following(folder, who=who, clock=self.clock) for who in "AB"]
        self.patients = 0
        self.done = Counter()

    def clock(self):
        self.now += 0.0001
        return self.now

    @property
    def wall(self):
        return dt.datetime.fromtimestamp(self.now, ZONE)

    def new_patient(self):
        self.patients += 1
        return f"patient-{self.patients}-"

    def on_show(self, board):
        return [*board.view.day.cases, *(each.case for each in board.left_over())]

    def days(self):
        return {date: DayStore(path).read() for date, path in days_in(self.folder).items()}

    def step(self):
        board = self.random.choice(self.boards)
        acts = {self.enter: 14, self.add: 4, self.feed: 1, self.tick: 2, self.note: 1, self.undo: 2}
        (act,) = self.random.choices([*acts, self.purge], [*acts.values(), 1])
        with suppress(InputError, RefusedError):
            self.done[act(board) or act.__name__] += 1

    def add(self, board):
        typed = {"id": f"C{self.random.randrange(5)}", "minutes": "60", "ward": "W"}
        typed["procedure"] = self.new_patient()
        if self.wall.weekday() < 5 and self.random.random() < 0.5:
            board.record("add-case", typed | {"room": self.random.choice(ROOMS), "planned": "15+0"})
        else:
            board.record("emergency", typed | {"urgency": "soon", "unplaced": "yes"})

    def feed(self, _):
        now, name = f"{self.wall:%Y%m%d%H%M%z}", self.new_patient()
        lines = [
            f"MSH|^~\\&|THEATRES|X|ORTUI|X|{now}||SIU^S12|{name}|P|2.5",
            f"SCH||{9000 + self.patients}|||||||60|min",
            f"TQ1|||||||{self.wall:%Y%m%d}1400",
            f"AIS|1||^{name}",
            "AIL|1||^OR1",
        ]
        with closing(MessageReceiver(DayWriters(self.folder, clock=self.clock))) as receiver:
            receiver.receive("\r".join(lines).encode())

    def enter(self, board):
        form, cases = self.random.choice(ABOUT_A_CASE), self.on_show(board)
        suited = {"end": lambda c: c.running, "carry": lambda c: c.cancelled is not None}
        suited["reinstate"] = suited["carry"]
        if not (cases := list(filter(suited.get(form, lambda c: c.waiting), cases))):
            return None
        case = self.random.choice(cases)
        typed = {"case": case.id} | ({"room": self.random.choice(ROOMS)} if form == "place" else {})
        before = self.standing()
        board.record(form, typed)
        changed = {patient for patient, *_ in before ^ self.standing()}
        assert form == "place" or changed <= {case.procedure}
        return f"{form} of a guest" if board.last_journal != board.date else form

    def standing(self):
        return {
            (case.procedure, date, case.status, case.room, case.block)
            for date, day in self.days().items()
            for case in day.merged.cases
        }

    def tick(self, board):
        sheet = CallSheet(board)
        for call in calls_not_made(sheet.calls())[:2]:
            sheet.toggle(call)

    def note(self, board):
        board.record("handover-note", {"text": f"note {self.wall}"})

    def undo(self, board):
        """It takes back just what this person last did, whatever a colleague did since."""
        before = self.standing()
        self.enter(board) or board.record("handover-note", {"text": "a slip"})
        (colleague,) = (each for each in self.boards if each is not board)
        self.note(colleague)
        board.undo()
        assert self.standing() == before

    def purge(self, _):
        before = self.open_work()
        assert self.cli("purge", self.folder, "--before", self.wall.date(), "--yes").code == 0
        assert self.open_work() == before

    def open_work(self):
        """As a board that is opened afresh has it."""
        board = LiveSession.following(self.folder, clock=self.clock)
        note = standing_note(board)
        calls = calls_not_made(CallSheet(board).calls())
        cases = [case for case in self.on_show(board) if case.waiting or case.running]
        return (
            {(case.procedure, case.deadline) for case in cases},
            note and note.text,
            {call.case.procedure for call in calls if call.now.off},
        )

    def let_time_pass(self):
        _, note, calls = self.open_work()
        self.now += 60 * self.random.choice((1, 20, 60, 240))
        assert self.open_work()[1:] == (note, calls)

    def check(self):
        days = {date: day for date, day in self.days().items() if date <= self.wall.date()}
        cases = [(day.day.clock, case) for day in days.values() for case in day.merged.cases]
        to_do = [(clock, case) for clock, case in cases if case.waiting or case.running]
        assert max(Counter(case.room for _, case in cases if case.running).values(), default=0) < 2
        for board in self.boards:
            board.catch_up()
            shown, clock = self.on_show(board), board.view.day.clock
            assert board.date == self.wall.date()
            assert len({case.id for case in shown}) == len(shown)
            still_open = [case for case in shown if case.waiting or case.running]
            assert sorted(c.procedure for c in still_open) == sorted(c.procedure for _, c in to_do)
            deadlines = {c.procedure: c.deadline for c in still_open if c.waiting}
            for own_clock, case in to_do:
                if case.waiting and case.deadline is not None:
                    due = clock.timestamp(deadlines[case.procedure])
                    assert due == own_clock.timestamp(case.deadline)
        page = plain(handover_lines(self.boards[0], 200))
        assert all(case.procedure in page for _, case in to_do)


@pytest.mark.parametrize("seed", range(2))
def test_nothing_that_is_open_gets_lost(tmp_path, cli, monkeypatch, seed):
    week = Week(tmp_path, seed, cli, monkeypatch)
    while week.wall < THURSDAY + dt.timedelta(days=7):
        week.check()
        week.step()
        if week.wall.weekday() == 5 and seed % 2:  # nobody looks for a whole day
            week.now += 24 * 3600
        week.let_time_pass()
    assert sum(count for name, count in week.done.items() if "guest" in name) > 5
    for path in days_in(tmp_path).values():
        for command in ("check", "history"):
            assert cli(command, path).code in (0, 1)
        assert cli("export", path, "--out", tmp_path / "out" / path.name).code == 0
        assert cli("check", tmp_path / "out" / path.name).code in (0, 1)
