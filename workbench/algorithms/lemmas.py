"""The bounds of docs/proofs.md. They are the project's own, and not peer-reviewed."""

from collections.abc import Callable

from workbench.guarantees import Guarantee

_DEEPEST = 40


def any_tour(gamma: float) -> float:
    """K of Lemma A: no tour of a Δ(γ) instance weighs more than K·OPT.

    >>> any_tour(0.75)
    3.0
    """
    return max(gamma, 1 - gamma + gamma**3) / (1 - gamma)


EVERY_TOUR = Guarantee("max(γ, 1−γ+γ³)/(1−γ)", any_tour)


def induced_tours(gamma: float, sets: int) -> float:
    """s(P) of Lemma B, 1 + γ² + … + γᴾ: that many disjoint sets have tours of s(P)·OPT together."""
    return 1 + gamma**2 * (1 - gamma ** (sets - 1)) / (1 - gamma)


def unrolled(gamma: float, share: float, last_level: Callable[[float, float], float]) -> float:
    """The best depth to stop unrolling w(tour) ≤ share·w(C) + (γ/2)·(w(T₁) + w(T₂)).

    `last_level` bounds the tours of one depth together, from the bound on their covers and from K.
    """
    ceiling = best = any_tour(gamma)
    above = 0.0
    for depth in range(_DEEPEST):
        if above >= best:
            break
        covers, factor = min(induced_tours(gamma, 2**depth), ceiling), (gamma / 2) ** depth
        best = min(best, above + factor * last_level(covers, ceiling))
        above += factor * share * covers
    return best


def halvings(gamma: float, n: int) -> float:
    """⌊log₂ n⌋: on a metric, the ratio of a recursion that pays one cover to halve the nodes."""
    return max(1, n.bit_length() - 1)
