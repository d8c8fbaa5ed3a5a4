"""What a node of the search tree asks of a tour, beyond being one."""

from typing import NamedTuple

import numpy as np

from workbench.tours import Mask

# The sign of a branching constraint.
AT_MOST = 1
AT_LEAST = -1


class BranchingConstraint(NamedTuple):
    """`AT_MOST` or `AT_LEAST` this many `arcs` lie inside a set, whose mask is `members`."""

    members: bytes
    sign: int
    arcs: int

    @property
    def nodes(self) -> Mask:
        """The set, as a mask over all nodes."""
        return np.frombuffer(self.members, dtype=bool)

    @property
    def opposite(self) -> "BranchingConstraint":
        """The constraint that all other tours obey."""
        return BranchingConstraint(self.members, -self.sign, self.arcs + self.sign)


class Subproblem(NamedTuple):
    """The tours that use the arcs `ones`, use `allowed` arcs only, and obey the `constraints`."""

    ones: Mask
    allowed: Mask
    constraints: tuple[BranchingConstraint, ...] = ()
