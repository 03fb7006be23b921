-- Version 6: measurements of the nodes' clocks. docs/database.md describes the columns.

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
