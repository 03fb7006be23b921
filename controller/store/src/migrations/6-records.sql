-- Version 6: records that a node lost or sent twice. docs/database.md describes the columns.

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
