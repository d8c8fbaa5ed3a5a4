"""Checking a certificate, in whole numbers and without any LP.

`accepted` is the only judge: for `verify`, for an atlas, for an earlier output, and for a search's result.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workbench.adversary.certificates.certificate import MAX_TOTAL, Certificate
from workbench.adversary.certificates.feasibility import check_point
from workbench.adversary.certificates.reading import read_certificate
from workbench.adversary.claims import Claim, Sides
from workbench.adversary.functions.calls import ask
from workbench.adversary.objectives import Objective, Tours, objective_of
from workbench.adversary.targets import (
    LOWER_BOUNDS,
    LowerBound,
    Pair,
    Target,
    algorithms_in,
    paired,
    resolve_target,
)
from workbench.algorithms.algorithm import Algorithm, AlgorithmLike
from workbench.algorithms.labels import may_name_a_users_function
from workbench.errors import Declined, InputError, InvalidTour, WrongCertificate, located
from workbench.exact.held_karp import held_karp
from workbench.instance import Instance
from workbench.isolation.imports import limited_imports
from workbench.isolation.sandbox import Pool
from workbench.legacy.errata import had_other_tours
from workbench.plugins.names import without
from workbench.support.checks import check_seconds
from workbench.support.matrices import check_divisor
from workbench.support.text import FileName
from workbench.tours import Indices, Weights, checked_tour

# The seconds after which a user's algorithm counts as hanging. It is called only once, and can have long.
DEFAULT_TIME_LIMIT = 30.0
# Earlier formats have no key for a seed. Their releases ran every algorithm with the seed 0.
_FORMATS_WITHOUT_SEED = (1, 2)
# The sides of a claim may differ by this share from those that its certificate states.
_DRIFT = 1e-12


def verify(
    certificate: Certificate | FileName,
    algorithm: AlgorithmLike | None = None,
    *,
    time_limit: float | None = None,
    against: AlgorithmLike | None = None,
) -> Certificate:
    """Check all that a certificate states, in exact arithmetic. This runs the functions that it names.

    Your own algorithm or claim runs in a process of its own. For a lower bound, nothing of anyone's is run.
    The certificate of a refuted claim is valid like any other, and its ratio is above 1.

    Parameters
    ----------
    certificate
        A `Certificate`, or its file.
    algorithm
        The algorithm or claim to run instead, such as a function from a notebook. Without it, a user's file
        is looked for beside the certificate and then in the current folder.
    time_limit
        The seconds after which your own algorithm counts as hanging; by default 30.
    against
        As `algorithm`, for the second algorithm of a certificate that has two.

    Returns
    -------
    Certificate
        The one that was checked.

    Raises
    ------
    WrongCertificate
        If something that it states is false. The message says which.
    AlgorithmFailed
        If the algorithm raises, hangs, dies or returns no tour.
    InputError
        If the file is no certificate, or the algorithm cannot be found.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.worst_case("shortcut", n=4, gamma="3/4", exhaustive=True, jobs=1).write("shortcut.json")
    >>> round(float(wb.verify("shortcut.json").ratio), 4)
    1.25
    """
    with Pool() as pool:
        return verified(certificate, algorithm, against, pool, time_limit).certificate


class Verified(NamedTuple):
    """A certificate that holds, and the target that it was checked for."""

    certificate: Certificate
    target: Target


def verified(
    source: Certificate | FileName,
    instead: AlgorithmLike | None,
    against: AlgorithmLike | None,
    pool: Pool,
    time_limit: float | None,
) -> Verified:
    """As `verify`, with the sandboxes of `pool`."""
    seconds = check_seconds("time_limit", time_limit) or DEFAULT_TIME_LIMIT

    def checked(certificate: Certificate, folder: Path) -> Verified:
        with limited_imports(seconds):
            target = target_of(certificate, folder, instead, against)
        try:
            return Verified(accepted(certificate, target, pool, seconds), target)
        except WrongCertificate as error:
            given = (instead, against)
            named = [
                each.name for each, own in zip(algorithms_in(target), given, strict=False) if own is None
            ]
            doubtful = list(filter(may_name_a_users_function, named))
            if not doubtful:
                raise
            advice = f"that is the built-in {doubtful[0]}; for your own, give the algorithm yourself"
            raise WrongCertificate(f"{error}; {advice}") from None

    if isinstance(source, Certificate):
        return checked(source, Path())
    certificate = read_certificate(source)
    with located(source):
        return checked(certificate, Path(source).parent)


def accepted(certificate: Certificate, target: Target, pool: Pool, time_limit: float) -> Certificate:
    """The certificate, if all that it states is true of `target`. Raises as `verify` does.

    One of an early format gets the seed that it leaves unsaid.
    """
    check_shape(certificate)
    if not isinstance(target, _kind_of_target(certificate)):
        raise InputError(f"a certificate for {certificate.name} cannot be checked for {target.name}")
    if isinstance(target, LowerBound):
        _check_gap(certificate, target)
    else:
        certificate = _with_checked_run(
            certificate, objective_of(target, certificate.gamma), pool, time_limit
        )
    if certificate.optimal_tour is not None:
        claimed = certificate.weigh(certificate.optimal_tour)
        optimum = certificate.weigh(optimal_tour_of(tuple(map(tuple, certificate.weights))))
        if claimed != optimum:
            raise WrongCertificate(f"optimal_tour weighs {claimed}, but the optimum is {optimum}")
    return certificate


# A search checks the certificate that it has just made, and Held–Karp may take minutes.
@lru_cache(maxsize=4)
def optimal_tour_of(weights: tuple[tuple[int, ...], ...]) -> tuple[int, ...]:
    """By Held–Karp, which is exact on a certificate's whole numbers."""
    return tuple(held_karp(Instance(weights).weights))


