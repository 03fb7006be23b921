-- Version 4: interventions, and what a map of a run needs. docs/interventions.md describes the tables.

ALTER TABLE runs ADD COLUMN extent TEXT;
ALTER TABLE runs ADD COLUMN range_m REAL;
ALTER TABLE events ADD COLUMN intervention INTEGER NOT NULL DEFAULT 0;

CREATE TABLE interventions (
    run           INTEGER NOT NULL,
    intervention  INTEGER NOT NULL,
    t_us          INTEGER NOT NULL,
    actions       TEXT NOT NULL,
    PRIMARY KEY (run, intervention)
);

CREATE TABLE amendments (
    run           INTEGER NOT NULL,
    intervention  INTEGER NOT NULL,
    node          INTEGER NOT NULL,
    message       BLOB,
    taken_us      INTEGER,
    PRIMARY KEY (run, intervention, node)
);
CREATE INDEX amendments_unconfirmed ON amendments (run, intervention) WHERE taken_us IS NULL;

CREATE TABLE link_cuts (
    run       INTEGER NOT NULL,
    t_us      INTEGER NOT NULL,
    sender    INTEGER NOT NULL,
    receiver  INTEGER NOT NULL,
    cut       INTEGER NOT NULL,
    PRIMARY KEY (run, t_us, sender, receiver)
) WITHOUT ROWID;
