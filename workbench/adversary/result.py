"""What a search returns: a certificate, beside the guarantees that it is to be compared with."""

from dataclasses import dataclass
from fractions import Fraction
from html import escape
from typing import Any

from workbench.adversary.certificates.certificate import Certificate, rounded_down, rounded_up
from workbench.adversary.targets import Pair, Target, bounds_of
from workbench.algorithms.algorithm import Algorithm
from workbench.guarantees import Against, Bounds, ProvedRatio, exceeds
from workbench.instance import Instance
from workbench.numerics.covers import assignment_bound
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
    """A certified lower bound on the worst case of an algorithm's implementation, or of a bound's gap.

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
        if isinstance(algorithm, Pair):
            algorithm = algorithm.algorithm
        if isinstance(algorithm, Algorithm):
            algorithm = algorithm.chosen_for(certificate.instance)
        bounds = bounds_of(algorithm, certificate.gamma, certificate.n)
        return cls(
            certificate, bounds.guarantee, upper_bound, interrupted, bounds.refined, bounds.against, **more
        )

    @property
    def instance(self) -> Instance:
        """The worst instance that was found."""
        return self.certificate.instance

    @property
    def ratio(self) -> float:
        """The certified ratio, as a float."""
        return float(self.certificate.ratio)

    @property
    def violates_guarantee(self) -> bool:
        """If so, the code or the theorem is wrong."""
        return any(map(self._violates, self._bounds.proved))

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

    def write(self, path: FileName) -> None:
        """Write the certificate as a JSON file."""
        self.certificate.write(path)

    def __str__(self) -> str:
        found = self.certificate
        opening = "certified ratio" if found.is_exact else "certified ratio at least"
        facts = [f"{opening} {rounded_down(found.ratio):.7f}"]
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

    def _repr_html_(self) -> str:
        return f"<p>{escape(str(self))}</p>"
