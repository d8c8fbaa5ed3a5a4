"""No code of a user's gets round a time limit unseen."""

import time
from pathlib import Path

import pytest

import workbench as wb
from tests.support import ROOT, config, put, sweep

pytestmark = pytest.mark.slow

CERTIFICATE = ROOT / "results/atlas/certificates/shortcut-n04-gamma0.75.json"
LIMIT = {"time_limit": 0.2}
SEARCH = {"algorithm": "mine.py:f", "n": 4, "gamma": 1, "iterations": 1}
WAYS_TO_NAME_A_MODULE = {
    "algorithm": lambda: sweep(config(["mine.py:f"], LIMIT)),
    "family": lambda: sweep(config(["fgm"], LIMIT, family="mine.py:f")),
    "atlas": lambda: sweep({"worst_cases": [SEARCH | LIMIT]}),
    "solve": lambda: wb.solve([[0]], "mine.py:f", **LIMIT),
    "worst_case": lambda: wb.worst_case(**SEARCH, **LIMIT),
    "verify": lambda: wb.verify(CERTIFICATE, "mine.py:f", **LIMIT),
}


@pytest.mark.parametrize("way", WAYS_TO_NAME_A_MODULE)
def test_a_module_that_loops_when_it_is_imported(folder, monkeypatch, way):
    monkeypatch.setenv("WORKBENCH_IMPORT_SECONDS", "0.3")
    put("mine.py", "def f(weights): pass\nwhile True: pass")
    with pytest.raises(wb.InputError, match=r"mine.py: cannot be imported: it was still running after 0.3 s"):
        WAYS_TO_NAME_A_MODULE[way]()
    assert not Path("out").exists()


def test_a_module_that_ends_its_process_verifies_nothing(folder):
    put("mine.py", "import os\nos._exit(0)")
    with pytest.raises(wb.InputError, match=r"cannot be imported: the process died \(exit code 0\)"):
        wb.verify(CERTIFICATE, "mine.py:f")


def test_an_import_may_take_longer_than_a_run(folder):
    put("mine.py", "import time\ntime.sleep(0.3)\ndef f(weights): return range(len(weights))")
    assert sweep(config(["mine.py:f"], LIMIT, repeats=1))["status"].tolist() == ["ok"]


@pytest.mark.parametrize("optimal", [False, True])
def test_an_algorithm_that_misses_its_deadline_is_told_from_a_punctual_one(folder, optimal):
    @wb.algorithm(deadline=True)
    def late(weights, deadline):
        time.sleep(deadline - time.monotonic() + 0.2)
        return wb.Outcome(range(len(weights)), optimal=optimal)

    @wb.algorithm(deadline=True)
    def punctual(weights, deadline):
        return range(len(weights))

    keys = config([late, punctual], LIMIT, n=2, repeats=1)
    rows = sweep(keys)
    assert ["overran the time limit" in message for message in rows["message"]] == [True, False]
    assert "late overran the time limit on tilted" in Path("out/report.html").read_text()
    assert sweep(keys).equals(rows)
    with pytest.warns(wb.Notice, match="late: it overran the time limit"):
        wb.solve([[0]], late, **LIMIT)
