"""The search tree of branch and cut.

A *tree node* has a subproblem, and a bound on the cost of its tours. The one of least bound is visited next.
A visit raises the bound by cuts. The node is branched on only if its bound is then still the least: until its
turn comes again, a better tour may have pruned it.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from workbench.exact.branching import Brancher
from workbench.exact.cut_lp import CutLp, Relaxation, WarmStart
from workbench.exact.highs import INFINITY
from workbench.exact.incumbent import Incumbent
from workbench.exact.subproblem import BranchingConstraint, Subproblem
from workbench.tours import Indices, Mask, cycles_of, undirected_cycles

# A flow that is further than this from 0 and from 1 is fractional.
_FRACTIONAL = 1e-6
# With more arcs a node than this in HiGHS, the most expensive leave it, until this share is left.
_CORE_ARCS_A_NODE = 5
_CORE_SHARE_KEPT = 0.7
# The LP's flows are made into a tour after this many rounds of cuts at the root.
_ROUNDS_A_ROUNDING = 8
# The search dives for a tour at this branching, and again whenever the tree has grown by this factor.
_FIRST_DIVE = 2
_GROWTH_TO_NEXT_DIVE = 4
# A dive fixes all arcs with more flow than this at once.
_NEARLY_ONE = 0.75


class _TailingOff(NamedTuple):
    """Cutting goes on while the last few `rounds` closed, on average, this `share` of the gap left."""

    rounds: int
    share: float


_AT_THE_ROOT = _TailingOff(rounds=3, share=0.003)
_BELOW_THE_ROOT = _TailingOff(rounds=1, share=0.3)


@dataclass(order=True)
class _TreeNode:
    """They are ordered by their bound, and of equal ones the newest comes first."""

    bound: float
    age: int
    start: WarmStart = field(compare=False)
    # Eight arcs to a byte, since the queue may grow long.
    packed_ones: np.ndarray = field(compare=False)
    packed_allowed: np.ndarray = field(compare=False)
    constraints: tuple[BranchingConstraint, ...] = field(compare=False)
    # Whether it was visited before, so that `start` has its own cuts and not its parent's.
    has_cuts: bool = field(compare=False, default=False)

    @classmethod
    def of(cls, bound: float, age: int, start: WarmStart, subproblem: Subproblem) -> "_TreeNode":
        ones, allowed, constraints = subproblem
        return cls(bound, age, start, np.packbits(ones), np.packbits(allowed), constraints)

    def subproblem(self, arcs: int) -> Subproblem:
        ones = np.unpackbits(self.packed_ones, count=arcs).view(bool)
        allowed = np.unpackbits(self.packed_allowed, count=arcs).view(bool)
        return Subproblem(ones, allowed, self.constraints)


class Tree:
    """Looks for tours that cost less than both the incumbent and `ceiling`.

    `twins` are the `twin_classes`.
    """

    def __init__(self, lp: CutLp, incumbent: Incumbent, twins: Indices, ceiling: float) -> None:
        self._lp = lp
        self._incumbent = incumbent
        self._twins = twins
        self._ceiling = ceiling
        self._branchings = 0
        self._next_dive = _FIRST_DIVE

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
            start = lp.keep_only(root.bound + root.reduced < self._cutoff)
            brancher = Brancher(lp, self._incumbent.costs)
            queue = [_TreeNode.of(root.bound, 0, start, lp.subproblem)]
            while queue and queue[0].bound < self._cutoff:
                yield queue[0].bound
                if self._incumbent.needs_finer_scale:
                    return
                node = heapq.heappop(queue)
                next_bound = queue[0].bound if queue else INFINITY
                for waiting in self._visit(node, next_bound, brancher):
                    heapq.heappush(queue, waiting)
        yield INFINITY

    def _rounds_of_cuts(self, tailing_off: _TailingOff) -> Iterator[Relaxation]:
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
            if len(bounds) > tailing_off.rounds:
                closed = bounds[-1] - bounds[-1 - tailing_off.rounds]
                if closed < tailing_off.rounds * tailing_off.share * gap:
                    return
            lp.drop_idle(relaxation, self._expensive_reduced_cost(relaxation))
            # The search for cuts is random, so a second try may succeed.
            if not any(lp.strengthen(relaxation.flows) for _ in range(tailing_off.rounds)):
                yield lp.solve(self._cutoff)
                return

    def _expensive_reduced_cost(self, relaxation: Relaxation) -> float | None:
        """Arcs above this are to leave HiGHS. None while it is not crowded."""
        lp = self._lp
        if len(lp.core) <= _CORE_ARCS_A_NODE * lp.graph.n:
            return None
        kept = int(_CORE_SHARE_KEPT * _CORE_ARCS_A_NODE * lp.graph.n)
        return float(np.sort(relaxation.reduced[lp.core])[kept])

    def _visit(self, node: _TreeNode, next_bound: float, brancher: Brancher) -> list[_TreeNode]:
        """Returns the node's children; or itself, if its bound has passed `next_bound`; or none if pruned."""
        lp = self._lp
        subproblem = node.subproblem(len(lp.costs))
        lp.restrict(subproblem, node.start)
        if node.has_cuts:
            relaxation = lp.solve(self._cutoff)
        else:
            *_, relaxation = self._rounds_of_cuts(_BELOW_THE_ROOT)
        if relaxation.bound >= self._cutoff:
            return []

        candidates = _fractional(relaxation)
        if not len(candidates):
            is_used = relaxation.flows > 0.5
            self._incumbent.offer(self._tour(is_used))
            # The tour prunes this node only if the safe bound agrees; otherwise branch on one of its arcs.
            candidates = np.flatnonzero(is_used & ~subproblem.ones)[:1]
        gap = self._cutoff - relaxation.bound
        if gap <= 0 or not len(candidates):
            return []

        start = lp.warm_start()
        bound = max(node.bound, relaxation.bound)
        if bound > next_bound and not node.has_cuts:
            return [replace(node, bound=bound, start=start, has_cuts=True)]

        self._branchings += 1
        choice = brancher.choose(relaxation, candidates, gap, iterations=lp.iterations / self._branchings)
        children = self._children(self._fixed_by_reduced_costs(subproblem, relaxation), choice)
        if self._branchings >= self._next_dive:
            self._next_dive *= _GROWTH_TO_NEXT_DIVE
            self._offer_rounded(self._dived(relaxation, start))
        # Ages fall by two for each branching, so that later children are younger.
        first_age = -2 * self._branchings
        return [_TreeNode.of(bound, age, start, child) for age, child in enumerate(children, first_age)]

    def _dived(self, relaxation: Relaxation, start: WarmStart) -> Relaxation:
        """Fix the arcs of most flow and solve again, until the flows are a tour or would reach the cutoff."""
        lp = self._lp
        while len(fractional := _fractional(relaxation)):
            flows = relaxation.flows[fractional]
            subproblem = self._fixed_by_reduced_costs(lp.subproblem, relaxation)
            subproblem.ones[fractional[flows.argmax()]] = True
            subproblem.ones[fractional[flows > _NEARLY_ONE]] = True
            lp.restrict(subproblem, start)
            deeper = lp.solve(self._cutoff)
            if deeper.bound >= self._cutoff:
                break
            relaxation = deeper
            start = lp.warm_start()
        return relaxation

    def _fixed_by_reduced_costs(self, subproblem: Subproblem, relaxation: Relaxation) -> Subproblem:
        """An arc is fixed if its reduced cost shows that changing it would reach the cutoff."""
        gap = self._cutoff - relaxation.bound
        allowed = subproblem.allowed & ((relaxation.reduced < gap) | subproblem.ones)
        ones = subproblem.ones | ((relaxation.reduced <= -gap) & subproblem.allowed)
        return Subproblem(ones, allowed, subproblem.constraints)

    def _children(self, parent: Subproblem, choice: int | BranchingConstraint) -> list[Subproblem]:
        """The tours with more arcs in a set and with fewer; or those with an arc and without it."""
        if isinstance(choice, BranchingConstraint):
            return [
                parent._replace(constraints=(*parent.constraints, constraint))
                for constraint in (choice.opposite, choice)
            ]
        children = []
        if parent.allowed[choice]:
            with_arc = parent.ones.copy()
            with_arc[choice] = True
            children.append(parent._replace(ones=with_arc))
        if not parent.ones[choice]:
            children.append(parent._replace(allowed=parent.allowed & ~self._orbit(choice, parent)))
        return children

    def _orbit(self, arc: int, subproblem: Subproblem) -> Mask:
        """The arcs that twins off the fixed arcs, and alike in each constraint, turn `arc` into.

        A tour with one of them has a mirror image with `arc`, so the branch without `arc` can drop them all.
        """
        graph = self._lp.graph
        classes = self._twins.copy()
        for constraint in subproblem.constraints:
            _, classes = np.unique(2 * classes + constraint.nodes, return_inverse=True)
        # An end of a fixed arc gets a class of its own.
        fixed = np.concatenate((graph.tails[subproblem.ones], graph.heads[subproblem.ones]))
        classes[fixed] = -1 - fixed
        tails, heads = classes[graph.tails], classes[graph.heads]
        is_alike = (tails == tails[arc]) & (heads == heads[arc])
        if not graph.directed:
            is_alike |= (tails == heads[arc]) & (heads == tails[arc])
        return is_alike

    def _tour(self, is_used: Mask) -> list[int]:
        used = self._lp.graph.subgraph(np.flatnonzero(is_used))
        if used.directed:
            successor = used.heads[np.argsort(used.tails)]
            (tour,) = cycles_of(successor.tolist())
        else:
            (tour,) = undirected_cycles(zip(used.tails.tolist(), used.heads.tolist(), strict=True))
        return tour

    def _offer_rounded(self, relaxation: Relaxation) -> None:
        graph = self._lp.graph
        self._incumbent.offer_rounded(graph.tails, graph.heads, relaxation.flows, self._branchings)


def _fractional(relaxation: Relaxation) -> Indices:
    return np.flatnonzero(np.abs(relaxation.flows - 0.5) < 0.5 - _FRACTIONAL)
