"""The algorithms that the paper cites, each beside one assignment of the same size."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

import workbench as wb
from benchmarks.measuring import afresh, header, row, side_by_side

_SYMMETRIC = [("euclidean-power", None), ("uniform(symmetric=True)", 2), ("euclidean", 0.8)]
_ASYMMETRIC = [("tilted", None), ("shortest-path", None), ("crane", 0.7)]
_WORK = [
    *((name, 100, _SYMMETRIC) for name in ("christofides", "two-factor", "path-matching")),
    ("tree-cube", 1000, _SYMMETRIC),
    ("bender-chekuri", 30, _SYMMETRIC),
    ("moemke", 60, _SYMMETRIC),
    *((name, n, _ASYMMETRIC) for name in ("klss", "feige-singh") for n in (100, 1000)),
    ("half-arcs", 100, _ASYMMETRIC),
]


def cited() -> Iterator[str]:
    yield header("algorithm", "n", "slowest of three families, s", "in assignments")
    for name, n, families in _WORK:
        afresh(wb.generate("euclidean", 8), name)
        times = []
        for family, gamma in families:
            instance = wb.generate(family, n, gamma, seed=1)
            start = time.perf_counter()
            afresh(instance, name)
            seconds = time.perf_counter() - start
            times.append(
                (
                    seconds,
                    *side_by_side(
                        partial(linear_sum_assignment, instance.weights + np.diag([np.inf] * n)), rounds=1
                    ),
                )
            )
        yield row(name, n, max(times)[0], round(max(times)[0] / max(times)[1]))
