"""Plain annealing on the weights. It needs nothing of a function but its answers, and few of those."""

from workbench.adversary.functions.annealer import RANDOM_AT_FIRST, FunctionAnnealer
from workbench.adversary.functions.changes import Trial
from workbench.adversary.search.case import Case

# A step makes this many small changes, to take about as long as one with an LP.
_CHANGES_A_STEP = 20
# A small change loses less than a new trace does, so it needs less heat.
_COOLER_BY = 5


class RandomWalk(FunctionAnnealer):
    """Its state is a trial."""

    _trial: Trial

    def start(self, case: Case) -> None:
        """Its ratio is that of the weights as they are."""
        self.go_to(self._trial_from(case), cutoff=self.ratio)
        if not case.ratio:
            self._try_random_instances(at_least=RANDOM_AT_FIRST)

    def step(self, temperature: float) -> None:
        """A jump to a random instance if that is better, a change to T*, and some to the weights."""
        temperature /= _COOLER_BY
        self._try_random_instances()
        if self._reference_moves:
            other = self._changes.in_cone(self._trial.weights, self._other_reference(self._trial))
            self.go_to(other, self._cutoff(temperature))
        for _ in range(_CHANGES_A_STEP):
            self.go_to(self._changes.any_change(self._trial), self._cutoff(temperature))

    def go_to(self, trial: Trial, cutoff: float) -> None:
        """The state is the trial itself, with a light T*."""
        trial = self._changes.with_light_reference(trial)
        ratio = self._tried(trial)
        if ratio > max(cutoff, 0):
            self._trial = trial
            self.ratio = ratio
