"""The same synthetic cases under many hospitals' headers."""

import random

import pytest

from ortui._domain.errors import InputError
from ortui._importing.case_fields import FIELDS
from tests.importing.synthetic import columns, read, truth, written

LAYOUTS = {
    "warehouse": "LOG_ID=id, PAT_MRN_ID=patient, BIRTH_DATE=born, HOSP_ADMSN_TIME=holding,"
    "HOSP_DISCH_TIME=home, SURGERY_DATE=date, ROOM_NM=room, ASA_RATING_C=number,"
    "PRIMARY_PROCEDURE_NM=procedure, SCHED_START_DTTM=planned, IN_OR_DTTM=actual_start,"
    "OUT_OR_DTTM=actual_end, AN_START_DATETIME=induction, AN_STOP_DATETIME=awake,"
    "PRIM_SURG_PROV_NM=surgeon, CASE_CLASS_NM=urgency",
    "camel case": "CaseNo=id, PatientName=name, TheatreName=room, SessionDate=date,"
    "SessionStartTime=room_open, SessionEndTime=room_close, PlannedStartTime=planned,"
    "EstDurationMins=expected, IntoTheatre=actual_start, KnifeToSkin=incision,"
    "OutOfTheatre=actual_end, IntoRecovery=recovery, LeadSurgeon=surgeon, NCEPOD=urgency",
    "run together": "caseid=id, subjectid=patient, opdate=date, orroom=room, opname=procedure,"
    "orintime=actual_start, orouttime=actual_end, opstarttime=incision, opendtime=closure,"
    "anstarttime=induction, department=service",
    "time out is a pause": "Case #=id, DOS=date, OR #=room, Sched. Start=planned,"
    "Patient In Room=actual_start, Time Out=pause, Incision=incision, Close=closure,"
    "Patient Out of Room=actual_end, PACU In=recovery, PACU Out=home, Surgeon 1=surgeon,"
    "Surgeon 2=anaesthetist?, Pt Room=ward?",
    "time in and out": "Date=date, Theater=room, Time In=actual_start, Start=incision,"
    "Finish=closure, Time Out=actual_end, Operation=procedure, Site=side",
    "plain beside in-room": "day=date, or=room, start=planned, end=planned_end,"
    "wheels_in_ts=actual_start, wheels_out_ts=actual_end, turnover_min=number",
    "plain beside a plan": "Date=date, Suite=room, Booked for=planned, Start time=actual_start,"
    "End time=actual_end, Duration=actual, Delay (min)=number",
    "plain round the incision": "Date=date, Room=room, Start=actual_start, Cut=incision,"
    "Suture=closure, End=actual_end",
    "duration is the booking": "Date=date, Room=room, In=actual_start, Out=actual_end,"
    "Duration=expected",
    "duration is the outcome": "Date=date, Room=room, Scheduled=planned,"
    "Actual start=actual_start, Minutes=actual",
    "duration is the cutting": "Date=date, Room=room, In room=actual_start, Incision=incision,"
    "Closure=closure, Out of room=actual_end, Surgery duration=cutting",
    "times that are minutes": "Date=date, OR=room, Scheduled time=planned, Booked time=expected,"
    "In room time=actual_start, Time in room=actual",
    "booking date": "Booking date=booked_on, Date of birth=born, Operation date=date,"
    "Operating theatre=room, Start (planned)=planned, End (planned)=planned_end",
    "a snake-case schema": "surgery_id=id, patient_id=patient, operating_room_id=room,"
    "surgery_date=date, scheduled_start_time=planned, estimated_duration_min=expected,"
    "actual_start_time=actual_start, actual_end_time=actual_end, surgeon_id=surgeon,"
    "anesthesiologist_id=anaesthetist, procedure_code=code, surgery_type=procedure,"
    "anesthesia_type=service, priority_level=urgency, surgery_status=status,"
    "created_at=holding, recovery_room=ward?, surgeon_specialty=service",
    "dotted": "case.id=id, case.date=date, case.room.name=room, times.planned.start=planned,"
    "times.planned.end=planned_end, staff.surgeon=surgeon",
    "values tell": "Date=date, Room=room, Planned=planned, Expected=expected, Zorp=status,"
    "Blip=urgency, Physical status=number, Specialty=service",
    "procedure type is urgency": "Date=date, Room=room, Time=planned, Length=expected,"
    "Procedure type=urgency, Procedure=procedure, Ward=ward",
    "odd extras": "Date=date, Room=room, In room=actual_start, Out of room=actual_end,"
    "Utilisation=error, Duration=error, Consent signed=flag",
    "dutch": "Patiëntnummer=patient, Geboortedatum=born, Operatiedatum=date, Operatiekamer=room,"
    "Geplande starttijd=planned, Geplande operatieduur=expected,"
    "Aankomst OK=actual_start, Start operatie=incision, Einde operatie=closure,"
    "Vertrek OK=actual_end, Hoofdoperateur=surgeon, Anesthesioloog=anaesthetist,"
    "Verpleegafdeling=ward, Verrichting=procedure",
    "german": "Fallnummer=patient, OP-Nr.=id, OP-Datum=date, OP-Saal=room, Sollbeginn=planned,"
    "Plandauer=expected, Saaleintritt=actual_start, Narkosebeginn=induction,"
    "Schnittzeit=incision, Nahtzeit=closure, Saalaustritt=actual_end, 1. Operateur=surgeon,"
    "Anästhesist=anaesthetist, Station=ward, Dringlichkeit=urgency, Eingriff=procedure",
    "french": "IPP=patient, N° d'intervention=id, Date d'intervention=date, Salle=room,"
    "Heure de début prévue=planned, Durée prévue (min)=expected,"
    "Heure d'entrée en salle=actual_start, Heure incision=incision,"
    "Heure de sortie de salle=actual_end, Entrée SSPI=recovery, Libellé acte=procedure,"
    "Chirurgien=surgeon, Début vacation=room_open, Fin vacation=room_close",
    "spanish": "NHC=patient, Fecha de cirugía=date, Quirófano=room, Hora programada=planned,"
    "Tiempo estimado=expected, Hora entrada quirófano=actual_start, Inicio cirugía=incision,"
    "Fin cirugía=closure, Hora salida quirófano=actual_end, Cirujano principal=surgeon",
    "portuguese": "Prontuário=patient, Data da cirurgia=date, Sala=room, Início previsto=planned,"
    "Duração prevista=expected, Entrada na sala=actual_start, Saída da sala=actual_end,"
    "Procedimento=procedure, Cirurgião=surgeon, Situação=status",
    "italian": "Data intervento=date, Sala operatoria=room, Ora inizio prevista=planned,"
    "Durata prevista=expected, Ingresso sala=actual_start, Uscita sala=actual_end,"
    "Chirurgo=surgeon, Reparto=ward",
    "swedish": "Personnummer=patient, Operationsdatum=date, Operationssal=room,"
    "Planerad starttid=planned, Planerad sluttid=planned_end, Patient in på sal=actual_start,"
    "Knivstart=incision, Patient ut från sal=actual_end, Operatör=surgeon",
    "polish": "Data zabiegu=date, Sala=room, Planowany początek=planned,"
    "Planowany czas trwania=expected, Wjazd=actual_start, Wyjazd=actual_end",
    "turkish": "Ameliyat tarihi=date, Salon=room, Giriş saati=actual_start,"
    "ÇIKIŞ SAATI=actual_end, Cerrah=surgeon",
    "russian": "Дата операции=date, Операционная=room, Время начала=actual_start,"
    "Время окончания=actual_end, Хирург=surgeon, ФИО=name",
    "chinese": "患者姓名=name, 手术日期=date, 手术间=room, 入室时间=actual_start,"
    "出室时间=actual_end, 手术名称=procedure, 主刀医生=surgeon, 麻醉医生=anaesthetist",
    "japanese": "手術日=date, 手術室=room, 予定開始時刻=planned, 入室時刻=actual_start,"
    "退室時刻=actual_end, 術式=procedure, 執刀医=surgeon",
}
"""A meaning that ends in ? gives the column its values, but it is not to be read as that."""


