-- Version 6: the experiment as its user wrote it, and what its protocol ran as. docs/database.md describes the columns.

ALTER TABLE runs ADD COLUMN protocol_label TEXT;
ALTER TABLE runs ADD COLUMN source_text TEXT;
ALTER TABLE nodes ADD COLUMN protocol_label TEXT;
