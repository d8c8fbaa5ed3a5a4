"""The search tree of branch and cut.

Each *part* of the search is a set of tours with a bound on their cost.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from workbench.exact.branching import Brancher
from workbench.exact.cut_lp import CutLp, Relaxation, Split
from workbench.exact.highs import INFINITY
from workbench.exact.incumbent import Incumbent
from workbench.tours import Indices, Mask, cycles_of, undirected_cycles

# A flow that is further than this from 0 and from 1 is fractional.
_FRACTIONAL = 1e-6
# With more arcs a node than this in HiGHS, the dearest leave it, until this share is left.
_CORE_ARCS_A_NODE = 5
_CORE_SHARE_KEPT = 0.7
# How often the LP's flows are made into a tour: in rounds of cuts at the root, and in parts below it.
_ROUNDS_A_ROUNDING = 8
_PARTS_A_ROUNDING = 32


class _Patience(NamedTuple):
    """Cutting goes on while the last few `rounds` closed, on average, this `share` of the gap left."""

    rounds: int
    share: float


_AT_THE_ROOT = _Patience(rounds=3, share=0.003)
_BELOW_THE_ROOT = _Patience(rounds=1, share=0.05)


class _Restrictions(NamedTuple):
    """The tours of a part use the arcs `ones`, use `allowed` arcs only, and keep to the `splits`."""

    ones: Mask
    allowed: Mask
    splits: tuple[Split, ...]


@dataclass(order=True)
class _Part:
    """Parts are taken in order of their bound, and of equal ones the newest first."""

    bound: float
    age: int
    # Eight arcs to a byte, since the queue may grow long.
    packed_ones: np.ndarray = field(compare=False)
    packed_allowed: np.ndarray = field(compare=False)
    splits: tuple[Split, ...] = field(compare=False)

    @classmethod
    def of(cls, bound: float, age: int, restrictions: _Restrictions) -> "_Part":
        return cls(
            bound, age, np.packbits(restrictions.ones), np.packbits(restrictions.allowed), restrictions.splits
        )

    def restrictions(self, arcs: int) -> _Restrictions:
        ones = np.unpackbits(self.packed_ones, count=arcs).view(bool)
        allowed = np.unpackbits(self.packed_allowed, count=arcs).view(bool)
        return _Restrictions(ones, allowed, self.splits)


class Tree:
    """Looks for tours that cost less than both the incumbent and `ceiling`.

    `twins` are the `twin_classes`.
    """

    def __init__(self, lp: CutLp, incumbent: Incumbent, twins: Indices, ceiling: float) -> None:
        self._lp = lp
        self._incumbent = incumbent
        self._twins = twins
        self._ceiling = ceiling
        self._visited = 0

    @property
    def _cutoff(self) -> float:
        return min(self._incumbent.cutoff, self._ceiling)

    def bounds(self) -> Iterator[float]:
        """Ever higher bounds on such tours. The last is infinite, unless a finer scale is needed."""
        lp = self._lp
        for rounds, root in enumerate(self._rounds_of_cuts(_AT_THE_ROOT), 1):
            yield root.bound
            if rounds % _ROUNDS_A_ROUNDING == 0 and root.bound < self._cutoff:
                self._offer_rounded(root)
        if root.bound < self._cutoff:
            self._offer_rounded(root)
        # The rounding may have lowered the cutoff.
        if root.bound < self._cutoff:
            lp.keep_only(root.bound + root.reduced < self._cutoff)
            brancher = Brancher(lp, self._incumbent.costs)
            queue = [_Part.of(root.bound, 0, _Restrictions(lp.ones, lp.allowed, ()))]
            while queue and queue[0].bound < self._cutoff:
                yield queue[0].bound
                if self._incumbent.needs_finer_scale:
                    return
                for child in self._visit(heapq.heappop(queue), brancher):
                    heapq.heappush(queue, child)
        yield INFINITY

    def _rounds_of_cuts(self, patience: _Patience) -> Iterator[Relaxation]:
        """The LP's solution after each round, until cutting no longer pays."""
        lp = self._lp
        bounds = []
        while True:
            relaxation = lp.solve(self._cutoff)
            yield relaxation
            bounds.append(relaxation.bound)
            gap = self._cutoff - relaxation.bound
            if gap <= 0 or not len(_fractional(relaxation)):
                return
            if len(bounds) > patience.rounds:
                closed = bounds[-1] - bounds[-1 - patience.rounds]
                if closed < patience.rounds * patience.share * gap:
                    return
            lp.drop_idle(relaxation, self._dear_reduced_cost(relaxation))
            # The search for cuts is random, so a second try may succeed.
            if not any(lp.strengthen(relaxation.flows) for _ in range(patience.rounds)):
                yield lp.solve(self._cutoff)
                return

    def _dear_reduced_cost(self, relaxation: Relaxation) -> float | None:
        """Arcs above this are to leave HiGHS. None while it is not crowded."""
        lp = self._lp
        if len(lp.core) <= _CORE_ARCS_A_NODE * lp.graph.n:
            return None
        kept = int(_CORE_SHARE_KEPT * _CORE_ARCS_A_NODE * lp.graph.n)
        return float(np.sort(relaxation.reduced[lp.core])[kept])

    def _visit(self, part: _Part, brancher: Brancher) -> list[_Part]:
        """Bound a part. Returns the parts that it splits into, or none if it is settled."""
        lp = self._lp
        self._visited += 1
        lp.restrict(*part.restrictions(len(lp.costs)))
        *_, relaxation = self._rounds_of_cuts(_BELOW_THE_ROOT)
        if relaxation.bound >= self._cutoff:
            return []

        candidates = _fractional(relaxation)
        if not len(candidates):
            is_used = relaxation.flows > 0.5
            self._incumbent.offer(self._tour(is_used))
            # The tour settles this part only if the safe bound agrees; otherwise branch on one of its arcs.
            candidates = np.flatnonzero(is_used & ~lp.ones)[:1]
        elif self._visited % _PARTS_A_ROUNDING == 0:
            self._offer_rounded(relaxation)
        gap = self._cutoff - relaxation.bound
        if gap <= 0 or not len(candidates):
            return []

        choice = brancher.choose(relaxation, candidates, gap)
        # An arc whose reduced cost would close the gap is fixed in both children.
        allowed = lp.allowed & ((relaxation.reduced < gap) | lp.ones)
        ones = lp.ones | ((relaxation.reduced <= -gap) & lp.allowed)
        children = self._children(_Restrictions(ones, allowed, part.splits), choice)
        bound = max(part.bound, relaxation.bound)
        return [_Part.of(bound, k - 2 * self._visited, child) for k, child in enumerate(children)]

    def _children(self, parent: _Restrictions, choice: int | Split) -> list[_Restrictions]:
        """The tours with more arcs in a set and with fewer; or those with an arc and without it."""
        if isinstance(choice, Split):
            return [parent._replace(splits=(*parent.splits, split)) for split in (choice.opposite, choice)]
        children = []
        if parent.allowed[choice]:
            with_arc = parent.ones.copy()
            with_arc[choice] = True
            children.append(parent._replace(ones=with_arc))
        if not parent.ones[choice]:
            children.append(parent._replace(allowed=parent.allowed & ~self._orbit(choice, parent)))
        return children

    def _orbit(self, arc: int, restrictions: _Restrictions) -> Mask:
        """The arcs that twins off the fixed arcs, and alike in each split, turn `arc` into.

        A tour with one of them has a mirror image with `arc`, so the branch without `arc` can drop them all.
        """
        graph = self._lp.graph
        classes = self._twins.copy()
        for split in restrictions.splits:
            _, classes = np.unique(2 * classes + split.nodes, return_inverse=True)
        # An end of a fixed arc gets a class of its own.
        fixed = np.concatenate((graph.tails[restrictions.ones], graph.heads[restrictions.ones]))
        classes[fixed] = -1 - fixed
        tails, heads = classes[graph.tails], classes[graph.heads]
        is_alike = (tails == tails[arc]) & (heads == heads[arc])
        if not graph.directed:
            is_alike |= (tails == heads[arc]) & (heads == tails[arc])
        return is_alike

    def _tour(self, is_used: Mask) -> list[int]:
        used = self._lp.graph.part(np.flatnonzero(is_used))
        if used.directed:
            successor = used.heads[np.argsort(used.tails)]
            (tour,) = cycles_of(successor.tolist())
        else:
            (tour,) = undirected_cycles(zip(used.tails.tolist(), used.heads.tolist(), strict=True))
        return tour

    def _offer_rounded(self, relaxation: Relaxation) -> None:
        graph = self._lp.graph
        self._incumbent.offer_rounded(graph.tails, graph.heads, relaxation.flows)


def _fractional(relaxation: Relaxation) -> Indices:
    return np.flatnonzero(np.abs(relaxation.flows - 0.5) < 0.5 - _FRACTIONAL)
