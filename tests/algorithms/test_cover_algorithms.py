import numpy as np
import pytest
from hypothesis import given

import workbench as wb
from tests.support import COVER_ALGORITHMS, arcs, brute_optimum, matrices, strengthened, weigh, with_cycles

PATCHING = ["fgm", "blaser", "chandran-ram", "kowalik-mucha"]


def cover_of(instance):
    return wb.record(instance, "fgm").trace[0].cycles


@given(strengthened())
def test_guarantees_hold_against_what_they_are_proved_for(instance):
    optimum, bound = wb.solve(instance, "held-karp").weight, wb.assignment_bound(instance)
    for name in COVER_ALGORITHMS:
        solution = wb.solve(instance, name)
        basis = bound if name in ("chandran-ram", "kowalik-mucha") else optimum
        assert optimum * (1 - 1e-12) <= solution.weight <= solution.guarantee * basis * (1 + 1e-12)
    assert wb.solve(instance, "chandran-ram").weight <= bound / (2 - 2 * instance.gamma) * (1 + 1e-12)


@given(matrices(most=12))
def test_ties_and_zeros_give_repeatable_tours(weights):
    for name in [*COVER_ALGORITHMS, "karp-steele", "nearest-neighbour", "fgm+polish"]:
        solution = wb.solve(weights, name)
        assert sorted(solution.tour) == list(range(len(weights)))
        assert solution.tour == wb.solve(weights.copy(), name).tour
        assert solution.weight == pytest.approx(weigh(weights, solution.tour))


@given(matrices(most=3))
def test_up_to_three_nodes_the_cover_is_optimal(weights):
    for name in COVER_ALGORITHMS:
        assert wb.solve(weights, name).weight == pytest.approx(brute_optimum(weights))


@given(strengthened(least=4, most=30))
def test_patching_keeps_all_but_one_arc_of_each_cycle(instance):
    cover = cover_of(instance)
    for name in PATCHING:
        used = set(arcs(wb.solve(instance, name).tour))
        assert [len(set(arcs(cycle)) - used) for cycle in cover] == [len(cover) > 1] * len(cover)


@given(strengthened(least=4, most=30))
def test_fgm_meets_the_inequality_of_its_proof(instance):
    cover = cover_of(instance)
    kept = [cycle[0] for cycle in cover]
    inner = wb.solve(instance.weights[np.ix_(kept, kept)], "fgm").weight
    weight = wb.solve(instance, "fgm").weight
    assert weight <= (wb.assignment_bound(instance) + instance.gamma * inner) * (1 + 1e-12)


def test_each_patching_rule_on_one_example():
    weights = with_cycles(5, [[0, 1, 2], [3, 4]])
    weights[1, 2], weights[3, 4], weights[4, 2], weights[4, 1] = 12, 11, 16, 17
    tours = {name: wb.solve(weights, name).tour for name in [*PATCHING, "karp-steele"]}
    assert tours == {
        # Round the cycles from 0 and 3.
        "fgm": (0, 1, 2, 3, 4),
        # The tour of 1 and 4 weighs 36 and that of 0 and 3 weighs 38, so round the cycles from 1 and 4.
        "blaser": (0, 4, 3, 1, 2),
        # The path 2 0 1; leaving for 2 from 4 costs 16 − 10, and from 3 it costs 19 − 11.
        "chandran-ram": (0, 1, 3, 4, 2),
        # Without the heaviest arcs, the paths are 2 0 1 and 4 3.
        "kowalik-mucha": (0, 1, 4, 3, 2),
        # Exchanging the successors of 1 and 4 costs 19 + 16 − 12 − 10, the least of all.
        "karp-steele": (0, 1, 3, 4, 2),
    }


def test_christofides_meets_its_ratio_and_declines_asymmetry():
    for seed in range(10):
        instance = wb.generate("euclidean", 10, seed=seed)
        solution = wb.solve(instance, "christofides")
        assert solution.weight <= solution.guarantee * wb.solve(instance, "held-karp").weight
    with pytest.raises(wb.Declined, match="symmetric"):
        wb.solve(wb.generate("tilted", 5), "christofides")
