-- Only additions, so that a daemon of format 1 that is still running is not broken by a newer command.

-- The most that a channel has heard of a firing alert. It hears again when the alert outgrows this.
ALTER TABLE outbox ADD COLUMN delivered_db REAL;
ALTER TABLE outbox ADD COLUMN delivered_severity TEXT;
UPDATE outbox SET (delivered_db, delivered_severity) = (
    SELECT abs(json_extract(body, '$.change_db')), json_extract(body, '$.severity') FROM alert WHERE id = outbox.alert
) WHERE told;

-- The recurring changes that the detector knew at the latest analysis.
CREATE TABLE pattern (
    id TEXT PRIMARY KEY,
    body TEXT NOT NULL,                        -- In JSON.
    forget_waiting INTEGER NOT NULL DEFAULT 0  -- The detector has yet to hear that it should forget it.
);

-- Every name that an AP has had. They outlive the polls, since a site file may keep an old name for years.
CREATE TABLE ap_name (
    number INTEGER PRIMARY KEY AUTOINCREMENT,  -- The order in which they were last taken.
    ap TEXT NOT NULL,
    name TEXT NOT NULL,
    UNIQUE (ap, name)
);

-- APs that left, and whose name passed to another MAC.
CREATE TABLE ap_swap (old TEXT PRIMARY KEY, new TEXT NOT NULL) WITHOUT ROWID;

-- One number for each link, whichever controller reports it (polls/links.py).
CREATE TABLE link (
    number INTEGER PRIMARY KEY,
    tx TEXT NOT NULL,
    rx TEXT NOT NULL,
    band TEXT NOT NULL,
    tx_slot INTEGER NOT NULL,
    rx_slot INTEGER NOT NULL
);
