"""Checking a certificate, in whole numbers and without any LP."""

from fractions import Fraction
from pathlib import Path

import numpy as np

from workbench.adversary.certificates.certificate import MAX_TOTAL, Certificate, read_certificate
from workbench.algorithms.algorithm import Algorithm, AlgorithmLike
from workbench.errors import InputError, InvalidTour, WrongCertificate, located
from workbench.exact.held_karp import held_karp
from workbench.plugins.names import without
from workbench.support.text import FileName
from workbench.tours import Indices, checked_tour


def verify(certificate: Certificate | FileName, algorithm: AlgorithmLike | None = None) -> Certificate:
    """Check every claim in exact arithmetic, and return the certificate or raise `WrongCertificate`.

    The algorithm that the certificate names is run. A user's file is looked for beside the certificate and
    then in the current folder; give `algorithm` to use another, or a function from a notebook.
    """
    return verified(certificate, algorithm)[0]


def verified(source: Certificate | FileName, instead: AlgorithmLike | None) -> tuple[Certificate, Algorithm]:
    if not isinstance(source, Certificate):
        opened = read_certificate(source)
        with located(source):
            return verified(opened, _algorithm_of(opened, Path(source).parent, instead))
    algorithm = _algorithm_of(source, Path(), instead)
    check_lower_bound(source, algorithm)
    if source.optimal_tour is not None:
        optimum = source.weigh(held_karp(source.instance.weights))
        if (claimed := source.weigh(source.optimal_tour)) != optimum:
            raise WrongCertificate(f"optimal_tour weighs {claimed}, but the optimum is {optimum}")
    return source, algorithm


def _algorithm_of(certificate: Certificate, folder: Path, instead: AlgorithmLike | None) -> Algorithm:
    if instead is not None:
        return Algorithm.resolve(instead)
    place = without(certificate.algorithm).rpartition(":")[0]
    modules = [where for where in (folder, Path()) if (where / f"{place}.py").is_file()]
    if place and not place.endswith(".py") and not modules:
        # A stranger's certificate must not get to call into whatever is installed here.
        raise InputError(f"it names the module {place!r}; if you trust it, give the algorithm yourself (-a)")
    return Algorithm.resolve(
        certificate.algorithm, folder if (folder / place).is_file() or folder in modules else Path()
    )


def check_shape(certificate: Certificate) -> None:
    """The checks that need no algorithm."""
    _check_weights(certificate)
    if certificate.weigh(_tour(certificate, certificate.reference_key)) == 0 and certificate.n > 1:
        raise WrongCertificate(f"{certificate.reference_key} weighs 0, so there is no ratio")


def check_lower_bound(certificate: Certificate, algorithm: Algorithm) -> None:
    """All checks but Held–Karp. They prove that the algorithm's ratio is at least the stated one."""
    check_shape(certificate)
    tour, key, instance = _tour(certificate, "tour"), certificate.reference_key, certificate.instance
    if (returned := algorithm.chosen_for(instance).run(instance.weights).tour) != tour:
        raise WrongCertificate(f"{algorithm.name} returns the tour {returned}, not {tour}")
    base = certificate.weigh(_tour(certificate, key))
    if (ratio := Fraction(certificate.weigh(tour), base) if base else 1) != certificate.ratio:
        raise WrongCertificate(f"tour weighs {ratio} times as much as {key}, not {certificate.ratio}")


def _check_weights(certificate: Certificate) -> None:
    n, gamma = certificate.n, certificate.gamma
    if not 0.5 <= gamma < 1:
        raise WrongCertificate(f"gamma is {gamma}, outside [1/2, 1)")
    rows = [
        [0 if u == v else weight for v, weight in enumerate(row)] for u, row in enumerate(certificate.weights)
    ]
    for u, row in enumerate(rows):
        for v in (v for v, weight in enumerate(row) if type(weight) is not int or weight < 0):
            raise WrongCertificate(f"w({u},{v}) = {row[v]!r:.40} is not a whole number of at least 0")
    fits = n * max(map(max, rows)) <= MAX_TOTAL
    excess, (u, x, v) = worst_triangle(np.array(rows, dtype=np.int64 if fits else object), gamma)
    if excess > 0:
        raise WrongCertificate(
            f"the triangle inequality fails: w({u},{v}) > {gamma}·(w({u},{x}) + w({x},{v}))"
        )
    if not fits:
        raise InputError("n times the heaviest weight is past 2^50, the limit of exact checking")


def worst_triangle(w: Indices, gamma: Fraction) -> tuple[Fraction, tuple[int, int, int]]:
    """The most by which w(u,v) exceeds γ·(w(u,x) + w(x,v)), and that (u, x, v); 0 if none does."""
    n, worst, triple = len(w), 0, (0, 0, 0)
    loopless = w + np.diag(np.full(n, 2 * w.max() + 1, dtype=w.dtype))
    for u in range(n if n > 2 else 0):
        detours = loopless[u][:, None] + loopless
        # Python's own integers, since the products may pass 64 bits.
        excess = (
            w[u].astype(object) * gamma.denominator - detours.min(axis=0).astype(object) * gamma.numerator
        )
        if excess[v := int(excess.argmax())] > worst:
            worst, triple = excess[v], (u, int(detours[:, v].argmin()), v)
    return Fraction(worst, gamma.denominator), triple


def _tour(certificate: Certificate, key: str) -> list[int]:
    try:
        return checked_tour(getattr(certificate, key), certificate.n)
    except InvalidTour as error:
        raise WrongCertificate(f"{key} is {error}") from None