def wanted(spec):
    return {meaning: name for name, meaning in columns(spec).items() if meaning in FIELDS}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_column_is_read_as_what_it_is(tmp_path, name):
    """In any order of the columns, with nothing to warn of and nothing private said."""
    parts = LAYOUTS[name].split(",")
    for seed in range(2):
        spec = ",".join(parts)
        imported = read(tmp_path, written(spec.replace("?", ""), truth(seed)))
        assert (imported.log.columns, imported.log.warnings) == (wanted(spec), [])
        assert set(imported.log.unused) == columns(spec).keys() - wanted(spec).values()
        assert imported.kept == len(truth())
        assert "PRIVATE" not in f"{imported.days} {imported.log.assumptions()}"
        random.Random(seed).shuffle(parts)


HEADERS = sorted({name for spec in LAYOUTS.values() for name in columns(spec)})


@pytest.mark.parametrize("seed", range(4))
def test_any_headers_over_any_values_are_read_or_refused_and_name_no_patient(tmp_path, seed):
    draw, rows = random.Random(seed), truth(days=1, rooms=2)
    accepted = 0
    for _ in range(25):
        layout = columns(draw.choice(list(LAYOUTS.values())).replace("?", ""))
        for header in draw.sample(HEADERS, 3) + draw.sample(list(layout), 2):
            layout[header] = draw.choice([key for key in rows[0] if key != "name"])
        spec = ",".join(f"{header}={key}" for header, key in layout.items()) + ",Zorp=name"
        some = [{k: v if draw.random() < 0.9 else "" for k, v in row.items()} for row in rows]
        try:
            imported = read(
                tmp_path, written(spec, some, draw.choice(["%H:%M", "%x %H%M", "%H%M"]))
            )
        except InputError as error:
            assert " --" in error.message and "PRIVATE" not in error.message
        else:
            accepted += 1
            assert {*imported.log.unused, *imported.log.columns.values()} == columns(spec).keys()
            assert "PRIVATE" not in f"{imported.days}{imported.log.warnings}{imported.log.left_out}"
    assert accepted  # or nothing above has looked at an imported day


def test_a_total_under_a_short_list_does_not_cost_it_its_ids(cli, tmp_path):
    rows = ["A7,2026-03-03,OR1,08:00,60", "A8,2026-03-03,OR1,10:00,45", "Total,,,,105"]
    path = tmp_path / "list.csv"
    path.write_text("\n".join(["Case id,Date,Room,Planned start,Booked minutes", *rows, ""]))
    imported = cli("import", path, "--out", tmp_path / "days", "--json").json
    assert (imported["columns"].get("id"), imported["cases"]) == ("Case id", 2)
