"""The store's schema. Script k turns format k into format k + 1, and a new store runs them all."""

import sqlite3

_SCRIPTS = (
    """
    CREATE TABLE sweeps (id INTEGER PRIMARY KEY, config TEXT NOT NULL, versions TEXT NOT NULL);
    CREATE TABLE cells (
        id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE,
        family TEXT NOT NULL, n INTEGER NOT NULL, gamma REAL, sharpening TEXT NOT NULL,
        is_file INTEGER NOT NULL, repeats INTEGER, position INTEGER
    );
    CREATE TABLE algorithms (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL, fingerprint TEXT NOT NULL, position INTEGER,
        UNIQUE (name, fingerprint)
    );
    CREATE TABLE results (
        cell INTEGER NOT NULL, repeat INTEGER NOT NULL, algorithm INTEGER NOT NULL, seed INTEGER NOT NULL,
        gamma_measured REAL, reference REAL, reference_kind TEXT, reference_note TEXT NOT NULL, cut_at REAL,
        status TEXT NOT NULL, message TEXT NOT NULL, weight REAL, ratio REAL, guarantee REAL, seconds REAL,
        tour TEXT, limited_at REAL,
        PRIMARY KEY (cell, repeat, algorithm)
    ) WITHOUT ROWID;
    """,
    """
    ALTER TABLE sweeps ADD outputs TEXT NOT NULL DEFAULT '{}';
    ALTER TABLE cells ADD parameters TEXT NOT NULL DEFAULT '{}';
    ALTER TABLE cells ADD sources TEXT NOT NULL DEFAULT '{}';
    ALTER TABLE algorithms ADD label TEXT NOT NULL DEFAULT '';
    ALTER TABLE algorithms ADD parameters TEXT NOT NULL DEFAULT '{}';
    ALTER TABLE algorithms ADD keys TEXT NOT NULL DEFAULT '[]';
    CREATE TABLE measures (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL, fingerprint TEXT NOT NULL, position INTEGER,
        label TEXT NOT NULL, parameters TEXT NOT NULL, keys TEXT NOT NULL,
        UNIQUE (name, fingerprint)
    );
    ALTER TABLE results ADD digest TEXT;
    ALTER TABLE results ADD family_loaded TEXT;
    ALTER TABLE results ADD refined_guarantee REAL;
    ALTER TABLE results ADD optimal INTEGER;
    ALTER TABLE results ADD proved_bound REAL;
    ALTER TABLE results ADD depth INTEGER;
    ALTER TABLE results ADD memory_limit INTEGER;
    ALTER TABLE results ADD loaded TEXT;
    ALTER TABLE results ADD measured TEXT;
    DROP VIEW IF EXISTS runs;
    CREATE VIEW runs AS
        SELECT family, n, gamma, sharpening, repeat, seed, gamma_measured, name AS algorithm, status, weight,
            reference, reference_kind, ratio, guarantee, seconds, tour,
            message || CASE WHEN message != '' AND reference_note != '' THEN '; ' ELSE '' END
                || reference_note AS message,
            cell, algorithms.position AS algorithm_position, refined_guarantee, digest, measured
        FROM cells CROSS JOIN results ON cell = cells.id
            CROSS JOIN algorithms ON results.algorithm = algorithms.id
        WHERE cells.position IS NOT NULL AND algorithms.position IS NOT NULL AND repeat < repeats;
    """,
    # An algorithm may have several rows on an instance. SQLite changes a key only by making the table anew.
    """
    CREATE TEMP TABLE earlier_results AS SELECT * FROM results;
    DROP VIEW IF EXISTS runs;
    DROP TABLE results;
    CREATE TABLE results (
        cell INTEGER NOT NULL, repeat INTEGER NOT NULL, algorithm INTEGER NOT NULL, attempt INTEGER NOT NULL,
        outdated TEXT, is_retried INTEGER NOT NULL DEFAULT 0, seed INTEGER NOT NULL,
        gamma_measured REAL, digest TEXT, family_loaded TEXT,
        reference REAL, reference_kind TEXT, reference_note TEXT NOT NULL, cut_at REAL,
        status TEXT NOT NULL, message TEXT NOT NULL, weight REAL, ratio REAL, guarantee REAL, seconds REAL,
        tour TEXT, limited_at REAL, refined_guarantee REAL, optimal INTEGER, proved_bound REAL, depth INTEGER,
        memory_limit INTEGER, loaded TEXT, measured TEXT,
        PRIMARY KEY (cell, repeat, algorithm, attempt)
    ) WITHOUT ROWID;
    INSERT INTO results
        SELECT cell, repeat, algorithm, 0, NULL, 0, seed, gamma_measured, digest, family_loaded,
            reference, reference_kind, reference_note, cut_at, status, message, weight, ratio, guarantee,
            seconds, tour, limited_at, refined_guarantee, optimal, proved_bound,
            CASE typeof(depth) WHEN 'blob' THEN from_numpy_bytes(depth) ELSE depth END,
            memory_limit, loaded, measured
        FROM earlier_results;
    DROP TABLE earlier_results;
    CREATE VIEW runs AS
        SELECT family, n, gamma, sharpening, repeat, seed, gamma_measured, name AS algorithm, status, weight,
            reference, reference_kind, ratio, guarantee, seconds, tour,
            message || CASE WHEN message != '' AND reference_note != '' THEN '; ' ELSE '' END
                || reference_note AS message,
            cell, algorithms.position AS algorithm_position, refined_guarantee, digest, measured
        FROM cells CROSS JOIN results ON cell = cells.id
            CROSS JOIN algorithms ON results.algorithm = algorithms.id
        WHERE cells.position IS NOT NULL AND algorithms.position IS NOT NULL AND repeat < repeats
            AND outdated IS NULL;
    """,
)
FORMAT = len(_SCRIPTS)


def migrate(database: sqlite3.Connection, version: int) -> None:
    """All at once, or not at all."""
    database.create_function("from_numpy_bytes", 1, _from_numpy_bytes)
    database.executescript(f"BEGIN; {''.join(_SCRIPTS[version:])} PRAGMA user_version = {FORMAT}; COMMIT;")


def _from_numpy_bytes(stored: bytes) -> int:
    """Format 2 may hold a numpy integer as the bytes that it had in memory."""
    return int.from_bytes(stored, "little", signed=True)
