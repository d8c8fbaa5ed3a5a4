"""Rows that earlier releases may have got wrong, or that come out otherwise now. A sweep computes them again.

They are few. A new revision would have outdated all the other rows with them.
Each `doubt_of` function returns the reason to doubt such a row, or None.
"""

# The `attempt` of the rows that releases up to 1822b59 stored.
BEFORE_ATTEMPTS = 0

# Branch and cut took weights for whole numbers if they were so within the rounding of the heaviest arc. That
# mattered only where one arc outweighs a triangle this many times, and it let a tour be this far from whole.
_DWARFING_GAMMA = 1e5
_FURTHEST_FROM_WHOLE = 2.0**-9
_ROUNDING = 1e-9
# The matching of christofides took lighter edges for equal.
_TINY_WEIGHT = 1e-5
# Rounding for an outside program could erase the ordinary arcs beside one that outweighs a triangle so much.
_ERASING_GAMMA = 100


def doubt_of_optimum(optimum: float | None, gamma_measured: float | None) -> str | None:
    """Why a weight that was proved optimal may not be."""
    if not optimum or (gamma_measured or 0) < _DWARFING_GAMMA:
        return None
    if _ROUNDING * optimum < abs(optimum - round(optimum)) <= _FURTHEST_FROM_WHOLE:
        return "an earlier release could miss the optimum where a few arcs dwarf the rest"
    return None


def doubt_of_tour(algorithm: str, weight: float, arcs: int) -> str | None:
    """Why a tour may not be the one that the algorithm defines."""
    if algorithm == "christofides" and 0 < weight < arcs * _TINY_WEIGHT:
        return "an earlier release could miss the lightest matching of tiny weights"
    return None


def doubt_of_rounding(gamma_measured: float | None) -> str | None:
    """Why an outside program may have got useless weights, in a row that has no `rounding_loss`."""
    if (gamma_measured or 0) >= _ERASING_GAMMA:
        return "an earlier release could round an outside program's weights too coarsely"
    return None


def doubt_of_unproved(algorithm: str, is_optimal: bool | None) -> str | None:
    """Why a row of a release up to 2b066b2 is not what today's search gives. A proved optimum is the same."""
    if algorithm == "exact" and not is_optimal:
        return "an earlier release did not prove them optimal, and branch and cut has changed"
    return None


def had_other_tours(algorithm: str, is_polished: bool) -> bool:
    """Whether a certificate of a release up to 2b066b2 may state a tour that today's run does not return."""
    return is_polished or algorithm == "exact"
