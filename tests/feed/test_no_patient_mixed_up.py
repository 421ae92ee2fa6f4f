"""Lists, messages, hand entries, carries, undo and lost ledgers, mixed over several days.

Each patient has a surgeon of their own, which says who a case really is, and a note of their own.
Procedures and short ids are shared on purpose, so that nothing but the rule keeps patients apart.
"""

import datetime as dt
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from ortui._domain.errors import RefusedError
from ortui._feed.merge.day_writers import DayWriters
from ortui._feed.sync_file import read_file
from ortui._feed.upkeep import backup_feed
from ortui._importing.import_options import ImportOptions
from ortui._sessions.live.day_recorder import DayRecorder
from ortui._sessions.live.feed_questions import questions
from ortui._storage.days.day_folder import day_store
from tests.builders import DATE
from tests.feed.senders import Clock, siu, stamp, stored, text

DATES = [DATE + dt.timedelta(days=days) for days in (0, 1, 2, 70)]
ROOM = '[[rooms]]\nid = "OR1"\nopen = "08:00"\nclose = "16:00"\n'
dates = st.sampled_from(DATES)
procedures = st.sampled_from(["Left knee", "Right knee"])
picks = st.integers(0, 99)


@dataclass
class Patient:
    name: str
    procedure: str
    date: dt.date
    time: str
    source_id: str | None = None
    is_booked: bool = True
    """In the record system. Otherwise it was typed by hand."""
    is_wanted: bool = True
    is_noted: bool = False


