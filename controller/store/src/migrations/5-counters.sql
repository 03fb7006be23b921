-- Version 5: counters that a protocol reports under its own names. docs/database.md describes the columns.

ALTER TABLE runs ADD COLUMN counter_names TEXT;
ALTER TABLE runs ADD COLUMN dropped_counter TEXT;

CREATE TABLE counter_samples (
    run    INTEGER NOT NULL,
    t_us   INTEGER NOT NULL,
    node   INTEGER NOT NULL,
    name   TEXT NOT NULL,
    value  INTEGER NOT NULL,
    PRIMARY KEY (run, t_us, node, name)
) WITHOUT ROWID;
