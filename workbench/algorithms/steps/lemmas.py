"""The bounds of docs/proofs.md that several algorithms share. They are our own, and not peer-reviewed.

OPT is the weight of an optimal tour. K bounds the ratio of every tour; see `guarantees.any_tour`.
"""

from collections.abc import Callable

from workbench.guarantees import any_tour

# A recursion that halves the nodes is never deeper.
_DEEPEST = 40


def induced_tours(gamma: float, sets: int) -> float:
    """s(P) of Lemma B, 1 + γ² + … + γᴾ: that many disjoint sets have tours of s(P)·OPT together."""
    return 1 + gamma**2 * (1 - gamma ** (sets - 1)) / (1 - gamma)


def unrolled(gamma: float, share: float, last_level: Callable[[float, float], float]) -> float:
    """The ratio that follows from w(tour) ≤ share·w(C) + (γ/2)·(w(T₁) + w(T₂)), unrolled to the best depth.

    C is the cover of a call, and T₁ and T₂ are the tours of its two recursive calls. `last_level` bounds the
    tours of one depth together, from the bound on their covers and from K.
    """
    K = any_tour(gamma)
    best = K
    paid_above = 0.0
    for depth in range(_DEEPEST):
        if paid_above >= best:
            break
        covers = min(induced_tours(gamma, 2**depth), K)
        factor = (gamma / 2) ** depth
        best = min(best, paid_above + factor * last_level(covers, K))
        paid_above += factor * share * covers
    return best


def halvings(gamma: float, n: int) -> float:
    """⌊log₂ n⌋: on a metric, the ratio of a recursion that pays one cover to halve the nodes."""
    return max(1, n.bit_length() - 1)
