-- A store of format 1, which every release must open. It holds the config that made it.
BEGIN TRANSACTION;
CREATE TABLE algorithms (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, fingerprint TEXT NOT NULL, position INTEGER,
    UNIQUE (name, fingerprint)
);
INSERT INTO "algorithms" VALUES(1,'shortcut','844555bcff1d403c',0);
INSERT INTO "algorithms" VALUES(2,'christofides','7d8ebd896a0f5900',1);
CREATE TABLE cells (
    id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE,
    family TEXT NOT NULL, n INTEGER NOT NULL, gamma REAL, sharpening TEXT NOT NULL, is_file INTEGER NOT NULL,
    repeats INTEGER, position INTEGER
);
INSERT INTO "cells" VALUES(1,'4546e136776b6565','shortest-path',7,0.8,'shift',0,1,0);
INSERT INTO "cells" VALUES(2,'982ffa93ab785976','euclidean',7,0.8,'shift',0,1,1);
INSERT INTO "cells" VALUES(3,'72128d4a12b866da','tilted',7,0.8,'shift',0,1,2);
INSERT INTO "cells" VALUES(4,'0aec550257276368','crane',7,0.8,'shift',0,1,3);
INSERT INTO "cells" VALUES(5,'1b1c29a2f6539475','flow-shop',7,0.8,'shift',0,1,4);
CREATE TABLE results (
    cell INTEGER NOT NULL, repeat INTEGER NOT NULL, algorithm INTEGER NOT NULL, seed INTEGER NOT NULL,
    gamma_measured REAL, reference REAL, reference_kind TEXT, reference_note TEXT NOT NULL, cut_at REAL,
    status TEXT NOT NULL, message TEXT NOT NULL, weight REAL, ratio REAL, guarantee REAL, seconds REAL,
    tour TEXT, limited_at REAL,
    PRIMARY KEY (cell, repeat, algorithm)
) WITHOUT ROWID;
INSERT INTO "results" VALUES(1,0,1,192900339888396,0.8,2.88972132396058523085e+00,'optimum','',NULL,'ok','',2.88972132396058523085e+00,1.0,2.6162790697674425111e+00,2.69600000137870665639e-04,'0 6 5 3 4 2 1',NULL);
INSERT INTO "results" VALUES(1,0,2,192900339888396,0.8,2.88972132396058523085e+00,'optimum','',NULL,'skipped','christofides needs symmetric weights, but w(0,1) = 0.23974358923 and w(1,0) = 0.335270142067 (nodes counted from 0)',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "results" VALUES(2,0,1,240085812448810,8.00000000000000155431e-01,3.35849107071593344642e+00,'optimum','',NULL,'ok','',3.38637373467048696795e+00,1.00830214026700093477e+00,2.61627906976744473155e+00,3.56348999957845080643e-04,'0 3 6 1 5 4 2',NULL);
INSERT INTO "results" VALUES(2,0,2,240085812448810,8.00000000000000155431e-01,3.35849107071593344642e+00,'optimum','',NULL,'ok','',3.35849107071593344642e+00,1.0,1.5,7.20852699942042818292e-03,'0 3 1 6 5 4 2',NULL);
INSERT INTO "results" VALUES(3,0,1,217034985304405,0.8,7.53187274551768926045e+00,'optimum','',NULL,'ok','',7.97729489464828134259e+00,1.05913829988639518475e+00,2.6162790697674425111e+00,2.80936999843106605112e-04,'0 5 1 4 6 2 3',NULL);
INSERT INTO "results" VALUES(3,0,2,217034985304405,0.8,7.53187274551768926045e+00,'optimum','',NULL,'skipped','christofides needs symmetric weights, but w(0,1) = 0.745960386717 and w(1,0) = 1.67984700522 (nodes counted from 0)',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "results" VALUES(4,0,1,16606684097266,7.99999999999999933386e-01,7.25166244711337437678e+00,'optimum','',NULL,'ok','',7.48766670431612357816e+00,1.03254484870523643991e+00,2.61627906976744073475e+00,1.95120000171300489455e-04,'0 2 4 1 6 3 5',NULL);
INSERT INTO "results" VALUES(4,0,2,16606684097266,7.99999999999999933386e-01,7.25166244711337437678e+00,'optimum','',NULL,'skipped','christofides needs symmetric weights, but w(0,1) = 1.45950357216 and w(1,0) = 1.78304430516 (nodes counted from 0)',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "results" VALUES(5,0,1,240316505434532,0.765347615303406,9.48943115291209,'optimum','',NULL,'ok','',9.85473590189253201288e+00,1.03849595861900945159e+00,2.24500483545431395171e+00,2.09310999707668088376e-04,'0 5 2 3 6 4 1',NULL);
INSERT INTO "results" VALUES(5,0,2,240316505434532,0.765347615303406,9.48943115291209,'optimum','',NULL,'skipped','christofides needs symmetric weights, but w(0,1) = 2.23346428253 and w(1,0) = 0.962101086524 (nodes counted from 0)',NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE sweeps (id INTEGER PRIMARY KEY, config TEXT NOT NULL, versions TEXT NOT NULL);
INSERT INTO "sweeps" VALUES(1,'seed = 1
algorithms = ["shortcut", "christofides"]
reference = "held-karp"
[[instances]]
family = ["shortest-path", "euclidean", "tilted", "crane", "flow-shop"]
n = 7
gamma = 0.8
','{"python": "3.11.7", "atsp-workbench": "0.1.0", "numpy": "2.4.6", "scipy": "1.17.1", "numba": "0.68.1", "highspy": "1.16.1", "networkx": "3.6.1", "joblib": "1.6.0", "pandas": "3.1.2", "matplotlib": "3.11.2", "code": "5cd7a7f9aee99d2e"}');
CREATE VIEW runs AS
    SELECT family, n, gamma, sharpening, repeat, seed, gamma_measured, name AS algorithm, status, weight,
        reference, reference_kind, ratio, guarantee, seconds, tour,
        message || CASE WHEN message != '' AND reference_note != '' THEN '; ' ELSE '' END || reference_note
            AS message,
        cell, algorithms.position AS algorithm_position
    FROM cells CROSS JOIN results ON cell = cells.id
        CROSS JOIN algorithms ON results.algorithm = algorithms.id
    WHERE cells.position IS NOT NULL AND algorithms.position IS NOT NULL AND repeat < repeats;
COMMIT;
PRAGMA user_version = 1;
