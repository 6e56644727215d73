-- Format 1 of the store. docs/store.md describes it.

CREATE TABLE recordings (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid        TEXT NOT NULL UNIQUE,
    name        TEXT NOT NULL,
    note        TEXT NOT NULL,
    started     INTEGER NOT NULL, -- like every date here, milliseconds since 1970 UTC
    origin      TEXT NOT NULL,    -- JSON
    imported    INTEGER NOT NULL,
    zero        TEXT NOT NULL,    -- JSON
    calibration TEXT,             -- the text of its file
    seal        INTEGER NOT NULL, -- CRC-32 of zero followed by calibration
    outcome     TEXT NOT NULL DEFAULT 'recording',
    samples     INTEGER NOT NULL DEFAULT 0,
    lost        INTEGER NOT NULL DEFAULT 0,
    rejected    INTEGER NOT NULL DEFAULT 0,
    gaps        INTEGER NOT NULL DEFAULT 0,
    overloaded  INTEGER NOT NULL DEFAULT 0,
    start_s     REAL NOT NULL DEFAULT 0,
    end_s       REAL NOT NULL DEFAULT 0,
    blocks      INTEGER NOT NULL DEFAULT 0,
    draft       INTEGER NOT NULL,
    binned      INTEGER NOT NULL DEFAULT 0
) STRICT;

-- Runs of scans and the gaps between them, numbered from 0 in order of time.
CREATE TABLE blocks (
    recording  INTEGER NOT NULL,
    number     INTEGER NOT NULL,
    start_s    REAL NOT NULL,
    end_s      REAL NOT NULL,
    scans      INTEGER NOT NULL, -- 0 for a gap
    overloaded INTEGER NOT NULL,
    data       BLOB NOT NULL,
    PRIMARY KEY (recording, number)
) STRICT;
CREATE INDEX blocks_by_time ON blocks (recording, end_s, number, start_s, scans);
CREATE INDEX marked_blocks ON blocks (recording, number, start_s, end_s, scans, overloaded)
    WHERE scans = 0 OR overloaded <> 0;

-- The scans that hold the extremes of a run of blocks. Only a short cut: blocks are the record.
CREATE TABLE summaries (
    recording   INTEGER NOT NULL,
    first_block INTEGER NOT NULL,
    last_block  INTEGER NOT NULL,
    start_s     REAL NOT NULL,
    end_s       REAL NOT NULL,
    grain_s     REAL NOT NULL, -- the longest stretch that was reduced to its extremes
    level       INTEGER NOT NULL,
    data        BLOB NOT NULL,
    PRIMARY KEY (recording, first_block, level)
) STRICT;
CREATE INDEX summaries_by_time
    ON summaries (recording, start_s, end_s, grain_s, first_block, last_block, level);

CREATE TABLE works (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid        TEXT NOT NULL UNIQUE,
    lab         TEXT NOT NULL,
    student     TEXT NOT NULL,
    study_group TEXT NOT NULL,
    variant     INTEGER,
    created     INTEGER NOT NULL
) STRICT;

CREATE TABLE entries (
    id        INTEGER PRIMARY KEY,
    uuid      TEXT NOT NULL UNIQUE,
    work      INTEGER NOT NULL,
    time      INTEGER NOT NULL,
    body      TEXT NOT NULL, -- JSON
    recording TEXT           -- its uuid
) STRICT;
CREATE INDEX entries_by_work ON entries (work);
CREATE INDEX entries_by_recording ON entries (recording) WHERE recording IS NOT NULL;

CREATE TABLE class_list (
    study_group TEXT NOT NULL,
    student     TEXT NOT NULL,
    variants    TEXT NOT NULL, -- JSON: lab to variant
    PRIMARY KEY (study_group, student)
) STRICT;

CREATE TABLE settings (
    key   TEXT PRIMARY KEY,
    value TEXT NOT NULL -- JSON
) STRICT;
