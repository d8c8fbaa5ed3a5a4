"""Plain annealing on the weights and T*. It needs nothing of a function but its tours."""

from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.functions.calls import Caller
from workbench.adversary.functions.changes import Changes, Trial
from workbench.adversary.search.case import Case
from workbench.adversary.search.method import Annealer
from workbench.adversary.search.references import ReferenceMoves

# A step makes this many small changes, to take about as long as one with an LP.
_CHANGES_A_STEP = 20
# A small change loses less than a new trace does, so it needs less heat.
_COOLER_BY = 5
# It breaks exact ties, and none that earlier noise has broken.
_GENTLE_NOISE = 1e-10


class FunctionAnnealer(Annealer):
    """What the annealers on a function share. Each call may set a record, whatever it was made for."""

    def __init__(self, caller: Caller, cone: Cone, rng: Generator) -> None:
        super().__init__(cone, rng)
        self._caller = caller
        self._changes = Changes(cone, rng)
        self._reference_moves = ReferenceMoves(cone, rng).weighted()

    def _ratio(self, trial: Trial, tour: list[int] | None) -> float:
        """That of the function's tour on a trial, or 0 if it declined."""
        ratio = trial.ratio_of(tour) if tour else 0.0
        if self._is_record(ratio):
            self.best = Case(trial.weights, trial.reference, ratio, self._cone.period)
        return ratio

    def _tried(self, trial: Trial) -> float:
        """Run the function, and return its ratio."""
        return self._ratio(trial, self._caller.tour(trial.weights))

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


class RandomWalk(FunctionAnnealer):
    """Its state is a trial."""

    _trial: Trial

    def start(self, case: Case) -> None:
        """Its ratio is that of the weights as they are."""
        self._go_to(self._trial_from(case), cutoff=self.ratio)

    def step(self, temperature: float) -> None:
        """One change to T*, and some to the weights."""
        temperature /= _COOLER_BY
        if self._reference_moves:
            other = self._changes.in_cone(self._trial.weights, self._other_reference(self._trial))
            self._go_to(other, self._cutoff(temperature))
        for _ in range(_CHANGES_A_STEP):
            self._go_to(self._changes.any_change(self._trial), self._cutoff(temperature))

    def _go_to(self, trial: Trial, cutoff: float) -> None:
        ratio = self._tried(trial)
        if ratio > max(cutoff, 0):
            self._trial = trial
            self.ratio = ratio