class Hospital(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.scratch = Path(tempfile.mkdtemp())
        self.folder, self.saved = self.scratch / "days", self.scratch / "saved"
        self.folder.mkdir()
        self.saved.mkdir()
        (self.folder / "site.toml").write_text(ROOM)
        self.patients, self.sent, self.entries = [], 0, []

    def teardown(self):
        shutil.rmtree(self.scratch)

    @initialize(ids=st.sampled_from(["lasting", "lasting", "daily", "none"]))
    def choose_the_systems_ids(self, ids):
        self.ids = ids

    def sync(self, data):
        path = self.scratch / "export"
        path.write_bytes(data)
        days = DayWriters(self.folder, clock=Clock("07:00"))
        assert read_file(days, path, ImportOptions())().refusals == []

    def tell(self, trigger, patient):
        self.sent += 1
        message = siu(
            trigger,
            patient.source_id,
            sent=f"{self.sent // 60}:{self.sent % 60:02}",
            planned="12:00",
            procedure=patient.procedure,
            surgeon=patient.name,
        )
        planned = stamp(patient.time, patient.date)
        self.sync(message.replace(stamp("12:00").encode(), planned.encode()))

    def export(self, first, last):
        """A list speaks only for the dates of its rows, so each has a cancelled one."""
        ids = {"lasting": lambda date: f"1{date:%m%d}", "daily": lambda _: "K0"}.get(self.ids)
        fillers = [
            Patient("Nobody", "Check", date, "7:30", ids and ids(date), is_wanted=False)
            for date in DATES
        ]
        booked = [p for p in (*fillers, *self.booked()) if first <= p.date <= last]
        rows = [
            f"{p.date},OR1,{p.time},10,{p.procedure},{p.name},"
            + ("Booked" if p.is_wanted else "Cancelled")
            + (f",{p.source_id}" if p.source_id else "")
            for p in booked
        ]
        if rows:
            more = ",Status" if self.ids == "none" else ",Status,Case ID"
            self.sync(text(*rows, more=more).encode())

    def publish(self, trigger, patient, by_message, *others):
        if by_message and self.ids == "lasting":
            self.tell(trigger, patient)
        else:
            covered = [patient.date, *others]
            self.export(min(covered), max(covered))

    def next_id(self, date):
        if self.ids == "daily":
            self.entries.append(date)
            return f"K{self.entries.count(date)}"
        return f"{9000 + len(self.patients)}" if self.ids == "lasting" else None

    def admit(self, procedure, date, **more):
        number = len(self.patients)
        time = f"{8 + number // 6}:{number % 6}0"
        self.patients.append(Patient(f"Dr{number:02}", procedure, date, time, **more))
        return self.patients[-1]

    def choose(self, pick, among):
        among = list(among)
        return among[pick % len(among)] if among else None

    def booked(self):
        return [patient for patient in self.patients if patient.is_booked]

    def cases(self):
        return [(date, case) for date in DATES for case in stored(self.folder, date).merged.cases]

    def desk(self, date):
        return DayRecorder(day_store(self.folder, date), clock=Clock("07:00"))

    def asked_about(self, day):
        return [question.case for question in questions(day.merged, day.system, day.answered)]

    def patient_of(self, case):
        return next(patient for patient in self.patients if patient.name == case.surgeon)

    @rule(procedure=procedures, date=dates, by_message=st.booleans(), is_noted=st.booleans())
    def book(self, procedure, date, by_message, is_noted):
        patient = self.admit(procedure, date, source_id=self.next_id(date))
        self.publish("S12", patient, by_message)
        if is_noted:
            case = next(c for on, c in self.cases() if c.surgeon == patient.name and on == date)
            self.write_note(date, case)

    def write_note(self, date, case):
        self.desk(date).record("edit-case", {"case": case.id, "note": f"of {case.surgeon}"})
        self.patient_of(case).is_noted = True

    @precondition(booked)
    @rule(pick=picks, date=dates, by_message=st.booleans(), whole=st.booleans(), anew=st.booleans())
    def rebook(self, pick, date, by_message, whole, anew):
        patient = self.choose(pick, self.booked())
        if self.ids != "lasting" and not patient.is_wanted:
            patient.is_noted = False  # nothing links it to the cancelled case, which keeps the note
        old, patient.date, patient.is_wanted = patient.date, date, True
        if self.ids == "daily" and date != old:
            patient.source_id = self.next_id(date)
        # Without lasting ids, only an export of the old day can say that the patient has left it.
        covers = [old] if whole or self.ids != "lasting" else []
        self.publish("S12" if anew else "S13", patient, by_message, *covers)

    @precondition(booked)
    @rule(pick=picks, by_message=st.booleans())
    def cancel_in_the_system(self, pick, by_message):
        patient = self.choose(pick, self.booked())
        patient.is_wanted = False
        self.publish("S15", patient, by_message)

    @rule(first=dates, last=dates)
    def export_again(self, first, last):
        self.export(first, last)

    @rule(procedure=procedures, date=dates, takes_next_id=st.booleans())
    def add_by_hand(self, procedure, date, takes_next_id):
        patient = self.admit(procedure, date, is_booked=False, is_noted=True)
        typed = {"room": "OR1", "planned": patient.time, "minutes": "10", "procedure": procedure}
        typed |= {"surgeon": patient.name, "note": f"of {patient.name}"}
        if takes_next_id:
            daily = f"K{self.entries.count(date) + 1}"
            typed["id"] = daily if self.ids == "daily" else str(9000 + len(self.patients))
        try:
            self.desk(date).record("add-case", typed)
        except RefusedError:
            self.patients.pop()

    @rule(pick=picks, date=st.sampled_from(DATES[1:]), then_undo=st.sampled_from([0, 0, 1, 2]))
    def cancel_and_carry(self, pick, date, then_undo):
        earlier = ((on, case) for on, case in self.cases() if on < date and case.waiting)
        if not (chosen := self.choose(pick, earlier)):
            return
        on, case = chosen
        desk = self.desk(on)
        if self.ids != "lasting" and case.id in self.asked_about(desk.snapshot):
            return  # with no id to go by, that question is the only safeguard, so it comes first
        desk.record("cancel", {"case": case.id, "at": "7:00"})
        try:
            desk.record("carry", {"case": case.id, "date": str(date)})
        except RefusedError:
            desk.undo()
            return
        if then_undo:
            desk.undo()
            desk.redo() if then_undo == 1 else desk.undo()

    @rule(pick=picks, date=dates)
    def undo_a_cancellation_or_a_feeds_entry(self, pick, date):
        """Undoing an addition or a note would be a choice to lose it, so those are left."""
        kinds = ("Cancel", "RemoveCase")
        desk = self.desk(date)
        entries = [e for e in desk.snapshot.entries if type(e.event).__name__ in kinds]
        fillers = {case.id for case in desk.snapshot.merged.cases if case.surgeon == "Nobody"}
        entries = [entry for entry in entries if entry.event.case not in fillers]
        if entry := self.choose(pick, entries):
            with suppress(RefusedError):
                desk.undo_entry(entry.number)

    @precondition(lambda self: self.sent)
    @rule(fate=st.sampled_from(["saved", "lost", "restored"]))
    def mishandle_the_ledger(self, fate):
        if fate == "saved":
            backup_feed(self.folder, self.saved)
            return
        for path in self.folder.glob("feed.ledger*"):
            path.unlink()
        if fate == "restored" and (self.saved / "feed.ledger").exists():
            shutil.copy(self.saved / "feed.ledger", self.folder)

    @invariant()
    def nobody_is_mixed_up_or_lost(self):
        days = [stored(self.folder, date) for date in DATES]
        cases = [case for day in days for case in day.merged.cases]
        assert all(case.note in (None, f"of {case.surgeon}") for case in cases)
        asked = {day.merged.case(name).surgeon for day in days for name in self.asked_about(day)}
        for patient in self.patients:
            if patient.is_wanted and patient.name not in asked:
                theirs = [case for case in cases if case.surgeon == patient.name and case.waiting]
                assert len(theirs) == 1, (patient, theirs)
                assert theirs[0].note or not patient.is_noted, patient


@pytest.mark.parametrize("runs", [12, pytest.param(250, marks=pytest.mark.slow)])
def test_no_note_changes_patient_and_each_patient_is_on_one_list_or_asked_about(runs):
    chosen = settings(
        max_examples=runs,
        stateful_step_count=20,
        suppress_health_check=HealthCheck,
        phases=[Phase.generate],  # shrinking a failure takes many minutes
    )
    run_state_machine_as_test(Hospital, settings=chosen)
