"""A linear programme over all Δ(γ) weights in which the ring 0, 1, …, n − 1 weighs 1.

The lemmas of docs/proofs.md hold with any tour in the place of the optimal one, so the ring need not be
optimal. An expression is a vector with a factor for each arc and for each further variable.
"""

from itertools import permutations

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from tests.support import arcs


class Programme:
    def __init__(self, n, gamma):
        self.n = n
        self.gamma = gamma
        self._units = np.eye(n * n + 4 * n)
        self._used = n * n
        self.ring = self.tour(range(n))
        self._rows = [
            self.arc(u, v) - gamma * (self.arc(u, x) + self.arc(x, v))
            for u, x, v in permutations(range(n), 3)
        ]

    def arc(self, u, v):
        return self._units[u % self.n * self.n + v % self.n]

    def tour(self, nodes):
        return sum((self.arc(u, v) for u, v in arcs(list(nodes))), np.zeros(len(self._units)))

    def flow(self, x):
        """The weight of a matrix of flows on the first nodes."""
        return sum(x[u, v] * self.arc(u, v) for u, v in np.argwhere(x))

    def induced(self, owners):
        """The tours that the ring induces on the sets 0, 1, …; a node with the owner −1 is in none."""
        return sum(self.tour(np.flatnonzero(owners == owner)) for owner in range(owners.max() + 1))

    def ceiling(self, i, direction=1):
        """B_i, or in the other direction B′_i."""
        first = i if direction == 1 else i - 1
        tails = [first + direction * k for k in range(self.n)]
        once_round = sum(self.gamma ** (k + 1) * self.arc(u, u + 1) for k, u in enumerate(tails))
        return once_round / (1 - self.gamma**self.n)

    def require(self, lighter, heavier):
        self._rows.append(lighter - heavier)

    def minimum(self, expressions):
        """A variable that is their minimum wherever the objective wants it large."""
        variable = self._new_variable()
        for expression in expressions:
            self.require(variable, expression)
        return variable

    def positive_part(self, expression):
        """A variable that is max(expression, 0) wherever the objective wants it small."""
        variable = self._new_variable()
        self.require(expression, variable)
        return variable

    def _new_variable(self):
        self._used += 1
        return self._units[self._used - 1]

    def most(self, objective):
        rows = csr_array(np.array(self._rows))
        result = linprog(-objective, rows, np.zeros(rows.shape[0]), [self.ring], [1])
        assert result.success, result.message
        return -result.fun


def arcs_out(lp, steps):
    return sum(lp.arc(u, u + step) for u, step in enumerate(steps))
