"""A trace as linear conditions on the weights.

The arc (u, v) has the number u·n + v. The LP may number the nodes differently from the algorithm: the
algorithm's node k is the LP's node `names[k]`.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from workbench.adversary.traces.final_choice import final_tours_of
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import ChoiceDecision, CoverDecision, Decision, Option
from workbench.errors import InputError
from workbench.tours import tour_arcs

# A sum of weights, as (arc, factor) pairs in ascending order.
Terms = tuple[tuple[int, float], ...]


class Kind(IntEnum):
    """What a condition says of its terms. The LP takes conditions in this order."""

    # Their arcs are a minimum cover of their nodes.
    MINIMUM_COVER = 0
    # With the constant, they sum to at most 0.
    NOT_POSITIVE = 1
    # They are a tour, or the left side of a claim. Of several tours, the algorithm returns the lightest.
    OUTPUT = 2
    # They are the tour T*, the point x of a lower bound, or the right side of a claim.
    REFERENCE = 3


class Condition(NamedTuple):
    """One thing that the weights must satisfy, or one of the tours that the ratio is made of."""

    kind: Kind
    terms: Terms
    constant: float = 0


def terms_of(option: Option, names: Sequence[int], period: int | None = None) -> Terms:
    """An option with its nodes renamed by `names`, and like terms collected, also those a period apart."""
    n = len(names)
    period = period or n
    factors: Counter[int] = Counter()
    for u, v, *factor in option:
        if u != v:
            # The equal arc that leaves a node of the first period.
            tail = names[u] % period
            head = (names[v] - names[u] + tail) % n
            factors[tail * n + head] += factor[0] if factor else 1
    if any(total != int(total) for total in factors.values()):
        raise InputError("the factor of an arc in an option must be a whole number")
    return tuple(sorted((arc, total) for arc, total in factors.items() if total))


def reference_condition(tour: Sequence[int], period: int | None = None) -> Condition:
    """The condition that makes this tour T*. Its nodes are the LP's."""
    return Condition(Kind.REFERENCE, terms_of(tour_arcs(tour), range(len(tour)), period))


def output_condition(tour: Sequence[int], period: int | None = None) -> Condition:
    """The condition that makes this tour the output, or one of the tours whose lightest is."""
    return Condition(Kind.OUTPUT, terms_of(tour_arcs(tour), range(len(tour)), period))


def conditions_of(
    algorithm: Algorithm,
    trace: list[Decision],
    tour: list[int],
    names: Sequence[int],
    period: int | None = None,
    seed: int | None = None,
) -> frozenset[Condition]:
    """What the weights must satisfy for `trace` to happen, and the tours whose lightest is then output."""
    outputs = final_tours_of(algorithm, trace, tour, seed)
    if outputs:
        # The LP itself takes the lightest of them, so the last choice needs no conditions.
        trace = trace[:-1]
    else:
        outputs = [tour]
    conditions = {Condition(Kind.OUTPUT, terms_of(tour_arcs(output), names, period)) for output in outputs}
    return frozenset(conditions | assumptions_of(trace, names, period))


def assumptions_of(trace: list[Decision], names: Sequence[int], period: int | None) -> set[Condition]:
    """What the weights must satisfy for `trace` to happen."""
    conditions: set[Condition] = set()
    for decision in trace:
        if isinstance(decision, CoverDecision):
            conditions.update(_of_cover(decision, names))
        else:
            conditions.update(_of_choice(decision, names, period))
    return conditions


def _of_cover(decision: CoverDecision, names: Sequence[int]) -> Iterable[Condition]:
    arcs = [arc for cycle in decision.cycles for arc in tour_arcs(cycle)]
    # Two nodes have only one cover.
    if len(arcs) > 2:
        n = len(names)
        yield Condition(Kind.MINIMUM_COVER, tuple(sorted((names[u] * n + names[v], 1) for u, v in arcs)))


def _of_choice(decision: ChoiceDecision, names: Sequence[int], period: int | None) -> Iterable[Condition]:
    """The chosen option is no worse than each other one."""
    options = [terms_of(option, names, period) for option in decision.options]
    chosen = options[decision.chosen]
    for other in set(options) - {chosen}:
        yield Condition(Kind.NOT_POSITIVE, _difference(chosen, other, decision.sign))


def _difference(first: Terms, second: Terms, sign: int) -> Terms:
    """sign·(first − second)."""
    factors = dict(first)
    for arc, factor in second:
        factors[arc] = factors.get(arc, 0) - factor
    return tuple(sorted((arc, sign * factor) for arc, factor in factors.items() if factor))
