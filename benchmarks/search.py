"""What `worst_case` reaches from nothing in 30 s, beside what a plain LP ascent is known to reach."""

import time
from collections.abc import Iterator

import workbench as wb
from benchmarks.measuring import header, row

_ASCENT = {
    ("shortcut", 8, 0.6): 1.1640,
    ("shortcut", 8, 0.75): 1.4945,
    ("shortcut", 8, 0.9): 1.9487,
    ("fgm", 8, 0.75): 1.7105,
    ("fgm", 8, 0.9): 2.3866,
    ("shortcut", 12, 0.75): 1.5021,
    ("shortcut", 12, 0.9): 2.1054,
}


def search() -> Iterator[str]:
    yield header("algorithm", "n", "γ", "certified", "plain ascent", "s")
    for setting, floor in _ASCENT.items():
        start = time.perf_counter()
        ratio = wb.worst_case(*setting, seconds=30).ratio
        yield row(*setting, f"{ratio:.4f}", f"{floor:.4f}", time.perf_counter() - start)
