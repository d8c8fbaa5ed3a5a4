"""A trace as linear conditions on the weights. The arc (u, v) has the number u·n + v."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import ChoiceDecision, CoverDecision, Decision, Decisions, Option
from workbench.errors import InputError
from workbench.tours import tour_arcs

# (arc, coefficient) pairs in ascending order.
Terms = tuple[tuple[int, int], ...]

MINIMUM_COVER, NOT_POSITIVE, OUTPUT, REFERENCE = range(4)


class Condition(NamedTuple):
    """The arcs are a minimum cover, sum to at most 0, are a tour that may be output, or are the tour T*."""

    kind: int
    terms: Terms


def terms_of(option: Option, names: Sequence[int], period: int | None = None) -> Terms:
    """An option with its nodes renamed by `names`, and like terms collected, also those a period apart."""
    n = len(names)
    period = period or n
    sums: Counter[int] = Counter()
    for u, v, *factor in option:
        if u != v:
            tail = names[u] % period
            sums[tail * n + (names[v] - names[u] + tail) % n] += factor[0] if factor else 1
    if any(factor != int(factor) for factor in sums.values()):
        raise InputError("the factor of an arc in an option must be a whole number")
    return tuple(sorted(item for item in sums.items() if item[1]))


def cycle_terms(cycles: Iterable[Sequence[int]], names: Sequence[int]) -> Terms:
    n = len(names)
    return tuple(sorted((names[u] * n + names[v], 1) for cycle in cycles for u, v in tour_arcs(cycle)))


def reference_condition(tour: Sequence[int], period: int | None = None) -> Condition:
    return Condition(REFERENCE, terms_of(tour_arcs(tour), range(len(tour)), period))


def conditions_of(
    algorithm: Algorithm,
    trace: list[Decision],
    tour: list[int],
    names: Sequence[int],
    period: int | None = None,
) -> frozenset[Condition]:
    """What the weights must satisfy for `trace` to happen, and the tours whose lightest is then output."""
    finalists = _finalists(algorithm, trace, tour)
    conditions = {
        Condition(OUTPUT, terms_of(tour_arcs(finalist), names, period)) for finalist in finalists or [tour]
    }
    for decision in trace[:-1] if finalists else trace:
        if isinstance(decision, CoverDecision):
            if sum(map(len, decision.cycles)) > 2:
                conditions.add(Condition(MINIMUM_COVER, cycle_terms(decision.cycles, names)))
            continue
        options = [terms_of(option, names, period) for option in decision.options]
        for other in set(options):
            if difference := _difference(options[decision.chosen], other, decision.sign):
                conditions.add(Condition(NOT_POSITIVE, difference))
    return frozenset(conditions)


def _difference(first: Terms, second: Terms, sign: int) -> Terms:
    sums = dict(first)
    for arc, factor in second:
        sums[arc] = sums.get(arc, 0) - factor
    return tuple(sorted((arc, sign * factor) for arc, factor in sums.items() if factor))


def _finalists(algorithm: Algorithm, trace: list[Decision], tour: list[int]) -> list[list[int]]:
    """The tours of the last decision, if it only picks the lightest of them to return. One LP covers all."""
    last, n = trace[-1] if trace else None, len(tour)
    if not isinstance(last, ChoiceDecision) or last.sign < 0:
        return []
    answers = [
        decision.cycles if isinstance(decision, CoverDecision) else decision.chosen for decision in trace
    ]
    finalists = []
    for chosen, option in enumerate(last.options):
        if len(option) != n:
            return []
        try:
            finalists.append(
                tour if chosen == last.chosen else algorithm.decide(_Replay(n, [*answers[:-1], chosen]))
            )
        except _AskedMore:
            return []
        if sorted(option) != sorted(tour_arcs(finalists[-1])):
            return []
    return finalists


class _AskedMore(BaseException):
    """No `except Exception` in an algorithm may catch this."""


class _Replay(Decisions):
    def __init__(self, n: int, answers: list[tuple[tuple[int, ...], ...] | int]) -> None:
        super().__init__(n)
        self._answers = iter(answers)

    def _cover(self, nodes: list[int]) -> list[list[int]]:
        if not isinstance(answer := next(self._answers, None), tuple):
            raise _AskedMore
        return list(map(list, answer))

    def _choose(self, options: list[Option], sign: int) -> int:
        if not isinstance(answer := next(self._answers, None), int):
            raise _AskedMore
        return answer
