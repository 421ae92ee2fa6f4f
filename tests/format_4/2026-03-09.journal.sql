PRAGMA application_id = 1330795605;
PRAGMA user_version = 4;
BEGIN TRANSACTION;
CREATE TABLE days (fingerprint TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO "days" VALUES('5b2bb66c0282b627','["2026-03-09", {"anaesthetists": [], "cases": [], "rooms": [{"close": "16:00", "id": "OR1", "open": "08:00"}, {"close": "16:00", "id": "OR2", "open": "08:00"}], "surgeons": []}]');
CREATE TABLE entries (number INTEGER PRIMARY KEY, recorded TEXT NOT NULL,
       who TEXT NOT NULL, day TEXT NOT NULL, body TEXT NOT NULL, checksum INTEGER NOT NULL);
INSERT INTO "entries" VALUES(1,'2026-12-24T21:23:41+00:00','Desk (theatres)','5b2bb66c0282b627','{"event": {"kind": "add_case", "at": 0, "subject": "K2", "values": {"room": "OR2", "expected": 60, "planned": 480, "ward": "Day unit"}}, "words": "add K2, carried from 2026-03-06, to OR2 at 08:00", "target": null, "totals": null, "typed": {"room": "OR2", "planned": "=08:00", "minutes": "60", "procedure": "", "surgeon": "", "ward": "Day unit", "note": "", "xray": "", "tissue": "", "complex": "", "needs": "", "deadline": "", "id": "K2", "form": "add-case"}, "carried": ["2026-03-06", "K2", null], "instant": 1798147421.7903738, "is_part": true}',3294817616);
INSERT INTO "entries" VALUES(2,'2026-12-24T21:23:41+00:00','Desk (theatres)','5b2bb66c0282b627','{"event": {"kind": "decision", "at": 450, "subject": "", "values": {"starts": {"K2": 540}}}, "words": "Place E1 in OR2", "target": null, "totals": [0.0, 32.0], "typed": {}, "instant": 1798147421.9259617, "parts": [["2026-03-06", 16]]}',4261469573);
CREATE TRIGGER no_update BEFORE update ON entries
            BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER no_delete BEFORE delete ON entries
            BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
COMMIT;
