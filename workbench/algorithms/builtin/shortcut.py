"""SHORTCUT, by Bläser, Manthey and Sgall (2004)."""

from collections.abc import Callable
from itertools import pairwise

from workbench.algorithms.decisions import Decisions
from workbench.algorithms.steps.cycles import opened
from workbench.algorithms.steps.lemmas import halvings, unrolled
from workbench.guarantees import ExactGuarantee, Guarantee, any_tour
from workbench.plugins.declaration import algorithm
from workbench.tours import rotated, tour_arcs

# The root of γ + γ³ = 1, rounded down. Up to there the family `circulant` reaches R.
_EXACT_UP_TO = 0.6823278


def _refined(gamma: float) -> float:
    """The lesser of Theorems 4 and 10 in docs/proofs.md."""
    R = 1 / 2 + (gamma + 2 * gamma**2) / 4 + any_tour(gamma) / 4
    deeper = unrolled(gamma, share=(1 + gamma) / 2, last_depth=lambda covers, prices: (covers + prices) / 2)
    return min(R, deeper)


@algorithm(
    label="SHORTCUT",
    source="Bläser, Manthey and Sgall 2004",
    guarantee=Guarantee("(1+γ)/(2−γ−γ³)", lambda g: (1 + g) / (2 - g - g**3)),
    refined=ExactGuarantee(
        "1/2 + (γ + 2γ²)/4 + γ/(4(1−γ)), exact up to γ = 0.6823, or Theorem 10 of docs/proofs/near-one.md; "
        "on any metric ⌊log₂ n⌋",
        _refined,
        halvings,
        exact_up_to=_EXACT_UP_TO,
    ),
    decisions=True,
    style={"color": "#000000", "linestyle": "-", "linewidth": 1.6, "marker": "o"},
    rank=1,
    revision=1,
)
def shortcut(decisions: Decisions) -> list[int]:
    """A tour within (1+γ)/(2−γ−γ³) of the optimum on a Δ(γ) instance, in O(n³) time.

    1. Find a minimum cycle cover C. A single cycle is the answer.
    2. Number each cycle from the head of its lightest arc. Odd places form V₁ and even places V₂; the first
       places form V̄₁ and the second places V̄₂.
    3. Recurse on V₁ and V₂, for tours T₁ and T₂.
    4. The Euler tour E_p follows T_p, and goes round the cycle of each node of V̄_p.
    5. A node of V_p occurs twice on E_p. H_p1 keeps one occurrence and H_p2 the other.
    6. The lightest of the four H_pq is the answer.

    Each level with more than one cycle notes `nodes`, `C`, `V`, `V_bar`, `T`, `E`, `H` and `tour`.

    References
    ----------
    M. Bläser, B. Manthey and J. Sgall, An improved approximation algorithm for the asymmetric TSP with
    strengthened triangle inequality, 2004, Section 2.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.solve(wb.generate("pairs", n=4, gamma=0.75), "shortcut").weight
    8.0
    """
    return _shortcut(decisions, list(range(decisions.n)))


def _shortcut(decisions: Decisions, nodes: list[int]) -> list[int]:
    return shortcut_level(decisions, nodes, lambda side: _shortcut(decisions, side))


def shortcut_level(
    decisions: Decisions, nodes: list[int], tour_of: Callable[[list[int]], list[int]]
) -> list[int]:
    """Steps 1 to 6 on `nodes`, where `tour_of` gives the tours of step 3."""
    # Step 1
    cover = decisions.cycle_cover(nodes)
    if len(cover) == 1:
        return cover[0]

    # Step 2
    C = [opened(cycle, decisions.lightest) for cycle in cover]
    V = [sorted(v for cycle in C for v in cycle[p::2]) for p in (0, 1)]
    V_bar = [{cycle[p]: cycle for cycle in C} for p in (0, 1)]

    # Step 3
    T = [tour_of(V_p) for V_p in V]

    E = []
    H = []
    for T_p, V_bar_p in zip(T, V_bar, strict=True):
        from_u1 = _from_u1(decisions, T_p, V_bar_p)
        # Step 4
        E_p = _euler_tour(from_u1, V_bar_p)
        E.append([v for v, _ in E_p])
        # Step 5
        H += _two_tours(E_p, from_u1, V_bar_p)

    # Step 6
    tour = H[decisions.lightest(map(tour_arcs, H))]
    decisions.note(nodes=nodes, C=C, V=V, V_bar=[sorted(bar) for bar in V_bar], T=T, E=E, H=H, tour=tour)
    return tour


def _from_u1(decisions: Decisions, T_p: list[int], V_bar_p: dict[int, list[int]]) -> list[int]:
    """Step 5(a): T_p, listed as u₁, …, u_k."""
    u = min((v for v in T_p if v not in V_bar_p), default=None)
    if u is None:
        return rotated(T_p, min(T_p))
    from_u = rotated(T_p, u)
    incident = sorted([(from_u[-1], u), (u, from_u[1])])
    _, u_1 = incident[decisions.lightest([[arc] for arc in incident])]
    return rotated(T_p, u_1)


def _euler_tour(T_p: list[int], V_bar_p: dict[int, list[int]]) -> list[tuple[int, bool]]:
    """E_p, as a list of occurrences. Each is a node, and whether E_p leaves it by an arc of T_p."""
    E_p: list[tuple[int, bool]] = []
    for u in T_p:
        if u in V_bar_p:
            E_p += [(v, False) for v in rotated(V_bar_p[u], u)]
        E_p.append((u, True))
    return E_p


def _two_tours(E_p: list[tuple[int, bool]], T_p: list[int], V_bar_p: dict[int, list[int]]) -> list[list[int]]:
    """H_p1 and H_p2, for T_p listed from u₁."""
    # Step 5(b). `omits[u]` is the tour, 0 for H_p1 and 1 for H_p2, that omits the occurrence left by T_p.
    omits = {T_p[0]: 0}

    # Step 5(c). The tour that keeps the tail of (u_{i−1}, u_i) omits the occurrence of u_i that the arc
    # enters. For a node of V̄_p that one is left by C; for any other it is the one left by T_p.
    for before, u in pairwise(T_p):
        keeps_tail = 1 - omits[before]
        omits[u] = 1 - keeps_tail if u in V_bar_p else keeps_tail

    # Each occurrence of a node of V_p goes to one tour. The other nodes occur once, and go to both.
    H_p: list[list[int]] = [[], []]
    for v, left_by_T in E_p:
        if v not in omits:
            H_p[0].append(v)
            H_p[1].append(v)
        elif left_by_T:
            H_p[1 - omits[v]].append(v)
        else:
            H_p[omits[v]].append(v)
    return H_p
