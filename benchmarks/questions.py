"""What `worst_case` reaches on claims, pairs and blind functions, and what `simplified` keeps of it."""

import time
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

import workbench as wb
from benchmarks.measuring import RANDOM_FAMILIES, header, row
from experiments.lemmas import Sides, lemma_2_1

_SECONDS = 30


@wb.claim
def lemma_2_1_with_twice_gamma(weights: Any, gamma: float) -> Sides:
    left, right = lemma_2_1(weights, gamma)
    return left, right * 2 * gamma / (1 + gamma**2)


def shortcut_inside(weights: Any) -> tuple[int, ...]:
    return wb.solve(weights, "shortcut").tour


def rounded_lp(weights: Any) -> tuple[int, ...]:
    """Nearest neighbour, where the nearest node is that with the most flow in the subtour LP."""
    return wb.solve(2 - wb.subtour_lp(weights).flows, "nearest-neighbour").tour


def rounded_lp_on_floats(weights: Any) -> tuple[int, ...]:
    """The same, written so that it cannot be traced."""
    return rounded_lp(np.fromiter(weights.flat, np.float64).reshape(weights.shape))


def questions() -> Iterator[str]:
    """Each at γ = 3/4, from nothing."""
    yield header("question", "n", "method", "certified", "simplified", "values", "heaviest", "s to simplify")
    for target, n, against in (
        (lemma_2_1, 6, None),
        (lemma_2_1_with_twice_gamma, 6, None),
        ("shortcut", 8, "karp-steele"),
        ("karp-steele", 8, "shortcut"),
        (shortcut_inside, 8, None),
        ("shortcut", 6, None),
        ("shortcut", 8, None),
        ("nearest-neighbour", 8, None),
    ):
        case = wb.worst_case(target, n, 0.75, _SECONDS, against=against)
        start = time.perf_counter()
        simple = case.simplified()
        seconds = time.perf_counter() - start
        values = np.unique(simple.instance.weights[~np.eye(n, dtype=bool)])
        ratios = (f"{case.ratio:.7f}", f"{simple.ratio:.4f}")
        yield row(case.certificate.name, n, case.method, *ratios, len(values), int(values[-1]), seconds)


def chance() -> Iterator[str]:
    """A search on one core, beside the worst of the random instances that take as long."""
    yield header("s", "traced", "blind", "random instances", "the worst of them")
    for seconds in (3, _SECONDS):
        traced, blind = (
            wb.worst_case(way, 6, 0.75, seconds, jobs=1) for way in (rounded_lp, rounded_lp_on_floats)
        )
        assert (traced.method, blind.method) == ("traced", "blind")
        ratios = _on_random_instances(seconds)
        yield row(seconds, f"{traced.ratio:.4f}", f"{blind.ratio:.4f}", len(ratios), f"{max(ratios):.4f}")


def _on_random_instances(seconds: float) -> list[float]:
    ratios = []
    deadline = time.monotonic() + seconds
    for seed in count():
        instance = wb.generate(RANDOM_FAMILIES[seed % len(RANDOM_FAMILIES)], 6, 0.75, seed, "closure")
        ratios.append(wb.solve(instance, rounded_lp).weight / wb.solve(instance, "held-karp").weight)
        if time.monotonic() > deadline:
            break
    return ratios
