"""What a search returns: a certificate, beside the guarantees that it is to be compared with."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from html import escape
from typing import Any

from workbench.adversary.certificates.certificate import Certificate, rounded_down, rounded_up
from workbench.adversary.certificates.verification import target_of
from workbench.adversary.claims import Sides
from workbench.adversary.question import DEFAULT_TIME_LIMIT
from workbench.adversary.simplifying.annealing import keeps_enough
from workbench.adversary.simplifying.simplify import simplify
from workbench.adversary.targets import Pair, Target, bounds_of
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import notify
from workbench.guarantees import Against, Bounds, ProvedRatio, exceeds
from workbench.instance import Instance
from workbench.numerics.covers import assignment_bound
from workbench.support.checks import check_seconds, check_whole
from workbench.support.text import FileName
from workbench.tours import tour_weight

# The values of `WorstCase.method`.
DECISIONS = "decisions"
TRACED = "traced"
BLIND = "blind"
EXHAUSTIVE = "exhaustive"
POINTS = "points"


@dataclass(frozen=True)
class WorstCase:
    """A certified lower bound on the worst case of an algorithm's implementation, a bound's gap or a claim.

    Attributes
    ----------
    certificate
        The instance and the exact ratio.
    guarantee
        The guarantee at this gamma and n, if there is one.
    upper_bound
        After a complete exhaustion: no instance of n nodes exceeds it, under any tie-break. If the
        certificate names a seed, this too holds for that seed alone.
    interrupted
        Whether Ctrl-C ended the search.
    refined_guarantee
        The best upper bound that the project can prove at this gamma and n.
    against
        What `guarantee` is relative to, or else `refined_guarantee`: "optimum" or "assignment-bound".
    method
        How it was searched for: "traced" or "blind" for a function, "decisions" on the decision object,
        "points" for a lower bound, or "exhaustive". None where no search was needed or asked for.
    why_blind
        Why the function could not be traced.
    caveat
        If the time ran out, or Ctrl-C came, so early that `ratio` says little: a sentence on that.

    Examples
    --------
    >>> import workbench as wb
    >>> case = wb.worst_case("shortcut", n=4, gamma=0.75, exhaustive=True, jobs=1)
    >>> round(case.ratio, 4), round(float(case.upper_bound), 4), case.violates_guarantee
    (1.25, 1.25, False)
    """

    certificate: Certificate
    guarantee: float | None
    upper_bound: Fraction | None = None
    interrupted: bool = False
    refined_guarantee: float | None = None
    against: Against = "optimum"
    method: str | None = None
    why_blind: str | None = None
    caveat: str | None = None
    # What was searched. A function from a notebook cannot be found again by its name.
    _target: Target | None = field(default=None, repr=False, compare=False)

    @classmethod
    def of(
        cls,
        certificate: Certificate,
        algorithm: Target,
        upper_bound: Fraction | None = None,
        interrupted: bool = False,
        **more: Any,
    ) -> "WorstCase":
        """A certificate, beside the guarantees that its algorithm has there. `more` sets attributes."""
        guaranteed = algorithm.algorithm if isinstance(algorithm, Pair) else algorithm
        if isinstance(guaranteed, Algorithm):
            guaranteed = guaranteed.chosen_for(certificate.instance)
        bounds = bounds_of(guaranteed, certificate.gamma, certificate.n)
        return cls(
            certificate,
            bounds.guarantee,
            upper_bound,
            interrupted,
            bounds.refined,
            bounds.against,
            _target=algorithm,
            **more,
        )

    def __getstate__(self) -> dict[str, Any]:
        # A pickled case must open without the user's code.
        return vars(self) | {"_target": None}

    @property
    def instance(self) -> Instance:
        """The worst instance that was found."""
        return self.certificate.instance

    @property
    def ratio(self) -> float:
        """The certified ratio, as a float. For a claim it is left / right."""
        return float(self.certificate.ratio)

    @property
    def refuted(self) -> bool:
        """Whether the instance is a counterexample to a claim. If not, the claim may still be false."""
        return self.certificate.refutes_claim

    @property
    def violates_guarantee(self) -> bool:
        """Whether the instance breaks a guarantee. If so, the code or the theorem is wrong."""
        return any(map(self._violates, self._bounds.proved))

    @property
    def is_counterexample(self) -> bool:
        """Whether it refutes a claim or violates a guarantee."""
        return self.refuted or self.violates_guarantee

    @property
    def _bounds(self) -> Bounds:
        return Bounds(self.guarantee, self.refined_guarantee, self.against)

    def _violates(self, proved: ProvedRatio) -> bool:
        if proved.against == "optimum":
            return exceeds(self.ratio, proved.ratio)
        weights = self.instance.weights
        return exceeds(tour_weight(weights, self.certificate.tour), proved.ratio * assignment_bound(weights))

    @property
    def how_searched(self) -> str | None:
        """For a function, the `method` in words."""
        if self.method == BLIND:
            return f"searched blind, since {self.why_blind}"
        return "searched by tracing" if self.method == TRACED else None

    def simplified(
        self, largest: int = 999, *, seconds: float = 30, time_limit: float | None = None
    ) -> "WorstCase":
        """A case like this one in small whole numbers, with few distinct values.

        It keeps at least 98% of the ratio, and a counterexample stays one. Where no such weights are found,
        it is the best that were, and a `Notice` says what is lost. Its nodes may be in another order.

        Parameters
        ----------
        largest
            No weight is greater.
        seconds
            The most time that it may take. Unless that runs short, the result is the same on every run.
        time_limit
            As for `worst_case`.

        Returns
        -------
        WorstCase
            With a certificate of its own.

        Raises
        ------
        AlgorithmFailed
            As `worst_case` does. Small weights have ties, which a search avoids.

        Examples
        --------
        >>> import workbench as wb
        >>> case = wb.worst_case("shortcut", n=4, gamma=0.75, exhaustive=True, jobs=1).simplified()
        >>> case.ratio, case.instance.weights.max().item()
        (1.25, 3.0)
        """
        largest = check_whole("largest", largest, 1)
        target = self._target or target_of(self.certificate)
        certificate = simplify(
            self.certificate,
            target,
            largest,
            refutes_above=self._refutes_above,
            seconds=check_seconds("seconds", seconds) or math.inf,
            time_limit=check_seconds("time_limit", time_limit) or DEFAULT_TIME_LIMIT,
        )
        # Made anew, since the guarantee of an algorithm that chooses another depends on the instance.
        simple = WorstCase.of(
            certificate,
            target,
            self.upper_bound,
            self.interrupted,
            method=self.method,
            why_blind=self.why_blind,
            caveat=self.caveat,
        )
        if self.is_counterexample and not simple.is_counterexample:
            notify(f"no counterexample with weights of at most {largest} was found; try a greater `largest`")
        elif not keeps_enough(simple.ratio, self.ratio):
            notify(
                f"with weights of at most {largest} the ratio falls from {self.ratio:.4f} "
                f"to {simple.ratio:.4f}; try a greater `largest`"
            )
        return simple

    @property
    def _refutes_above(self) -> float:
        """A greater ratio refutes the claim, or a guarantee."""
        if self.certificate.sides:
            return 1
        return min((proved.ratio for proved in self._bounds.proved), default=math.inf)

    def write(self, path: FileName) -> None:
        """Write the certificate as a JSON file."""
        self.certificate.write(path)

    def __str__(self) -> str:
        found = self.certificate
        opening = "certified ratio" if found.is_exact else "certified ratio at least"
        facts = [f"{opening} {rounded_down(found.ratio):.7f}"]
        if found.sides:
            facts = self._facts_of_claim(found.sides)
        if self.upper_bound is not None:
            facts.append(f"no instance or tie-break exceeds {rounded_up(self.upper_bound):.7f}")
        for proved in self._bounds.proved:
            stated = f"{proved.name} {proved.ratio:.7f}"
            if self._violates(proved):
                basis = "" if proved.against == "optimum" else " against the assignment bound"
                stated = f"VIOLATES the {stated}{basis}"
            facts.append(stated)
        if self.how_searched:
            facts.append(self.how_searched)
        if self.caveat:
            facts.append(self.caveat)
        return f"{found.subject}: {'; '.join(facts)}"

    def _facts_of_claim(self, sides: Sides) -> list[str]:
        verdict = "REFUTED" if self.refuted else "not refuted"
        facts = [verdict, f"left {sides.left:.12g}, right {sides.right:.12g}"]
        if sides.left > sides.right and not self.refuted:
            facts.append("the difference is too small to tell from rounding")
        if sides.has_ratio:
            facts.append(f"left / right {rounded_down(self.certificate.ratio):.7f}")
        return facts

    def _repr_html_(self) -> str:
        return f"<p>{escape(str(self))}</p>"
