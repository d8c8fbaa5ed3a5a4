import json
import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import workbench as wb
from tests.adversary.searches import ATLAS, TABLE
from tests.support import COVER_ALGORITHMS, put

SAMPLE = ATLAS / "certificates" / "shortcut-n06-gamma0.75.json"


def checked(path):
    """As `wb.verify`; but where Held–Karp takes a second, branch and cut confirms the optimal tour."""
    certificate = wb.read_certificate(path)
    if certificate.n < 20 or certificate.has_witness:
        return wb.verify(certificate)
    assert wb.solve(certificate.instance, "exact").weight == certificate.weigh(certificate.optimal_tour)
    wb.verify(replace(certificate, optimal_tour=None, witness_tour=certificate.optimal_tour))
    return certificate


@pytest.mark.parametrize("line", list(TABLE.itertuples()), ids=list(TABLE["certificate"]))
def test_each_shipped_certificate_holds_and_is_what_the_table_says(line):
    certificate = checked(ATLAS / line.certificate)
    assert (ATLAS / line.certificate).stat().st_size < 10**6
    assert certificate.algorithm == line.algorithm
    assert certificate.n == line.n
    assert float(certificate.gamma) == line.gamma
    assert line.certified <= float(certificate.ratio) < line.certified + 1.1e-7
    if line.algorithm == "subtour-bound":
        optimum = certificate.weigh(certificate.optimal_tour)
        assert optimum / wb.subtour_bound(certificate.instance) >= certificate.ratio - 1e-9
        assert 2 * (1 - certificate.gamma) * certificate.ratio <= 1
        assert line.gamma == 1 or certificate.ratio <= line.refined_guarantee
    else:
        assert certificate.ratio <= wb.guarantee(line.algorithm, line.gamma, line.n, refined=True)
    assert math.isnan(line.upper_bound) or certificate.ratio <= line.upper_bound < certificate.ratio + 1e-5


def test_the_table_lists_every_certificate():
    assert {f"certificates/{path.name}" for path in ATLAS.glob("certificates/*")} == set(TABLE["certificate"])
    assert set(TABLE["algorithm"]) == {
        *COVER_ALGORITHMS,
        "karp-steele",
        "nearest-neighbour",
        "christofides",
        "three-way",
        "three-way-half-arcs",
        "subtour-bound",
    }


def test_the_closed_forms_lie_between_the_proved_bounds():
    for n, formula in ((4, lambda g: 0.5 + g), (6, lambda g: 0.5 + g / 2 + g * g)):
        lines = TABLE[(TABLE["algorithm"] == "shortcut") & (TABLE["n"] == n)]
        assert len(lines) >= 6
        assert formula(lines["gamma"]).between(lines["certified"], lines["upper_bound"] + 1e-12).all()


def with_weight(certificate, u, v, weight):
    rows = [list(row) for row in certificate.weights]
    rows[u][v] = weight
    return replace(certificate, weights=rows)


ALTERATIONS = {
    "triangle inequality": lambda c: with_weight(c, 0, 1, 10 * c.weights[0][1]),
    "triangle inequality fails": lambda c: replace(c, gamma=c.gamma - Fraction(1, 10**6)),
    "whole number": lambda c: with_weight(c, 0, 1, c.weights[0][1] + 0.5),
    "returns the tour": lambda c: replace(c, tour=c.optimal_tour, ratio=Fraction(1)),
    "held-karp returns": lambda c: replace(c, algorithm="held-karp"),
    "the optimum is": lambda c: replace(c, optimal_tour=c.tour, ratio=Fraction(1)),
    "not a tour": lambda c: replace(c, optimal_tour=c.optimal_tour[:-1]),
    "times as much": lambda c: replace(c, ratio=c.ratio + Fraction(1, 10**25)),
}


@pytest.mark.parametrize("cause", ALTERATIONS)
def test_an_altered_certificate_is_rejected(folder, cause):
    ALTERATIONS[cause](wb.read_certificate(SAMPLE)).write("c.json")
    with pytest.raises(wb.WrongCertificate, match=rf"c\.json.*{cause}"):
        wb.verify("c.json")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 5}, "format"),
        ({"gamma": 0.75}, "gamma"),
        ({"ratio": "1/0"}, "fraction"),
        ({"weights": [[0, 1]]}, "square"),
        ({"algorithm": "builtins:len"}, "if you trust it"),
    ],
)
def test_a_malformed_certificate_is_bad_input(folder, change, cause):
    put("c.json", json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(wb.InputError, match=cause) as caught:
        wb.verify("c.json")
    assert not isinstance(caught.value, wb.WrongCertificate)


def test_the_ordinary_solve_returns_the_certified_tour():
    assert list(wb.solve(wb.read(SAMPLE), "shortcut").tour) == json.loads(Path(SAMPLE).read_text())["tour"]
