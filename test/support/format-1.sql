-- What format-1.pleat.gz holds: everything that the format can say. It was made by running this, and copying the file before
-- it was closed, so that the statements after CHECKPOINT are in its log. Never make it again.
SET threads = 1;
SET row_group_size = 64;
CREATE TABLE kind (id INTEGER GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name VARCHAR(20) NOT NULL UNIQUE DEFAULT 'no' || 'ne');
INSERT INTO kind (name) VALUES ('plain'), ('größer');
CREATE TABLE thing (
  k BIGINT PRIMARY KEY, kind INTEGER REFERENCES kind ON DELETE CASCADE, flag BOOLEAN, tiny TINYINT CHECK (tiny <> 99),
  small SMALLINT, price DECIMAL(9, 2), wide DECIMAL(38, 4), single REAL, float DOUBLE, label TEXT, note TEXT, bytes BLOB,
  day DATE, clock TIME, moment TIMESTAMP, span INTERVAL
);
CREATE INDEX by_note ON thing (note, flag);
CREATE VIEW made (k, kind, flag, tiny, small, price, wide, single, float, label, note, bytes, day, clock, moment, span) AS
  SELECT range * range * 1000000007, range % 2 + 1, nullif(range % 3, 0) = 1, range % 50 - 25, range * 101 - 9000, range * 1.25,
    range::DECIMAL(38, 4) * 100000000000000000000, range / 2e0, range / 7e0, 'label ' || range % 3,
    CASE WHEN range % 9 > 0 THEN 'a note about thing number ' || range END, ('b' || range)::BLOB, DATE '2024-02-29' + range::INTEGER,
    TIME '12:34:56.789', TIMESTAMP '1969-12-31 23:59:59' + range * INTERVAL '1 hour', range * INTERVAL '1 month 2 days 3 seconds'
  FROM range(150);
INSERT INTO thing FROM made LIMIT 140;
DELETE FROM thing WHERE tiny = 3;
CREATE TABLE gone AS FROM kind;
CHECKPOINT;
CREATE VIEW plain AS SELECT k FROM thing WHERE kind = 1;
INSERT INTO thing FROM made OFFSET 140;
INSERT INTO thing (k, float, single) VALUES (-1, '-0', 'NaN');
DELETE FROM thing WHERE tiny = 20;
INSERT INTO kind DEFAULT VALUES;
DROP TABLE gone;
