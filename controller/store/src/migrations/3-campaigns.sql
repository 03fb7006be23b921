-- Version 3: campaigns. docs/campaigns.md describes every column.

ALTER TABLE runs ADD COLUMN fingerprint TEXT;
ALTER TABLE runs ADD COLUMN host TEXT;
ALTER TABLE runs ADD COLUMN telemetry TEXT NOT NULL DEFAULT 'full';
-- Unlike `summary`, this cannot be calculated again. No migration may clear it.
ALTER TABLE runs ADD COLUMN final_summary TEXT;
CREATE INDEX runs_by_fingerprint ON runs (fingerprint, seed);

CREATE TABLE flow_totals (
    run        INTEGER NOT NULL,
    flow       INTEGER NOT NULL,
    offered    INTEGER NOT NULL,
    delivered  INTEGER NOT NULL,
    PRIMARY KEY (run, flow)
) WITHOUT ROWID;

CREATE TABLE campaigns (
    campaign     INTEGER PRIMARY KEY AUTOINCREMENT,
    fingerprint  TEXT NOT NULL UNIQUE,
    name         TEXT NOT NULL,
    backend      TEXT NOT NULL,
    telemetry    TEXT NOT NULL,
    version      TEXT NOT NULL,
    created_at   TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ')),
    design       TEXT NOT NULL
);

CREATE TABLE campaign_points (
    campaign     INTEGER NOT NULL,
    point        INTEGER NOT NULL,
    params       TEXT NOT NULL,
    fingerprint  TEXT NOT NULL,
    PRIMARY KEY (campaign, point)
) WITHOUT ROWID;

CREATE TABLE campaign_seeds (
    campaign  INTEGER NOT NULL,
    seed      INTEGER NOT NULL,
    PRIMARY KEY (campaign, seed)
) WITHOUT ROWID;

CREATE TABLE campaign_files (
    campaign  INTEGER NOT NULL,
    path      TEXT NOT NULL,
    content   BLOB NOT NULL,
    PRIMARY KEY (campaign, path)
);

CREATE TABLE campaign_starts (
    start        INTEGER PRIMARY KEY AUTOINCREMENT,
    campaign     INTEGER NOT NULL,
    shard        TEXT,
    owner        TEXT NOT NULL,
    status       TEXT NOT NULL,
    error        TEXT,
    reused       INTEGER NOT NULL,
    planned      INTEGER NOT NULL,
    executed     INTEGER NOT NULL DEFAULT 0,
    failed       INTEGER NOT NULL DEFAULT 0,
    ends_unix_s  REAL
);
CREATE INDEX campaign_starts_by_campaign ON campaign_starts (campaign);

-- The run that stands for each point and seed: the first that completed with enough telemetry,
-- or else the last attempt. The choice does not depend on the order in which databases were merged.
CREATE VIEW campaign_runs AS
SELECT campaign, point, params, campaign_points.fingerprint, campaign_seeds.seed,
       (SELECT run FROM runs
        WHERE runs.fingerprint = campaign_points.fingerprint AND runs.seed = campaign_seeds.seed
          AND (runs.telemetry IN ('full', campaigns.telemetry) OR campaigns.telemetry = 'summary')
        ORDER BY runs.status <> 'completed',
                 CASE WHEN runs.status = 'completed' THEN runs.created_at END,
                 runs.created_at DESC, runs.token
        LIMIT 1) AS run
FROM campaigns JOIN campaign_points USING (campaign) JOIN campaign_seeds USING (campaign);