def _kind_of_target(certificate: Certificate) -> type:
    if certificate.point is not None:
        return LowerBound
    if certificate.sides:
        return Claim
    return Pair if certificate.against else Algorithm


def target_of(
    certificate: Certificate,
    folder: Path = Path(),
    instead: AlgorithmLike | None = None,
    against: AlgorithmLike | None = None,
) -> Target:
    """What a certificate names, unless `instead` or `against` is given in the place of that."""
    if instead is None:
        if certificate.sides and ":" not in without(certificate.algorithm):
            raise InputError(
                f"the claim {certificate.algorithm} is in no file; give the function yourself (-a)"
            )
        instead = _named(certificate.algorithm, folder, "-a")
    if against is None and certificate.against:
        against = _named(certificate.against, folder, "--against")
    return paired(resolve_target(instead), against)


def _named(name: str, folder: Path, option: str) -> Any:
    """A user's file is looked for in `folder`, and then in the current one."""
    place, _, _ = without(name).rpartition(":")
    if not place:
        return name
    is_module = not place.endswith(".py")
    file = f"{place}.py" if is_module else place
    if (folder / file).is_file():
        return resolve_target(name, folder)
    if is_module and not Path(file).is_file():
        # A stranger's certificate must not get to call into whatever is installed here.
        raise InputError(
            f"it names the module {place!r}; if you trust it, give the algorithm yourself ({option})"
        )
    return name


def check_shape(certificate: Certificate) -> None:
    """The checks that need no algorithm. They say nothing of the ratio, and suffice for a search's start."""
    _check_weights(certificate)
    reference = _tour(certificate, certificate.reference_key)
    if certificate.weigh(reference) == 0 and certificate.n > 1:
        raise WrongCertificate(f"{certificate.reference_key} weighs 0, so there is no ratio")
    check_divisor(certificate.divisor)
    _check_symmetry_and_period(certificate)
    if certificate.algorithm in LOWER_BOUNDS:
        check_point(certificate, LOWER_BOUNDS[certificate.algorithm])
    elif certificate.point is not None:
        raise WrongCertificate(f"it has a point, and {certificate.algorithm} is no lower bound")


def _check_symmetry_and_period(certificate: Certificate) -> None:
    weights = certificate.instance.weights
    if certificate.symmetric and (weights != weights.T).any():
        u, v = np.argwhere(weights != weights.T)[0]
        raise WrongCertificate(f"the weights are not symmetric: w({u},{v}) is not w({v},{u})")
    if certificate.period and not _has_period(weights, certificate.period):
        raise WrongCertificate(f"the weights do not have the period {certificate.period}")


def _has_period(weights: Indices | Weights, period: int) -> bool:
    return np.array_equal(weights, np.roll(weights, (period, period), axis=(0, 1)))


def _with_checked_run(
    certificate: Certificate, objective: Objective, pool: Pool, time_limit: float
) -> Certificate:
    try:
        reply = ask(objective, certificate.instance.weights, certificate.seed or 0, pool, time_limit)
    except Declined as error:
        raise WrongCertificate(f"{objective.name} declines the instance: {error}") from None
    if reply.is_randomised and certificate.seed is None:
        if certificate.file_format not in _FORMATS_WITHOUT_SEED:
            raise WrongCertificate(f'{objective.name} draws random numbers, and "seed" is missing')
        certificate = replace(certificate, seed=0)
    if isinstance(reply.answer, Tours):
        _check_tours(certificate, objective, reply.answer)
    else:
        _check_sides(certificate, objective, reply.answer)
    return certificate


