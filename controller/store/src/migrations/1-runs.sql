-- Version 1. docs/database.md describes every column.
-- Times that end in _us are microseconds of experiment time. Unknown values are NULL.

CREATE TABLE runs (
    run          INTEGER PRIMARY KEY AUTOINCREMENT,
    name         TEXT NOT NULL,
    status       TEXT NOT NULL,
    error        TEXT,
    backend      TEXT NOT NULL,
    protocol     TEXT NOT NULL,
    node_count   INTEGER NOT NULL,
    seed         INTEGER NOT NULL,
    duration_us  INTEGER NOT NULL,
    end_us       INTEGER NOT NULL DEFAULT 0,
    created_at   TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ')),
    finished_at  TEXT,
    version      TEXT NOT NULL,
    token        INTEGER NOT NULL,
    owner        TEXT NOT NULL,
    warnings     TEXT NOT NULL,
    summary      TEXT,
    experiment   TEXT NOT NULL
);
CREATE INDEX runs_by_token ON runs (token);
CREATE INDEX runs_by_status ON runs (status);

CREATE TABLE files (
    run      INTEGER NOT NULL,
    path     TEXT NOT NULL,
    content  BLOB NOT NULL,
    PRIMARY KEY (run, path)
);

CREATE TABLE nodes (
    run                INTEGER NOT NULL,
    node               INTEGER NOT NULL,
    name               TEXT NOT NULL,
    group_name         TEXT,
    protocol           TEXT NOT NULL,
    address            TEXT NOT NULL,
    agent              TEXT,
    agent_version      TEXT,
    hardware           TEXT,
    process_id         INTEGER,
    network_namespace  INTEGER,
    clock_offset_us    INTEGER,
    clock_error_us     INTEGER,
    records            INTEGER NOT NULL DEFAULT 0,
    reported_us        INTEGER NOT NULL DEFAULT 0,
    finished           INTEGER NOT NULL DEFAULT 0,
    error              TEXT,
    PRIMARY KEY (run, node)
) WITHOUT ROWID;

CREATE TABLE flows (
    run                 INTEGER NOT NULL,
    flow                INTEGER NOT NULL,
    source              INTEGER NOT NULL,
    destination         INTEGER NOT NULL,
    packets_per_second  REAL NOT NULL,
    payload_bytes       INTEGER NOT NULL,
    start_us            INTEGER NOT NULL,
    stop_us             INTEGER NOT NULL,
    PRIMARY KEY (run, flow)
) WITHOUT ROWID;

CREATE TABLE planned_packets (
    run          INTEGER NOT NULL,
    flow         INTEGER NOT NULL,
    sequence     INTEGER NOT NULL,
    due_us       INTEGER NOT NULL,
    reachable    INTEGER NOT NULL,
    sent_us      INTEGER,
    received_us  INTEGER,
    hops         INTEGER,
    loss_cause   TEXT,
    lost_at      INTEGER,
    PRIMARY KEY (run, flow, sequence)
) WITHOUT ROWID;

CREATE VIEW packets AS
SELECT run, flow, sequence, source, destination, payload_bytes, due_us, reachable, sent_us,
       received_us, received_us - sent_us AS delay_us, hops,
       CASE WHEN received_us IS NULL THEN loss_cause END AS loss_cause,
       CASE WHEN received_us IS NULL THEN lost_at END AS lost_at
FROM runs JOIN flows USING (run) JOIN planned_packets USING (run, flow)
WHERE due_us < end_us;

CREATE TABLE samples (
    run                  INTEGER NOT NULL,
    t_us                 INTEGER NOT NULL,
    node                 INTEGER NOT NULL,
    up                   INTEGER NOT NULL,
    x                    REAL,
    y                    REAL,
    z                    REAL,
    neighbors            TEXT,
    heard                TEXT,
    mprs                 TEXT,
    selectors            TEXT,
    willingness          INTEGER,
    status               INTEGER,
    state                TEXT,
    routes               INTEGER NOT NULL,
    control_packets      INTEGER,
    control_bytes        INTEGER,
    hello                INTEGER,
    tc_originated        INTEGER,
    tc_forwarded         INTEGER,
    other_messages       INTEGER,
    hello_bytes          INTEGER,
    tc_bytes             INTEGER,
    malformed            INTEGER,
    refused              INTEGER,
    energy_j             REAL,
    energy_above_idle_j  REAL,
    charge               REAL,
    queued_frames        INTEGER,
    cpu_us               INTEGER,
    rss_bytes            INTEGER,
    host_dropped         INTEGER,
    PRIMARY KEY (run, t_us, node)
) WITHOUT ROWID;

CREATE TABLE route_updates (
    run      INTEGER NOT NULL,
    t_us     INTEGER NOT NULL,
    node     INTEGER NOT NULL,
    changes  TEXT NOT NULL
);
CREATE INDEX route_updates_by_time ON route_updates (run, t_us);

CREATE VIEW route_changes AS
SELECT run, t_us, node,
       CASE WHEN json_type(value, '$[0]') = 'integer' THEN json_extract(value, '$[0]') END AS destination,
       CASE WHEN json_type(value, '$[0]') = 'text' THEN json_extract(value, '$[0]') END AS network,
       json_extract(value, '$[1]') AS next_hop,
       json_extract(value, '$[2]') AS hops
FROM route_updates, json_each(changes);

CREATE TABLE link_schedule (
    run            INTEGER NOT NULL,
    t_us           INTEGER NOT NULL,
    sender         INTEGER NOT NULL,
    receiver       INTEGER NOT NULL,
    open           INTEGER NOT NULL,
    frame_loss     REAL,
    injected_loss  REAL,
    PRIMARY KEY (run, t_us, sender, receiver)
) WITHOUT ROWID;

CREATE TABLE gate_changes (
    run         INTEGER NOT NULL,
    t_us        INTEGER NOT NULL,
    sender      INTEGER NOT NULL,
    receiver    INTEGER NOT NULL,
    applied_us  INTEGER NOT NULL,
    PRIMARY KEY (run, t_us, sender, receiver)
) WITHOUT ROWID;

CREATE TABLE events (
    run     INTEGER NOT NULL,
    t_us    INTEGER NOT NULL,
    node    INTEGER,
    kind    TEXT NOT NULL,
    detail  TEXT NOT NULL
);
CREATE INDEX events_by_time ON events (run, t_us);

CREATE TABLE frames (
    run    INTEGER NOT NULL,
    t_us   INTEGER NOT NULL,
    node   INTEGER NOT NULL,
    bytes  BLOB NOT NULL
);
CREATE INDEX frames_by_time ON frames (run, t_us);
