-- Single values: cursors, keys, and the newest of findings that need no history.
CREATE TABLE kept (key TEXT PRIMARY KEY, value);

-- A row per poll, failed ones too. The four blobs are columns of numbers (packing.py, polls/encoding.py).
CREATE TABLE polls (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    controller TEXT NOT NULL,
    time_s REAL NOT NULL,
    ran_s REAL NOT NULL,  -- How long daemons had run on this store. No step of the clock changes it.
    roster INTEGER,       -- NULL for a failed poll.
    summary TEXT NOT NULL,
    aps BLOB,
    radios BLOB,
    links BLOB,
    clients BLOB
);
CREATE INDEX polls_by_controller ON polls (controller, id);
CREATE INDEX polls_by_time ON polls (time_s, controller, roster, ran_s);

-- What the numbers in a poll's blobs stand for. A roster has the id of the poll that began it.
CREATE TABLE rosters (
    roster INTEGER NOT NULL,
    poll INTEGER NOT NULL,
    additions BLOB NOT NULL,
    PRIMARY KEY (roster, poll)
);

-- Path-loss fits and K-factors, a row per analysis.
CREATE TABLE findings (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    time_s REAL NOT NULL,
    ran_s REAL NOT NULL,
    data BLOB NOT NULL
);
CREATE INDEX findings_by_kind ON findings (kind, id, time_s, ran_s);

-- The drift detector's baselines, a row per array.
CREATE TABLE detector (name TEXT PRIMARY KEY, data BLOB NOT NULL);

-- The clients that have a series in InfluxDB.
CREATE TABLE client_series (client TEXT PRIMARY KEY, seen_s REAL NOT NULL) WITHOUT ROWID;
