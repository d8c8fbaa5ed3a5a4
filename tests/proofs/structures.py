"""Random covers, double covers and decisions, which need not be the lightest under any weights."""

import numpy as np

from workbench.algorithms.decisions import Decisions


def random_cover(rng, n):
    """As a matrix that counts each arc. Half of them have short cycles only."""
    order = rng.permutation(n)
    cycles = np.array_split(order, rng.choice([n // 2, rng.integers(1, n // 2 + 1)]))
    cover = np.zeros((n, n), dtype=np.int64)
    for cycle in cycles:
        cover[cycle, np.roll(cycle, -1)] = 1
    return cover


def random_double_cover(rng, n):
    """The sum of two covers that share no 2-cycle."""
    while True:
        Y = random_cover(rng, n) + random_cover(rng, n)
        if (Y + Y.T).max() < 4:
            return Y


class RandomStructure(Decisions):
    """Any cover with several cycles at the top, any tours below it, and any answer to each choice."""

    def __init__(self, rng):
        self.rng, self.sizes = rng, rng.choice([2, 3, 3, 4, 5], rng.integers(2, 4))
        super().__init__(int(self.sizes.sum()))

    def _cover(self, nodes):
        order = self.rng.permutation(nodes)
        return [
            part.tolist()
            for part in np.split(order, self.sizes.cumsum()[:-1] if len(nodes) == self.n else [])
        ]

    def _choose(self, options, sign):
        return int(self.rng.integers(len(options)))
