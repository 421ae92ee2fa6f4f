BEGIN TRANSACTION;
CREATE TABLE days (fingerprint TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO "days" VALUES('d18d988d300d8f05','["2026-02-27", {"anaesthetists": [], "cases": [], "rooms": [{"close": "16:00", "id": "OR1", "open": "08:00"}], "surgeons": []}]');
CREATE TABLE entries (number INTEGER PRIMARY KEY, recorded TEXT NOT NULL,
       who TEXT NOT NULL, day TEXT NOT NULL, body TEXT NOT NULL, checksum INTEGER NOT NULL);
INSERT INTO "entries" VALUES(1,'2026-12-21T06:31:35+01:00','desk','d18d988d300d8f05','{"event": {"kind": "extra_equipment", "at": 960, "subject": "team", "values": {"from": 1020, "until": 1140, "count": 1}}, "words": "team: 1 more from 17:00 until 19:00", "target": null, "totals": null, "typed": {"item": "team", "until": "=19:00", "from": "=17:00", "at": "=16:00", "form": "stay-on"}}',6628715);
CREATE TRIGGER no_update BEFORE update ON entries
            BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER no_delete BEFORE delete ON entries
            BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
COMMIT;
PRAGMA application_id = 1330795605;
PRAGMA user_version = 3;
