"""SHORTCUT against worked examples and the lemmas of its proof."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

import workbench as wb
from tests.proofs.structures import RandomStructure
from tests.support import arcs, brute_optimum, strengthened, weigh, with_cycles
from workbench.algorithms.builtin import shortcut as module
from workbench.algorithms.decisions import ChoiceDecision, RecordingDecisions


def as_cycles(tours):
    return [set(arcs(tour)) for tour in tours]


def test_two_pairs_step_by_step():
    weights = with_cycles(4, [[0, 1], [2, 3]])
    weights[1, 0], weights[2, 3], weights[0, 3] = 9, 9, 15
    (level,) = wb.record(weights).notes
    # Each cycle starts at the head of its lightest arc.
    assert level["C"] == [[0, 1], [3, 2]]
    assert level["V"] == level["V_bar"] == [[0, 3], [1, 2]]
    # E₁ = 0 1 0 3 2 3 and E₂ = 1 0 1 2 3 2. H_p1 omits the second occurrences, and H_p2 the first.
    assert as_cycles(level["H"]) == as_cycles([[0, 1, 3, 2], [1, 0, 2, 3], [1, 0, 2, 3], [0, 1, 3, 2]])
    assert set(arcs(level["tour"])) == set(arcs([1, 0, 2, 3]))


def test_an_odd_cycle_step_by_step():
    weights = with_cycles(5, [[0, 1, 2], [3, 4]])
    weights[2, 0], weights[4, 3], weights[0, 3], weights[3, 2] = 9, 9, 17, 18
    level = wb.record(weights).notes[-1]
    assert level["C"] == [[0, 1, 2], [3, 4]]
    assert level["V"] == [[0, 2, 3], [1, 4]]
    assert level["V_bar"] == [[0, 3], [1, 4]]
    assert level["T"] == [[0, 3, 2], [1, 4]]
    # u = 2, and (2, 0) is lighter than (3, 2), so u₁ = 0. E₁ = 0 1 2 0′ 3 4 3′ 2′, where ′ is left by T₁.
    assert level["E"][0] == [0, 1, 2, 0, 3, 4, 3, 2]
    # H₁₁ omits 0′. H₁₂ keeps it, so it omits 3 and keeps 3′, and so omits 2′.
    assert as_cycles(level["H"][:2]) == as_cycles([[0, 1, 3, 4, 2], [1, 2, 0, 4, 3]])
    # E₂ = 1 2 0 1′ 4 3 4′.
    assert as_cycles(level["H"][2:]) == as_cycles([[1, 2, 0, 4, 3], [2, 0, 1, 3, 4]])
    assert weigh(weights, level["tour"]) == min(weigh(weights, tour) for tour in level["H"])


def test_the_start_moves_when_the_other_arc_at_u_is_lighter():
    weights = with_cycles(7, [[0, 1, 2], [3, 4], [5, 6]], heavy=40)
    for (u, v), weight in {
        (2, 0): 9,
        (4, 3): 9,
        (6, 5): 9,
        (0, 3): 29,
        (3, 2): 21,
        (2, 5): 22,
        (5, 0): 12,
    }.items():
        weights[u, v] = weight
    level = wb.record(weights).notes[-1]
    assert level["C"] == [[0, 1, 2], [3, 4], [5, 6]]
    assert level["T"][0] == [0, 3, 2, 5]
    # (3, 2) is lighter than (2, 5), so u₁ = 2.
    # E₁ = 2′ 5 6 5′ 0 1 2 0′ 3 4 3′, and H₁₁ omits 2′, 5′, 0′ and 3′.
    assert as_cycles(level["H"][:2]) == as_cycles([[5, 6, 0, 1, 2, 3, 4], [2, 6, 5, 1, 0, 4, 3]])


@given(strengthened(least=4, most=14))
def test_lemmas_2_1_and_2_3_hold_at_every_level(instance):
    w, gamma = instance.weights, instance.gamma

    def optimum(nodes):
        return (
            brute_optimum(w, nodes)
            if len(nodes) < 7
            else wb.solve(w[np.ix_(nodes, nodes)], "held-karp").weight
        )

    for level in wb.record(instance).notes:
        assert sorted(level["V"][0] + level["V"][1]) == level["nodes"]
        assert sum(map(optimum, level["V"])) <= (1 + gamma**2) * optimum(level["nodes"]) * (1 + 1e-12)
        cover, tours, four = (sum(weigh(w, cycle) for cycle in level[key]) for key in "CTH")
        assert four <= ((2 + 2 * gamma) * cover + 2 * gamma * tours) * (1 + 1e-12)


def largest_violation_of_lemma_2_3(seed, gamma):
    """Over all Δ(γ) weights in [0, 1] under which the choices of steps 2 and 5(a) are right."""
    recorder = RecordingDecisions(RandomStructure(np.random.default_rng(seed)))
    module.shortcut(recorder)
    n, (level,) = recorder.n, recorder.notes

    def vector(*terms):
        total = np.zeros((n, n))
        for factor, listed in terms:
            for arc in listed:
                total[arc] += factor
        return total.ravel()

    rows = [vector((1, [(u, v)]), (-gamma, [(u, x), (x, v)])) for u, x, v in permutations(range(n), 3)]
    for choice in recorder.trace[:-1]:
        if isinstance(choice, ChoiceDecision):
            rows += [vector((1, choice.options[choice.chosen]), (-1, other)) for other in choice.options]
    factors = {"H": 1, "C": -2 - 2 * gamma, "T": -2 * gamma}
    excess = vector(*((factor, arcs(cycle)) for key, factor in factors.items() for cycle in level[key]))
    return -linprog(-excess, rows, np.zeros(len(rows)), bounds=(0, 1)).fun


@pytest.mark.parametrize("gamma", [0.55, 0.75, 0.95])
def test_no_weights_violate_lemma_2_3(gamma):
    assert max(largest_violation_of_lemma_2_3(seed, gamma) for seed in range(25)) < 1e-7


@pytest.mark.parametrize(
    ("step", "careless"),
    [("opened", lambda cycle, choose: cycle), ("_from_u1", lambda decisions, tour, bar: tour)],
)
def test_the_lp_notices_when_a_rule_is_dropped(monkeypatch, step, careless):
    monkeypatch.setattr(module, step, careless)
    assert any(largest_violation_of_lemma_2_3(seed, 0.75) > 1e-4 for seed in range(60))
