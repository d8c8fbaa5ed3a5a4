"""What a search is asked, with the checks that need no work."""

from dataclasses import dataclass, replace
from fractions import Fraction

from workbench.adversary.certificates.certificate import Subject
from workbench.adversary.claims import Claim
from workbench.adversary.cone import Cone
from workbench.adversary.objectives import Objective, objective_of
from workbench.adversary.search.guard import Calls
from workbench.adversary.targets import LowerBound, Pair, Target, algorithms_in, bounds_of
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.requirements import check_size_for
from workbench.errors import Declined, InputError
from workbench.exact.held_karp import table_bytes
from workbench.support.checks import check_periodic_size
from workbench.support.memory import check_memory

# The seconds after which one call of an algorithm counts as hanging, unless the user says otherwise.
DEFAULT_TIME_LIMIT = 10.0
_MOST_EXHAUSTIVE_NODES = 6
# An LP cannot work with a larger gamma. The weights of this one obey each larger one too.
_LARGEST_LP_GAMMA = 1000


@dataclass(frozen=True)
class Question:
    """How bad can `target` be on Δ(γ) weights with n nodes? The fields are `worst_case`'s arguments."""

    target: Target
    n: int
    gamma: Fraction
    period: int | None = None
    wants_symmetric: bool = False
    algorithm_seed: int = 0
    time_limit: float = DEFAULT_TIME_LIMIT

    @property
    def needs_symmetric(self) -> bool:
        """Whether the target takes no other weights."""
        return any(algorithm.facts.symmetric for algorithm in algorithms_in(self.target))

    @property
    def symmetric(self) -> bool:
        """Whether only symmetric weights are tried."""
        return self.wants_symmetric or self.needs_symmetric

    @property
    def cone(self) -> Cone:
        """The weights that are tried."""
        return Cone(self.n, min(float(self.gamma), _LARGEST_LP_GAMMA), self.period, self.symmetric)

    @property
    def objective(self) -> Objective:
        """What is run on each instance. A search on a lower bound has none."""
        assert not isinstance(self.target, LowerBound)
        return objective_of(self.target, self.gamma)

    @property
    def runs_users_code(self) -> bool:
        """Whether a search calls a function that is not built in."""
        return not isinstance(self.target, LowerBound) and not self.objective.is_built_in

    @property
    def calls(self) -> Calls:
        """What a guard has to know."""
        name = self.target.name if isinstance(self.target, LowerBound) else self.objective.name
        return Calls(name, self.n, self.time_limit)

    @property
    def subject(self) -> Subject:
        """That of its certificate. If the target turns out to need no seed, the certificate names none."""
        return Subject(self.target.name, self.n, self.gamma, self.symmetric, self.algorithm_seed)

    @property
    def is_trivial(self) -> bool:
        """Whether all instances have the same ratio, so that equal weights are as bad as any."""
        if isinstance(self.target, Claim):
            return self.gamma == Fraction(1, 2)
        if isinstance(self.target, Pair) and self.target.algorithm == self.target.against:
            return True
        most_nodes = 3 if self.symmetric or isinstance(self.target, LowerBound) else 2
        return self.n <= most_nodes or self.gamma == Fraction(1, 2)

    def against_optimum(self) -> "Question":
        """The question of a pair's first algorithm alone, on the same weights."""
        assert isinstance(self.target, Pair)
        return replace(self, target=self.target.algorithm, wants_symmetric=self.symmetric)

    def check(self, exhaustive: bool) -> None:
        """Raise `InputError` for a search that is too large, or whose options do not go together."""
        if isinstance(self.target, LowerBound):
            self._check_for_bound(self.target)
        if isinstance(self.target, Claim) and self.n < 3:
            raise InputError(f"a search on a claim needs triangles, and so at least 3 nodes; n is {self.n}")
        for algorithm in algorithms_in(self.target):
            check_size_for(algorithm, self.n)
        # A guarantee that cannot be evaluated must not cost a finished search.
        bounds_of(self.target, self.gamma, self.n)
        if exhaustive:
            self._check_for_exhaustion()
        if self.period is None:
            self._check_for_held_karp()
        elif self.n % self.period != 0:
            raise InputError(f"the period {self.period} does not divide n = {self.n}")
        else:
            check_periodic_size(self.n, self.period)

    def _check_for_bound(self, bound: LowerBound) -> None:
        if self.period is not None:
            raise InputError(f"the gap of the {bound.label} needs the optimum, so its search takes no period")
        if not bound.needs_cuts and self.gamma >= 1 and not self.is_trivial:
            raise InputError(
                f"for gamma >= 1 the {bound.label} has no worst case: it can be 0 where the optimum is not"
            )

    def _check_for_exhaustion(self) -> None:
        if isinstance(self.target, Claim | Pair):
            raise InputError("an exhaustive search is for one algorithm against the optimum")
        if not isinstance(self.target, Algorithm) or not self.target.is_traceable:
            raise InputError(
                "an exhaustive search tries every answer of the decision object, "
                f"and {self.target.name} does not rest on those alone"
            )
        if self.n > _MOST_EXHAUSTIVE_NODES:
            raise InputError(
                f"an exhaustive search is limited to n = {_MOST_EXHAUSTIVE_NODES}, and n is {self.n}"
            )
        if self.period is not None:
            raise InputError("an exhaustive search covers all weights, and takes no period")
        if self.gamma > _LARGEST_LP_GAMMA:
            raise InputError(f"an exhaustive search is limited to gamma = {_LARGEST_LP_GAMMA}")

    def _check_for_held_karp(self) -> None:
        try:
            check_memory("held-karp", self.n, table_bytes(self.n))
        except Declined as error:
            advice = (
                "" if isinstance(self.target, LowerBound) else "; a search with a period needs no optimum"
            )
            raise InputError(f"n is too large to certify: {error}{advice}") from None
