"""Certificates: integer instances on which an algorithm has a stated ratio. Checking one needs no LP."""

import json
import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import permutations
from numbers import Real
from pathlib import Path
from typing import Any

from workbench.algorithms.registry import Algorithm, AlgorithmLike, resolve
from workbench.errors import InputError, InvalidTour, WrongCertificate, located
from workbench.exact.held_karp import check_memory, held_karp
from workbench.formats.arrays import parse_json
from workbench.formats.files import FileName
from workbench.formats.text import read_text, write_text
from workbench.instance import Instance
from workbench.tours import checked_tour, tour_arcs

FORMAT = 1
# Below this, float64 adds whole numbers exactly, with room for the assignment's potentials.
MAX_TOTAL = 2**50

_FRACTION = re.compile(r"[0-9]{1,40}(/0*[1-9][0-9]{0,39}|\.[0-9]{1,40})?")


@dataclass(frozen=True)
class Certificate:
    """Claims that on the Δ(`gamma`) instance `weights`, `algorithm` returns `tour`, `ratio` times optimal."""

    algorithm: str
    gamma: Fraction
    weights: tuple[tuple[int, ...], ...] = field(repr=False)
    tour: tuple[int, ...]
    optimal_tour: tuple[int, ...]
    ratio: Fraction

    @property
    def n(self) -> int:
        return len(self.weights)

    @property
    def instance(self) -> Instance:
        return Instance(self.weights, f"worst-{self.algorithm}-n{self.n}-gamma{float(self.gamma):g}")

    def weigh(self, tour: Any) -> int:
        return sum(self.weights[u][v] for u, v in tour_arcs(tour))

    def write(self, path: FileName) -> None:
        head = {
            "format": FORMAT,
            "algorithm": self.algorithm,
            "gamma": _written(self.gamma),
            "ratio": _written(self.ratio),
        }
        fields = {**head, "tour": self.tour, "optimal_tour": self.optimal_tour}
        lines = [f'  "{key}": {json.dumps(value)},' for key, value in fields.items()]
        rows = ",\n".join(f"    {json.dumps(row)}" for row in self.weights)
        write_text(Path(path), "\n".join(["{", *lines, '  "weights": [', rows, "  ]", "}", ""]))


def _written(value: Fraction) -> str:
    return f"{value.numerator}/{value.denominator}"


def rounded_down(bound: Fraction) -> float:
    """A lower bound to seven decimals, so that it is still one."""
    return math.floor(bound * 10**7) / 10**7


def rounded_up(bound: Fraction) -> float:
    return math.ceil(bound * 10**7) / 10**7


def exact_gamma(gamma: object) -> Fraction:
    """Gamma as a fraction: "3/4" and 0.75 alike, and 2/3 for the float nearest to it."""
    value = None
    if isinstance(gamma, Fraction) or (isinstance(gamma, str) and _FRACTION.fullmatch(gamma)):
        value = Fraction(gamma)
    elif isinstance(gamma, Real) and 0.5 <= float(gamma) < 1:
        value = Fraction(float(gamma)).limit_denominator(10**6)
        value = value if float(value) == gamma else Fraction(repr(float(gamma)))
    if value is None or not 0.5 <= value < 1:
        raise InputError(f"gamma must be a number or fraction of at least 1/2 and below 1, not {gamma!r}")
    return value


def read_certificate(path: FileName) -> Certificate:
    """Open a certificate without checking its claims."""
    with located(path):
        data = parse_json(read_text(Path(path)).content)
        if not isinstance(data, dict) or "format" not in data:
            raise InputError('not a certificate: it has no "format"')
        if data["format"] != FORMAT or isinstance(data["format"], bool):
            raise InputError(f"its format is {data['format']!r}, and this release reads format {FORMAT}")
        kinds = {
            "algorithm": str,
            "gamma": str,
            "ratio": str,
            "weights": list,
            "tour": list,
            "optimal_tour": list,
        }
        for key, kind in kinds.items():
            if not isinstance(data.get(key), kind):
                raise InputError(f'"{key}" is missing, or is not a {"text" if kind is str else "list"}')
        for key in ("gamma", "ratio"):
            if not _FRACTION.fullmatch(data[key]):
                raise InputError(f'"{key}" must be a fraction such as "3/4", not {data[key]!r:.60}')
        if not all(isinstance(row, list) and len(row) == len(data["weights"]) for row in data["weights"]):
            raise InputError('"weights" is not a square matrix')
        weights = tuple(map(tuple, data["weights"]))
        tours = tuple(data["tour"]), tuple(data["optimal_tour"])
        return Certificate(
            data["algorithm"], Fraction(data["gamma"]), weights, *tours, Fraction(data["ratio"])
        )


