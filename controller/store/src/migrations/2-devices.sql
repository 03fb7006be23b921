-- Version 2: what real devices add.

ALTER TABLE runs ADD COLUMN real_links INTEGER NOT NULL DEFAULT 0;
ALTER TABLE runs ADD COLUMN datum TEXT;
ALTER TABLE runs ADD COLUMN started_at TEXT;
ALTER TABLE runs ADD COLUMN start_clock_us INTEGER;
ALTER TABLE runs ADD COLUMN start_boot_id TEXT;

ALTER TABLE nodes ADD COLUMN radio TEXT;
ALTER TABLE nodes ADD COLUMN clock_drift_ppm REAL;

ALTER TABLE samples ADD COLUMN energy_measured INTEGER;
ALTER TABLE samples ADD COLUMN volts REAL;
ALTER TABLE samples ADD COLUMN amperes REAL;
ALTER TABLE samples ADD COLUMN watts REAL;
ALTER TABLE samples ADD COLUMN sensor_gap_us INTEGER;
ALTER TABLE samples ADD COLUMN sensor_overflows INTEGER;
ALTER TABLE samples ADD COLUMN sensor_resets INTEGER;
ALTER TABLE samples ADD COLUMN latitude REAL;
ALTER TABLE samples ADD COLUMN longitude REAL;
ALTER TABLE samples ADD COLUMN altitude_m REAL;

CREATE TABLE link_samples (
    run            INTEGER NOT NULL,
    t_us           INTEGER NOT NULL,
    node           INTEGER NOT NULL,
    peer           INTEGER NOT NULL,
    packets_heard  INTEGER,
    willingness    INTEGER,
    signal_dbm     INTEGER,
    rate_kbps      INTEGER,
    retries        INTEGER,
    failures       INTEGER,
    PRIMARY KEY (run, t_us, node, peer)
) WITHOUT ROWID;

ALTER TABLE planned_packets ADD COLUMN drift_us INTEGER;

DROP VIEW packets;
CREATE VIEW packets AS
SELECT run, flow, sequence, source, destination, payload_bytes, due_us,
       CASE WHEN NOT real_links THEN reachable END AS reachable, sent_us,
       received_us, received_us - sent_us - coalesce(drift_us, 0) AS delay_us, hops,
       CASE WHEN received_us IS NULL THEN loss_cause END AS loss_cause,
       CASE WHEN received_us IS NULL THEN lost_at END AS lost_at
FROM runs JOIN flows USING (run) JOIN planned_packets USING (run, flow)
WHERE due_us < end_us;
