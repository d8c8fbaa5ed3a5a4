"""Many algorithms end by returning the lightest of a few tours.

One LP then covers all answers to that choice.
"""

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import (
    LIGHTEST,
    ChoiceDecision,
    CoverDecision,
    Decision,
    Decisions,
    Option,
)
from workbench.algorithms.running import decide
from workbench.errors import Declined
from workbench.tours import tour_arcs


def final_tours_of(
    algorithm: Algorithm, trace: list[Decision], tour: list[int], seed: int | None
) -> list[list[int]]:
    """The tours of the last decision, if it only picks the lightest of them to return; otherwise none.

    That is found out by running the algorithm again with each other answer.
    """
    n = len(tour)
    last = trace[-1] if trace else None
    if not isinstance(last, ChoiceDecision) or last.sign != LIGHTEST:
        return []
    final_tours = []
    for index, option in enumerate(last.options):
        if len(option) != n:
            return []
        returned = tour
        if index != last.chosen:
            other_answer = ChoiceDecision(last.options, index, last.sign)
            try:
                returned = decide(algorithm, _Replay(n, [*trace[:-1], other_answer]), seed)
            except (_AskedMore, Declined):
                return []
        if sorted(option) != sorted(tour_arcs(returned)):
            return []
        final_tours.append(returned)
    return final_tours


class _AskedMore(BaseException):
    """The trace has no answer to a question. No `except Exception` in an algorithm may catch this."""


class _Replay(Decisions):
    """Gives the answers of a trace, in order."""

    def __init__(self, n: int, trace: list[Decision]) -> None:
        super().__init__(n)
        self._remaining = iter(trace)

    def _cover(self, nodes: list[int]) -> list[list[int]]:
        decision = next(self._remaining, None)
        if not isinstance(decision, CoverDecision):
            raise _AskedMore
        return [list(cycle) for cycle in decision.cycles]

    def _choose(self, options: list[Option], sign: int) -> int:
        decision = next(self._remaining, None)
        if not isinstance(decision, ChoiceDecision):
            raise _AskedMore
        return decision.chosen
