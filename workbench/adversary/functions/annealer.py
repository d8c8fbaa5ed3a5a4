"""What the annealers on a function share."""

from abc import abstractmethod

from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.functions.calls import Caller
from workbench.adversary.functions.changes import Changes, Trial
from workbench.adversary.objectives import Answer, score_of
from workbench.adversary.search.case import Case
from workbench.adversary.search.method import Annealer
from workbench.adversary.search.references import ReferenceMoves

# It breaks exact ties, and none that earlier noise has broken.
_GENTLE_NOISE = 1e-10
# A search spends this share of its calls on random instances.
_RANDOM_SHARE = 0.25
# One that sets out afresh begins with this many.
RANDOM_AT_FIRST = 100


class FunctionAnnealer(Annealer):
    """Its states are instances on which the function has run. Each call may set a record."""

    def __init__(self, caller: Caller, cone: Cone, rng: Generator) -> None:
        super().__init__(cone, rng)
        self._caller = caller
        self._changes = Changes(cone, rng)
        self._reference_moves = ReferenceMoves(cone, rng).weighted()
        self._random_calls = 0

    @property
    def _excess(self) -> float:
        """Only a ratio to the optimum starts at 1. Any other is taken to vary by as large a share."""
        if self._caller.objective.is_against_optimum:
            return super()._excess
        return self.ratio * self._cone.scale / 2

    def _score(self, trial: Trial, answer: Answer | None) -> float:
        """The objective's value for an answer on a trial, or 0 if the function declined."""
        ratio = score_of(answer, trial.weights, trial.reference)
        if self._is_record(ratio):
            self.best = Case(trial.weights, trial.reference, ratio, self._cone.period)
        return ratio

    def _tried(self, trial: Trial) -> float:
        """Run the function, and return the objective's value."""
        return self._score(trial, self._caller.answer(trial.weights))

    @abstractmethod
    def go_to(self, trial: Trial, cutoff: float) -> None:
        """Take the state that a trial leads to, unless its ratio is below the cutoff."""

    def _try_random_instances(self, at_least: int = 0) -> None:
        """Try as many as are due, and go to the best if it beats the present state.

        Some functions have the same ratio on most instances, and then no small change shows the way up.
        """
        best = None
        best_ratio = self.ratio
        while self._random_calls < max(at_least, _RANDOM_SHARE * self._caller.count):
            self._random_calls += 1
            trial = self._changes.random_trial()
            ratio = self._tried(trial)
            if ratio > best_ratio:
                best = trial
                best_ratio = ratio
        if best:
            self.go_to(best, cutoff=self.ratio)

    def _trial_from(self, case: Case) -> Trial:
        """A case's weights may be any. A shift keeps their trace, and the closure their spread."""
        shifted = self._cone.shifted(case.weights)
        if not case.ratio:
            weights = shifted if self._rng.random() < 0.5 else case.weights
            return self._changes.in_cone(weights, case.reference)
        # It may owe its ratio to the way in which its ties are broken.
        self._tried(self._changes.in_cone(shifted, case.reference, noise=0))
        return self._changes.in_cone(shifted, case.reference, noise=_GENTLE_NOISE)

    def _other_reference(self, trial: Trial) -> list[int]:
        move = self._reference_moves[self._random_below(len(self._reference_moves))]
        return move(trial.reference, trial.weights)
