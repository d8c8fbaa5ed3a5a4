"""Checking a certificate, in whole numbers and without any LP."""

from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from workbench.adversary.certificates.certificate import MAX_TOTAL, Certificate, read_certificate
from workbench.adversary.certificates.feasibility import check_point
from workbench.adversary.targets import LOWER_BOUNDS, LowerBound, Target, resolve_target
from workbench.algorithms.algorithm import Algorithm, AlgorithmLike
from workbench.algorithms.running import run_chosen
from workbench.errors import InputError, InvalidTour, WrongCertificate, located
from workbench.exact.held_karp import held_karp
from workbench.numerics.symmetry import asymmetric_arc
from workbench.plugins.names import without
from workbench.support.matrices import check_divisor
from workbench.support.text import FileName
from workbench.tours import Indices, checked_tour


def verify(certificate: Certificate | FileName, algorithm: AlgorithmLike | None = None) -> Certificate:
    """Check every claim of a certificate in exact arithmetic. This runs the algorithm that it names.

    That of a lower bound is checked without running anything of anyone's.

    Parameters
    ----------
    certificate
        A `Certificate`, or its file.
    algorithm
        What to run instead, such as a function from a notebook. Without it, a user's file is looked for
        beside the certificate and then in the current folder.

    Returns
    -------
    Certificate
        The one that was checked.

    Raises
    ------
    WrongCertificate
        If a claim is false. The message says which.
    InputError
        If the file is no certificate, or the algorithm cannot be found.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.worst_case("shortcut", n=4, gamma="3/4", exhaustive=True, jobs=1).write("shortcut.json")
    >>> round(float(wb.verify("shortcut.json").ratio), 4)
    1.25
    """
    return verified(certificate, algorithm).certificate


class Verified(NamedTuple):
    """A certificate that holds, and the algorithm or the lower bound that it was checked for."""

    certificate: Certificate
    algorithm: Target


def verified(source: Certificate | FileName, instead: AlgorithmLike | None) -> Verified:
    """As `verify`."""
    if isinstance(source, Certificate):
        return _checked(source, Path(), instead)
    certificate = read_certificate(source)
    with located(source):
        return _checked(certificate, Path(source).parent, instead)


def _checked(certificate: Certificate, folder: Path, instead: AlgorithmLike | None) -> Verified:
    algorithm = _named_algorithm(certificate, folder) if instead is None else resolve_target(instead)
    check_all_but_optimum(certificate, algorithm)
    if certificate.optimal_tour is not None:
        claimed = certificate.weigh(certificate.optimal_tour)
        optimum = certificate.weigh(held_karp(certificate.instance.weights))
        if claimed != optimum:
            raise WrongCertificate(f"optimal_tour weighs {claimed}, but the optimum is {optimum}")
    return Verified(certificate, algorithm)


def _named_algorithm(certificate: Certificate, folder: Path) -> Target:
    """A user's file is looked for in `folder`, and then in the current one."""
    place, _, _ = without(certificate.algorithm).rpartition(":")
    if not place:
        return resolve_target(certificate.algorithm)
    is_module = not place.endswith(".py")
    file = f"{place}.py" if is_module else place
    if (folder / file).is_file():
        return Algorithm.resolve(certificate.algorithm, folder)
    if is_module and not Path(file).is_file():
        # A stranger's certificate must not get to call into whatever is installed here.
        raise InputError(f"it names the module {place!r}; if you trust it, give the algorithm yourself (-a)")
    return Algorithm.resolve(certificate.algorithm)


def check_shape(certificate: Certificate) -> None:
    """The checks that need no algorithm."""
    _check_weights(certificate)
    reference = _tour(certificate, certificate.reference_key)
    if certificate.weigh(reference) == 0 and certificate.n > 1:
        raise WrongCertificate(f"{certificate.reference_key} weighs 0, so there is no ratio")
    check_divisor(certificate.divisor)
    if certificate.symmetric and (arc := asymmetric_arc(certificate.instance.weights)):
        u, v = arc
        raise WrongCertificate(f"the weights are not symmetric: w({u},{v}) is not w({v},{u})")
    if certificate.algorithm in LOWER_BOUNDS:
        check_point(certificate, LOWER_BOUNDS[certificate.algorithm])
    elif certificate.point is not None:
        raise WrongCertificate(f"it has a point, and {certificate.algorithm} is no lower bound")


def check_all_but_optimum(certificate: Certificate, target: Target) -> None:
    """All checks but Held–Karp. For an algorithm, they prove that its ratio is at least the stated one."""
    check_shape(certificate)
    if isinstance(target, LowerBound) != (certificate.point is not None):
        raise InputError(f"a certificate for {certificate.algorithm} cannot be checked for {target.name}")
    if isinstance(target, LowerBound):
        _check_gap(certificate, target)
    else:
        _check_run(certificate, target)


def _check_run(certificate: Certificate, algorithm: Algorithm) -> None:
    tour = _tour(certificate, "tour")
    returned = run_chosen(algorithm, certificate.instance.weights, certificate.seed)
    if returned != tour:
        raise WrongCertificate(f"{algorithm.name} returns the tour {returned}, not {tour}")
    key = certificate.reference_key
    _check_ratio(certificate, certificate.weigh(_tour(certificate, key)), key)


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
    if period and 0 < period < n and np.array_equal(w, np.roll(w, (period, period), axis=(0, 1))):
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
