-- Version 6: what disturbed a run, and what it really ran. docs/database.md describes the columns.

-- The experiment as its user wrote it, and what its protocol ran as.

ALTER TABLE runs ADD COLUMN protocol_label TEXT;
ALTER TABLE runs ADD COLUMN source_text TEXT;
ALTER TABLE nodes ADD COLUMN protocol_label TEXT;

-- Records that a node lost or sent twice.

ALTER TABLE nodes ADD COLUMN last_record_us INTEGER NOT NULL DEFAULT 0;
ALTER TABLE nodes ADD COLUMN segments TEXT;

CREATE TABLE node_plans (
    run               INTEGER NOT NULL,
    node              INTEGER NOT NULL,
    agent             TEXT NOT NULL,
    hardware_address  BLOB NOT NULL,
    plan              BLOB NOT NULL,
    PRIMARY KEY (run, node)
);
CREATE INDEX node_plans_by_agent ON node_plans (agent);

-- Measurements of the nodes' clocks.

ALTER TABLE runs ADD COLUMN clocks_corrected INTEGER NOT NULL DEFAULT 0;

CREATE TABLE clock_spans (
    run                INTEGER NOT NULL,
    node               INTEGER NOT NULL,
    t_us               INTEGER NOT NULL,
    lead_us            INTEGER NOT NULL,
    measured_error_us  INTEGER NOT NULL,
    rate_ppm           REAL,
    error_us           INTEGER NOT NULL,
    growth_ppm         REAL NOT NULL,
    shared             INTEGER NOT NULL,
    origin_us          INTEGER,
    boot_id            TEXT NOT NULL,
    PRIMARY KEY (run, node, t_us)
) WITHOUT ROWID;

CREATE INDEX events_of_absence ON events (run, node, t_us) WHERE kind IN ('outage', 'resumed', 'stall');

-- Every planned packet. `absence` is the cause of a loss while the destination was out or stalled.
CREATE VIEW packet_outcomes AS
SELECT run, flow, sequence, source, destination, payload_bytes, start_us, packets_per_second, end_us, real_links,
       due_us, reachable, sent_us, received_us, hops, loss_cause, lost_at,
       received_us - sent_us - CASE WHEN NOT clocks_corrected OR received_us IS NULL THEN coalesce(drift_us, 0) ELSE
           CAST(round((SELECT lead_us + rate_ppm * (received_us - t_us) / 1e6 FROM clock_spans AS span
                       WHERE span.run = runs.run AND node = destination AND t_us <= received_us
                       ORDER BY t_us DESC LIMIT 1)
                    - (SELECT lead_us + rate_ppm * (sent_us - t_us) / 1e6 FROM clock_spans AS span
                       WHERE span.run = runs.run AND node = source AND t_us <= sent_us
                       ORDER BY t_us DESC LIMIT 1)) AS INTEGER)
       END AS delay_us,
       CASE WHEN received_us IS NULL AND backend <> 'sim' AND (reachable OR real_links)
                 AND coalesce(loss_cause, 'no_route') IN ('no_route', 'link_gone') THEN
           (SELECT CASE WHEN kind = 'outage' THEN 'dead_node'
                        WHEN kind = 'stall' AND due_us < t_us + CAST(detail AS REAL) * 1e6 THEN 'testbed' END
            FROM events INDEXED BY events_of_absence
            WHERE events.run = runs.run AND node = destination AND t_us <= due_us
              AND kind IN ('outage', 'resumed', 'stall')
            ORDER BY t_us DESC, events.rowid DESC LIMIT 1)
       END AS absence
FROM runs CROSS JOIN flows USING (run) CROSS JOIN planned_packets USING (run, flow);

DROP VIEW packets;
CREATE VIEW packets AS
SELECT run, flow, sequence, source, destination, payload_bytes, due_us,
       CASE WHEN NOT real_links THEN reachable END AS reachable, sent_us,
       received_us, delay_us, hops,
       CASE WHEN received_us IS NULL THEN coalesce(absence, loss_cause) END AS loss_cause,
       CASE WHEN received_us IS NULL THEN CASE WHEN absence IS NULL THEN lost_at ELSE destination END END AS lost_at
FROM packet_outcomes
WHERE due_us < end_us;

-- Runs that a campaign leaves out.

ALTER TABLE runs ADD COLUMN review TEXT;
ALTER TABLE runs ADD COLUMN review_reason TEXT;
ALTER TABLE runs ADD COLUMN review_unix_ms INTEGER;
ALTER TABLE runs ADD COLUMN review_attempts INTEGER;

-- The run that stands for each point and seed: one that a user accepted, or else the first that
-- completed undisturbed, or else the last that did not complete. A query that averages the completed
-- runs of this view therefore leaves out the same runs as a campaign's results do.
DROP VIEW campaign_runs;
CREATE VIEW campaign_runs AS
SELECT campaign, point, params, campaign_points.fingerprint, campaign_seeds.seed,
       (SELECT run FROM runs
        WHERE runs.fingerprint = campaign_points.fingerprint AND runs.seed = campaign_seeds.seed
          AND (runs.telemetry IN ('full', campaigns.telemetry) OR campaigns.telemetry = 'summary')
          AND coalesce(runs.review, 'accepted') = 'accepted'
          AND (runs.review IS NOT NULL OR runs.status <> 'completed' OR NOT (
                EXISTS (SELECT 1 FROM events WHERE events.run = runs.run AND kind IN ('disturbance', 'outage'))
                OR (runs.backend <> 'sim' AND instr(coalesce(runs.final_summary, runs.summary, ''), '"disturbed":true'))))
        ORDER BY runs.status <> 'completed', runs.review IS NULL,
                 CASE WHEN runs.status = 'completed' THEN runs.created_at END,
                 runs.created_at DESC, runs.token
        LIMIT 1) AS run
FROM campaigns JOIN campaign_points USING (campaign) JOIN campaign_seeds USING (campaign);
