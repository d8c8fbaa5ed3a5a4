"""Weights on which this release went wrong, beside ordinary ones. It wrote the store in extremes/."""

import numpy as np

import workbench as wb


def dwarfed(n):
    weights = np.random.default_rng(19).random((n, n)) * 1e-6
    weights[2, 3] = 1e10
    return weights


def ordinary(n):
    points = np.random.default_rng(155).random((n, 2))
    return np.linalg.norm(points[:, None] - points, axis=2)


def tiny(n):
    return ordinary(n) * 1e-17


def deep(weights):
    return wb.Outcome(range(len(weights)), depth=np.int64(3))


CONFIG = {
    "algorithms": ["exact", "christofides", "extremes.py:deep"],
    "instances": [
        {"family": "extremes.py:dwarfed", "n": 60},
        {"family": ["extremes.py:ordinary", "extremes.py:tiny"], "n": 8},
    ],
}

if __name__ == "__main__":
    wb.run(CONFIG, "extremes", jobs=1, figures=False)
