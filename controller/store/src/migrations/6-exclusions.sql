-- Version 6: runs that a campaign leaves out. docs/database.md describes the columns.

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
