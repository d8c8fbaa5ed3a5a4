"""Small instances on which a guarantee's proof might fail, and a comparison that allows for rounding."""

from itertools import product

import numpy as np

import workbench as wb


def at_most(left, right):
    return left <= right + 1e-9 * abs(right)


def instances(gammas, symmetric, sizes=(3, 4, 5, 6, 8, 10)):
    """Random weights, ties, zeros, stars and groups, each as sharp as asked."""
    rng = np.random.default_rng(0)
    for n, gamma in product(sizes, gammas):
        group = np.arange(n) // 3
        for raw, how in (
            (rng.random((n, n)) + 0.01, "closure"),
            (10 ** rng.uniform(0, 4, (n, n)), "closure"),
            (rng.integers(1, 3, (n, n)), "shift"),
            (rng.integers(0, 2, (n, n)), "closure" if gamma >= 1 else "shift"),
            (
                np.where(np.minimum(*np.indices((n, n))) < 1 + n // 9, 1 + rng.random((n, n)) / 9, 99),
                "closure",
            ),
            (np.where(group[:, None] == group, 1, 99), "closure"),
        ):
            raw = np.triu(raw, 1) + np.triu(raw, 1).T if symmetric else raw
            try:
                w = wb.sharpen(raw, gamma, how).weights
            except wb.Declined:
                continue
            instance = wb.Instance(np.maximum(w, w.T) if symmetric else w)
            yield instance.weights, max(instance.gamma, min(gamma, 1)), wb.solve(instance, "held-karp").weight
