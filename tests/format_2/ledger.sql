BEGIN TRANSACTION;
CREATE TABLE bookings
    (id TEXT PRIMARY KEY, body TEXT NOT NULL, heard REAL NOT NULL, pending INTEGER NOT NULL);
INSERT INTO "bookings" VALUES('C1','{"values": {"room": "OR1", "expected": 60, "procedure": "Knee [left]", "surgeon": "S1", "planned": 1772438400.0, "actual_start": 1772438520.0}, "stamps": {"room": [0, ""], "expected": [0, ""], "procedure": [0, ""], "surgeon": [0, ""], "planned": [0, ""], "actual_start": [1772442300.0, "1"]}, "urgent_since": null, "placed": "2026-03-02", "leaving": []}',1772442600.0,0);
INSERT INTO "bookings" VALUES('77','{"values": {"planned": 1772442360.0, "procedure": "Knee", "surgeon": "S1", "room": "OR2", "expected": 60, "urgency": "emergency", "in_error": false, "cancelled": null, "cancel_reason": null}, "stamps": {"planned": [1772442360.0, "2"], "procedure": [1772442360.0, "2"], "surgeon": [1772442360.0, "2"], "room": [1772442360.0, "2"], "expected": [1772442360.0, "2"], "urgency": [1772442360.0, "2"], "in_error": [1772442360.0, "2"], "cancelled": [1772442360.0, "2"], "cancel_reason": [1772442360.0, "2"]}, "urgent_since": 1772442360.0, "placed": "2026-03-02", "leaving": []}',1772442600.0,0);
INSERT INTO "bookings" VALUES('78','{"values": {"planned": 1772460000.0, "procedure": "Knee", "surgeon": "S1", "room": "OR1", "expected": 60, "in_error": true, "cancelled": null, "cancel_reason": null}, "stamps": {"planned": [1772442420.0, "3"], "procedure": [1772442420.0, "3"], "surgeon": [1772442420.0, "3"], "room": [1772442420.0, "3"], "expected": [1772442420.0, "3"], "in_error": [1772442480.0, "4"], "cancelled": [1772442420.0, "3"], "cancel_reason": [1772442420.0, "3"]}, "urgent_since": null, "placed": null, "leaving": []}',1772442600.0,0);
CREATE TABLE messages (digest BLOB PRIMARY KEY, heard REAL NOT NULL) WITHOUT ROWID;
INSERT INTO "messages" VALUES(X'0244AAD8BFA193BC1D8DDD67171844F9',1772442600.0);
INSERT INTO "messages" VALUES(X'4A9783270F774CE27EFDE33298D78075',1772442600.0);
INSERT INTO "messages" VALUES(X'B86293A86218D8D856A3D6B3279FD598',1772442600.0);
INSERT INTO "messages" VALUES(X'F39893A04802836DDE6640DBC0908EE9',1772442600.0);
CREATE INDEX pending ON bookings (id) WHERE pending;
COMMIT;
PRAGMA application_id = 0;
PRAGMA user_version = 1;
