-- Alerts, their delivery, and what operators said about them.

CREATE TABLE alert (
    number INTEGER PRIMARY KEY AUTOINCREMENT,  -- The order in which they fired, whatever the clock did.
    id TEXT NOT NULL UNIQUE,
    resolved_s REAL,
    body TEXT NOT NULL,                        -- The alert as last recorded, in JSON.
    acknowledged_s REAL,
    accepted_s REAL,
    accept_waiting INTEGER NOT NULL DEFAULT 0, -- The detector has yet to hear of the acceptance.
    note TEXT
);
CREATE INDEX alert_by_resolved ON alert (resolved_s);

-- Each firing and each resolving, as the alert stood then.
CREATE TABLE alert_event (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    alert TEXT NOT NULL,
    body TEXT NOT NULL
);

CREATE TABLE silence (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    ap TEXT,                                   -- With neither ap nor floor, it covers everything.
    floor TEXT,
    from_s REAL NOT NULL,
    until_s REAL NOT NULL,
    note TEXT
);

CREATE TABLE channel (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    service TEXT NOT NULL,
    name TEXT NOT NULL,
    fingerprint TEXT NOT NULL,                 -- A salted hash. The URL is a secret and is never stored.
    route TEXT NOT NULL,
    cursor INTEGER NOT NULL,                   -- The last alert.number that was put in its outbox.
    error TEXT
);

-- A row lives from when an alert fires until the channel has heard that it resolved.
CREATE TABLE outbox (
    channel INTEGER NOT NULL,
    alert TEXT NOT NULL,
    told INTEGER NOT NULL DEFAULT 0,           -- The channel has heard that it fired.
    reference TEXT NOT NULL DEFAULT '',        -- What the service knows it by, which resolving must repeat.
    refused INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (channel, alert)
) WITHOUT ROWID;
