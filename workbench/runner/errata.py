"""Rows that releases up to 1822b59 may have got wrong. A sweep computes them again.

Both faults show only on extreme weights. A new revision would have outdated all ordinary rows with them.
"""

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.builtin.christofides import TINY_WEIGHT
from workbench.guarantees import RELATIVE_TOLERANCE
from workbench.store.rows import BEFORE_ATTEMPTS, Row

FALSE_OPTIMUM = "an earlier release could miss the optimum where a few arcs dwarf the rest"
TIED_MATCHING = "an earlier release could miss the lightest matching of tiny weights"

# Branch and cut took weights for whole numbers if they were so within the rounding of the heaviest arc. That
# mattered only where one arc outweighs a triangle this many times, and it let a tour be this far from whole.
_DWARFING_GAMMA = 1e5
_FURTHEST_FROM_WHOLE = 2.0**-9


def doubt_of_reference(row: Row) -> str | None:
    """Why the row's reference may be wrong; None if there is no reason to think so."""
    return FALSE_OPTIMUM if _may_be_false_optimum(row, row.reference.optimum) else None


def doubt_of_result(row: Row, algorithm: Algorithm) -> str | None:
    """Why the row's tour may be wrong; None if there is no reason to think so."""
    weight = row.result.weight
    if row.attempt != BEFORE_ATTEMPTS or not weight:
        return None
    if row.result.optimal and _may_be_false_optimum(row, weight):
        return FALSE_OPTIMUM
    if algorithm.base == "christofides":
        arcs = len((row.result.tour or "").split())
        return TIED_MATCHING if weight < arcs * TINY_WEIGHT else None
    return None


def _may_be_false_optimum(row: Row, optimum: float | None) -> bool:
    if row.attempt != BEFORE_ATTEMPTS or not optimum or (row.instance.gamma_measured or 0) < _DWARFING_GAMMA:
        return False
    from_whole = abs(optimum - round(optimum))
    return RELATIVE_TOLERANCE * optimum < from_whole <= _FURTHEST_FROM_WHOLE