def verify(certificate: Certificate | FileName, algorithm: AlgorithmLike | None = None) -> Certificate:
    """Check every claim in exact arithmetic, and return the certificate or raise `WrongCertificate`.

    The algorithm that the certificate names is run. A user's file is looked for beside the certificate and
    then in the current folder; give `algorithm` to use another, or a function from a notebook.
    """
    if not isinstance(certificate, Certificate):
        opened = read_certificate(certificate)
        with located(certificate):
            return verify(opened, algorithm_of(opened, Path(certificate).parent, algorithm))
    check_memory(certificate.n)
    check_lower_bound(certificate, algorithm_of(certificate, Path(), algorithm))
    optimum = certificate.weigh(held_karp(certificate.instance.weights))
    if (claimed := certificate.weigh(certificate.optimal_tour)) != optimum:
        raise WrongCertificate(f"optimal_tour weighs {claimed}, but the optimum is {optimum}")
    return certificate


def algorithm_of(certificate: Certificate, folder: Path, instead: AlgorithmLike | None = None) -> Algorithm:
    if instead is not None:
        return resolve(instead)
    place = certificate.algorithm.rpartition(":")[0]
    if (
        place
        and not place.endswith(".py")
        and not (folder / f"{place}.py").is_file()
        and not Path(f"{place}.py").is_file()
    ):
        # A stranger's certificate must not get to call into whatever is installed here.
        raise InputError(f"it names the module {place!r}; if you trust it, give the algorithm yourself (-a)")
    beside = (folder / place).is_file() or (folder / f"{place}.py").is_file()
    return resolve(certificate.algorithm, folder if beside else Path())


def check_shape(certificate: Certificate) -> None:
    """The checks that need no algorithm."""
    _check_weights(certificate)
    if certificate.weigh(_tour(certificate, "optimal_tour")) == 0 and certificate.n > 1:
        raise WrongCertificate("optimal_tour weighs 0, so there is no ratio")


def check_lower_bound(certificate: Certificate, algorithm: Algorithm) -> None:
    """All checks but Held–Karp. They prove that the algorithm's ratio is at least the stated one."""
    check_shape(certificate)
    tour, optimal_tour = (_tour(certificate, key) for key in ("tour", "optimal_tour"))
    if (returned := algorithm.run(certificate.instance.weights).tour) != tour:
        raise WrongCertificate(f"{algorithm.name} returns the tour {returned}, not {tour}")
    optimum = certificate.weigh(optimal_tour)
    if (ratio := Fraction(certificate.weigh(tour), optimum) if optimum else 1) != certificate.ratio:
        raise WrongCertificate(f"tour weighs {ratio} times as much as optimal_tour, not {certificate.ratio}")


def _check_weights(certificate: Certificate) -> None:
    w, n, gamma = certificate.weights, certificate.n, certificate.gamma
    if not 0.5 <= gamma < 1:
        raise WrongCertificate(f"gamma is {gamma}, outside [1/2, 1)")
    for u, v in permutations(range(n), 2):
        if type(w[u][v]) is not int or w[u][v] < 0:
            raise WrongCertificate(f"w({u},{v}) = {w[u][v]!r:.40} is not a whole number of at least 0")
    for u, x, v in permutations(range(n), 3):
        if w[u][v] * gamma.denominator > gamma.numerator * (w[u][x] + w[x][v]):
            raise WrongCertificate(
                f"the triangle inequality fails: w({u},{v}) > {gamma}·(w({u},{x}) + w({x},{v}))"
            )
    if n * max((w[u][v] for u, v in permutations(range(n), 2)), default=0) > MAX_TOTAL:
        raise InputError("n times the heaviest weight is past 2^50, the limit of exact checking")


def _tour(certificate: Certificate, key: str) -> list[int]:
    try:
        return checked_tour(getattr(certificate, key), certificate.n)
    except InvalidTour as error:
        raise WrongCertificate(f"{key} is {error}") from None
