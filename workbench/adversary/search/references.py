"""Random changes to T*. With a period, each is made in all periods alike."""

from collections.abc import Callable

from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.traces.periods import in_each_period
from workbench.algorithms.polish.polisher import SLIGHT_EFFORT, polish
from workbench.tours import Weights, rotated, tour_weight

# From T* and the present weights to another T*.
ReferenceMove = Callable[[list[int], Weights], list[int]]


def short_length(most: int, rng: Generator) -> int:
    """A length from 1 to `most`. Far changes rarely succeed, so it is mostly short."""
    return int((most + 1) ** (rng.random() ** 1.5))


def from_anywhere(tour: list[int], rng: Generator) -> list[int]:
    """The same tour, listed from a random node."""
    return rotated(tour, int(rng.integers(len(tour))))


class ReferenceMoves:
    """The moves that change T* in one cone."""

    def __init__(self, cone: Cone, rng: Generator) -> None:
        self._cone = cone
        self._period = cone.period or cone.n
        self._rng = rng

    def weighted(self) -> list[ReferenceMove]:
        """Each move that is possible, as often as it is to be likely."""
        moves: list[ReferenceMove] = []
        if self._period > 1:
            moves += 3 * [self._swap]
        if self._period > 2:
            moves += 2 * [self._move_segment]
            moves += 1 * [self._reverse_segment]
        if self._period == self._cone.n:
            moves += 3 * [self._lighter]
        return moves

    def _reordered(self, tour: list[int], order: list[int]) -> list[int]:
        """`order` rearranges the places of one period."""
        return [tour[place] for place in in_each_period(order, self._cone.n)]

    def _swap(self, reference: list[int], weights: Weights) -> list[int]:
        tour = from_anywhere(reference, self._rng)
        other = short_length(self._period // 2, self._rng)
        order = list(range(self._period))
        order[0], order[other] = other, 0
        return self._reordered(tour, order)

    def _move_segment(self, reference: list[int], weights: Weights) -> list[int]:
        """The lightest of a few tries."""
        tries = short_length(self._period, self._rng)
        tours = [self._with_segment_moved(reference) for _ in range(tries)]
        return min(tours, key=lambda tour: tour_weight(weights, tour))

    def _with_segment_moved(self, reference: list[int]) -> list[int]:
        tour = from_anywhere(reference, self._rng)
        length = short_length(self._period // 2, self._rng)
        end = length + int(self._rng.integers(1, self._period - length))
        return self._reordered(tour, [*range(length, end), *range(length), *range(end, self._period)])

    def _reverse_segment(self, reference: list[int], weights: Weights) -> list[int]:
        tour = from_anywhere(reference, self._rng)
        end = 1 + short_length(self._period - 1, self._rng)
        return self._reordered(tour, [*reversed(range(end)), *range(end, self._period)])

    def _lighter(self, reference: list[int], weights: Weights) -> list[int]:
        """Make one arc of T* heavy, and let the local search find a way round it."""
        rng = self._rng
        noisy = self._cone.shaken(weights, rng, least_exponent=-2)
        tour = from_anywhere(reference, rng)
        noisy[tour[0], tour[1]] += 2 * self._cone.scale * rng.exponential()
        return polish(noisy, tour, seed=int(rng.integers(2**31)), effort=SLIGHT_EFFORT)