def _check_tours(certificate: Certificate, objective: Objective, answer: Tours) -> None:
    for algorithm, returned, key in zip(objective.plugins, answer, ("tour", "against_tour"), strict=False):
        stated = _tour(certificate, key)
        if returned == stated:
            continue
        difference = f"{algorithm.name} returns the tour {returned}, not {stated}"
        if not had_other_tours(algorithm.base, is_polished=algorithm.polish is not None):
            raise WrongCertificate(difference)
        # With another tour of the same weight, the ratio is still true.
        if certificate.weigh(returned) != certificate.weigh(stated):
            raise WrongCertificate(f"{difference}; if an earlier release wrote it, that had another polish")
    key = "against_tour" if certificate.against else certificate.reference_key
    _check_ratio(certificate, certificate.weigh(_tour(certificate, key)), key)


def _check_sides(certificate: Certificate, objective: Objective, returned: Sides) -> None:
    """Another machine may round the claim's sums differently, but must come to the same verdict."""
    stated = certificate.sides
    assert stated is not None
    are_close = math.isclose(stated.left, returned.left, rel_tol=_DRIFT, abs_tol=returned.rounding / 1000)
    are_close &= math.isclose(stated.right, returned.right, rel_tol=_DRIFT, abs_tol=returned.rounding / 1000)
    if not are_close or stated.refute != returned.refute:
        raise WrongCertificate(
            f"{objective.name} returns ({returned.left!r}, {returned.right!r}), "
            f"not ({stated.left!r}, {stated.right!r})"
        )
    if certificate.ratio != stated.ratio:
        raise WrongCertificate(f"the ratio of left to right is {stated.ratio}, not {certificate.ratio}")


def _check_gap(certificate: Certificate, bound: LowerBound) -> None:
    check_point(certificate, bound)
    if certificate.has_witness or _tour(certificate, "tour") != _tour(certificate, "optimal_tour"):
        raise WrongCertificate("the gap of a bound is taken to the optimum, so tour must be optimal_tour")
    if certificate.weigh_point() == 0 and certificate.n > 1:
        raise WrongCertificate("point weighs 0, so there is no ratio")
    _check_ratio(certificate, certificate.weigh_point(), "point")


def _check_ratio(certificate: Certificate, basis: int | Fraction, key: str) -> None:
    """`basis` is the weight of what the file has under `key`. With one node it is 0."""
    ratio = Fraction(certificate.weigh(certificate.tour), basis) if basis else 1
    if ratio != certificate.ratio:
        raise WrongCertificate(f"tour weighs {ratio} times as much as {key}, not {certificate.ratio}")


def _check_weights(certificate: Certificate) -> None:
    gamma = certificate.gamma
    if gamma < 0.5:
        raise WrongCertificate(f"gamma is {gamma}, below 1/2")
    rows = [list(row) for row in certificate.weights]
    for u, row in enumerate(rows):
        # The diagonal may hold anything.
        row[u] = 0
        for v, weight in enumerate(row):
            if type(weight) is not int or weight < 0:
                raise WrongCertificate(f"w({u},{v}) = {weight!r:.40} is not a whole number of at least 0")

    heaviest = max(max(row) for row in rows)
    fits = certificate.n * heaviest <= MAX_TOTAL
    matrix = np.array(rows, dtype=np.int64 if fits else object)
    excess, (u, x, v) = worst_triangle(matrix, gamma, certificate.period)
    if excess > 0:
        raise WrongCertificate(
            f"the triangle inequality fails: w({u},{v}) > {gamma}·(w({u},{x}) + w({x},{v}))"
        )
    if not fits:
        raise InputError("n times the heaviest weight is past 2^50, the limit of exact checking")


def worst_triangle(
    w: Indices, gamma: Fraction, period: int | None = None
) -> tuple[Fraction, tuple[int, int, int]]:
    """The most by which w(u,v) exceeds γ·(w(u,x) + w(x,v)), and that (u, x, v); 0 if none does.

    If the weights really have the period, the tails u of one period suffice.
    """
    n = len(w)
    # In units of one over γ's denominator.
    worst = 0
    triple = (0, 0, 0)
    if n < 3:
        return Fraction(0), triple
    # A loop gets a weight with which it is in no lightest detour.
    loopless = w + np.diag(np.full(n, 2 * w.max() + 1, dtype=w.dtype))
    tails = n
    if period and 0 < period < n and _has_period(w, period):
        tails = period
    for u in range(tails):
        detours = loopless[u][:, None] + loopless
        # Python's own integers, since the products may pass 64 bits.
        direct = w[u].astype(object)
        lightest = detours.min(axis=0).astype(object)
        excess = direct * gamma.denominator - lightest * gamma.numerator
        v = int(excess.argmax())
        if excess[v] > worst:
            worst = excess[v]
            triple = (u, int(detours[:, v].argmin()), v)
    return Fraction(worst, gamma.denominator), triple


def _tour(certificate: Certificate, key: str) -> list[int]:
    try:
        return checked_tour(getattr(certificate, key), certificate.n)
    except InvalidTour as error:
        raise WrongCertificate(f"{key} is {error}") from None
