PRAGMA application_id = 1330795605;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE days (fingerprint TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO "days" VALUES('5cd18ec893422951','["2026-03-03", {"anaesthetists": [], "cases": [], "rooms": [{"close": "16:00", "id": "OR1", "open": "08:00"}, {"close": "16:00", "id": "OR2", "open": "08:00"}], "surgeons": []}]');
CREATE TABLE entries (number INTEGER PRIMARY KEY, recorded TEXT NOT NULL,
       who TEXT NOT NULL, day TEXT NOT NULL, body TEXT NOT NULL, checksum INTEGER NOT NULL);
INSERT INTO "entries" VALUES(1,'2026-12-21T06:23:56+01:00','feed (desk)','5cd18ec893422951','{"event": {"kind": "add_case", "at": 0, "subject": "78", "values": {"room": "OR1", "expected": 60, "procedure": "Tonsils", "surgeon": "S1", "planned": 480}}, "words": "78 booked in OR1 at 08:00, 60 min", "target": null, "totals": null, "typed": {}, "said": {"room": "OR1", "expected": 60, "procedure": "Tonsils", "surgeon": "S1", "planned": 480, "key": "78", "mark": [3, 1772431800.0, false, 1772431800.0, [], "THEATRES/X"]}}',3810330175);
INSERT INTO "entries" VALUES(2,'2026-12-21T06:23:58+01:00','desk','5cd18ec893422951','{"event": {"kind": "add_case", "at": 0, "subject": "K5", "values": {"expected": 60, "procedure": "Colon", "surgeon": null, "ward": null, "note": "latex", "xray": false, "tissue": false, "complex": false, "skip_holding": false, "room": "OR2", "planned": 480, "needs": []}}, "words": "add K5, carried from 2026-03-02, to OR2 at 08:00", "target": null, "totals": null, "typed": {"room": "OR2", "planned": "=08:00", "minutes": "60", "procedure": "Colon", "surgeon": "", "ward": "", "note": "latex", "xray": "", "tissue": "", "complex": "", "needs": "", "deadline": "", "id": "K5", "form": "add-case"}, "carried": ["2026-03-02", "K5", ["K5", "2026-03-02", false, "Colon"]]}',1168966751);
CREATE TRIGGER no_update BEFORE update ON entries
            BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER no_delete BEFORE delete ON entries
            BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
COMMIT;
