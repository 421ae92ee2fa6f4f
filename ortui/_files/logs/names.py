"""What hospitals call their columns and values, best name first."""

import re
import unicodedata
from functools import lru_cache

_UNIT = re.compile(r"\b(in )?(min|mins|minutes|minuten|minutos|h|hrs|hours|uren|hh:mm|h:mm)\b")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case letters and digits only."""
    return "".join(c for c in unicodedata.normalize("NFKD", text[:200].casefold()) if c.isalnum())


def spellings(header: str) -> tuple[str, str]:
    """A header as it is, and without its unit."""
    return plain(header), plain(
        _UNIT.sub("", re.sub(r"\(.*?\)|\[.*?\]|_", " ", header[:200].lower()))
    )


def _names(text: str) -> tuple[str, ...]:
    return tuple(plain(name) for name in text.split(","))


COLUMNS = {
    "id": _names(
        "case id, case, case number, case no, case nr, surgery id, operation id, log id,"
        "encounter id, id, operatienummer, operatie id, operatie nr, casus, casusnummer,"
        "casus id, ok nummer, op nr, op nummer, op id, id intervention, numero intervention,"
        "n intervention, id intervencion, id caso, caso, nr, no"
    ),
    "date": _names(
        "surgery date, date of surgery, operation date, case date, procedure date, or date,"
        "theatre date, full date, date, service date, scheduled date, operatiedatum, ok datum,"
        "op datum, datum, date intervention, date d intervention, date operation,"
        "fecha intervencion, fecha cirugia, fecha, day, dag, tag, jour, dia"
    ),
    "room": _names(
        "or suite, operating room, operating theatre, or room, room, theatre, theater, suite, or,"
        "room id, room name, room number, room no, theatre name, theatre number, theatre no,"
        "or number, or id, ok, operatiekamer, ok kamer, kamer, zaal, op saal, saal,"
        "operationssaal, op raum, raum, salle, salle d operation, salle operation, bloc,"
        "quirofano, sala, location"
    ),
    "planned": _names(
        "scheduled start, planned start, scheduled start time, planned start time, or schedule,"
        "booked start, sched start, scheduled in, scheduled time, planned, scheduled, schedule,"
        "geplande start, geplande starttijd, geplande begintijd, geplande aanvang, geplande tijd,"
        "start gepland, gepland, geplanter beginn, geplanter start, geplante startzeit,"
        "plan beginn, soll beginn, beginn geplant, geplant, debut prevu, heure prevue,"
        "heure de debut prevue, debut programme, inicio previsto, inicio programado,"
        "hora prevista, hora programada"
    ),
    "planned_end": _names(
        "scheduled end, planned end, scheduled end time, planned end time, scheduled finish,"
        "planned finish, booked end, sched end, scheduled out, geplande eindtijd, gepland einde,"
        "geplande einde, gepland eind, einde gepland, geplantes ende, plan ende, soll ende,"
        "ende geplant, fin prevue, heure de fin prevue, fin previsto, fin prevista, fin programado"
    ),
    "expected": _names(
        "booked time, booked, booked duration, expected, expected duration, scheduled duration,"
        "planned duration, estimated duration, scheduled minutes, planned minutes, estimated time,"
        "estimated, est duration, estimate, geplande operatieduur, geplande duur, verwachte duur,"
        "geplande minuten, geplante dauer, geplante op dauer, plandauer, soll dauer, duree prevue,"
        "duree estimee, duracion prevista, duracion estimada, duracion programada"
    ),
    "actual_start": _names(
        "wheels in, wheels in time, in room, in room time, room in, patient in room, patient in,"
        "into theatre, in theatre, theatre in, in or, or in, time in, in time, aankomst ok,"
        "op ok, in ok, ok in, patient op ok, patient binnen, binnenkomst ok, saal ein,"
        "patient im saal, saaleintritt, einschleusung, entree salle, entree en salle,"
        "entrada quirofano, entrada a quirofano, entrada en quirofano, actual start,"
        "actual start time, werkelijke start, werkelijke starttijd, werkelijke begintijd,"
        "ist beginn, tatsachlicher beginn, debut reel, inicio real, entree, entrada, in"
    ),
    "actual_end": _names(
        "wheels out, wheels out time, out of room, out room, out of room time, out room time,"
        "room out, patient out of room, patient out, out of theatre, theatre out, out of or,"
        "or out, time out, out time, vertrek ok, van ok, uit ok, ok uit, patient van ok,"
        "patient uit ok, patient buiten, saal aus, patient aus saal, saalaustritt, ausschleusung,"
        "sortie salle, sortie de salle, salida quirofano, salida de quirofano, actual end,"
        "actual end time, actual finish, werkelijke eindtijd, werkelijk einde, werkelijke einde,"
        "werkelijk eind, ist ende, tatsachliches ende, fin reelle, fin real, sortie, salida, out"
    ),
    "actual": _names(
        "actual duration, actual minutes, actual, actual time, operatieduur, werkelijke duur,"
        "gerealiseerde duur, ist dauer, tatsachliche dauer, op dauer, duree reelle, duracion real"
    ),
    "arrived": _names(
        "arrived, arrival, arrival time, requested, request time, aanmeldtijd, aangemeld,"
        "aanmelding, anmeldung, heure d arrivee, arrivee, llegada, hora de llegada"
    ),
    "deadline": _names("deadline, latest start, uiterste start, spatester beginn, heure limite"),
    "urgency": _names(
        "urgency, emergency, is emergency, priority, case type, case class, urgent, urgentie,"
        "casustype, spoed, prioriteit, dringlichkeit, notfall, prioritat, urgence, priorite,"
        "urgencia, prioridad, admission type, type"
    ),
    "status": _names(
        "status, case status, cancelled, canceled, geannuleerd, state, statut, etat, estado"
    ),
    "procedure": _names(
        "procedure, procedure name, procedure description, primary procedure, cpt description,"
        "operation, surgery, operatietype, verrichting, ingreep, operatie, eingriff, prozedur,"
        "intervention, acte, procedimiento, intervencion, cirugia"
    ),
    "surgeon": _names(
        "surgeon, primary surgeon, surgeon id, surgeon name, surgeon code, consultant, chirurg,"
        "operateur, snijder, chirurgien, cirujano"
    ),
    "anaesthetist": _names(
        "anaesthetist, anesthetist, anesthesiologist, anaesthesiologist, anesthesioloog,"
        "anesthesist, anasthesist, anesthesiste, anestesista, anestesiologo"
    ),
    "xray": _names("xray, c arm, fluoroscopy, rontgen, doorlichting, radioscopie, rayos x"),
    "tissue": _names("tissue, specimen, pathology, weefsel, histologie, anapath, biopsia"),
    "complex": _names("complex, komplex, complexe, complejo"),
    # These serve only where the file has no better column for the same thing.
    "_start": _names(
        "start, start time, begin, begin time, time, starttijd, begintijd, aanvang, tijd, beginn,"
        "startzeit, uhrzeit, debut, heure de debut, heure, inicio, hora de inicio,"
        "hora inicio, hora"
    ),
    "_end": _names(
        "end, end time, finish, finish time, stop, eindtijd, einde, eind, ende, endzeit, fin,"
        "heure de fin, hora de fin, hora fin"
    ),
    "_duration": _names("duration, minutes, mins, length, duur, minuten, dauer, duree, duracion"),
    "_incision": _names(
        "incision, incision time, incision start, knife to skin, procedure start, surgery start,"
        "incisie, start operatie, schnitt, schnittzeit"
    ),
    "_closure": _names(
        "closure, closure time, close, incision close, procedure end, surgery end, sluiting,"
        "sluiten, einde operatie, naht, nahtzeit, fermeture, cierre"
    ),
}
FIELDS = tuple(name for name in COLUMNS if not name.startswith("_"))

HOURS = re.compile(r"(?<![a-z])(h|hrs|hours|uur|uren|std|stunden|heures|horas)(?![a-z:])")
NOTHING = frozenset(
    {"", "null", "none", "nan", "nat", "n/a", "#n/a", "na", "n.v.t.", "nvt", "-", "--", "?", "\\n"}
    | {"#ref!", "#value!", "#div/0!", "#name?", "#num!", "#null!"}
)
YES = frozenset(_names("yes, y, true, 1, x, ja, j, waar, wahr, oui, o, vrai, si, s, verdadero"))
NO = frozenset(_names("no, n, false, 0, nee, onwaar, nein, falsch, non, faux, falso"))
ELECTIVE = re.compile(
    r"^(elec|elek|plan|gepland|geplant|schedul|routin|program|regul|normal)"
    r"|^(no|non|not|geen|kein)(urg|emerg|spoed|notf)"
)
EMERGENCY = re.compile(
    r"emerg|urg|spoed|acu+t|akut|notfall|dring|immediat|addon|"
    r"trauma|unplanned|non(elec|progr)|^stat$"
)
CANCELLED = re.compile(
    r"cancel|annul|anulad|afgez|afgelast|vervallen|abges|storn|suspend|noshow|postpon"
)
