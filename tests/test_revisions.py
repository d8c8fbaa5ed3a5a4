"""Each built-in's answers on a few fixed inputs, beside its declared revision.

Stored rows go out of date only when a revision changes. So an edit that changes an answer must raise the
revision, and then add the new answers to revisions.json with `python -m tests.test_revisions`. That command
never replaces the answers of a revision that it already has.
"""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import workbench as wb
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import DECISIONS_REVISION, MatrixDecisions
from workbench.algorithms.polish.polisher import POLISH_REVISION
from workbench.generator.family import Family
from workbench.generator.sharpening import SHARPENINGS
from workbench.measures.measure import Measure

FILE = Path(__file__).with_name("revisions.json")


def fixed_weights(n, symmetric=False, values=9973):
    """Whole numbers from a formula, so that no family, sharpening or random generator has a say."""
    u, v = np.indices((n, n))
    if symmetric:
        u, v = np.minimum(u, v), np.maximum(u, v)
    scattered = (u * 7919 + v * 104729 + 31 * u * v + 17 * u * u * v) % 9973 % values
    return wb.Instance(scattered + values // 4)


def fixed_instances():
    return [
        fixed_weights(7),
        fixed_weights(13),
        fixed_weights(9, symmetric=True),
        fixed_weights(14, symmetric=True),
    ]


def tours(algorithm):
    instances = [*fixed_instances(), wb.Instance(fixed_weights(12).weights + 9000)]
    # Where a library's solver breaks ties, they would make the answers depend on its version.
    if algorithm.takes_decisions:
        instances.append(fixed_weights(12, values=4))
    answers = []
    for instance in instances:
        try:
            solution = wb.solve(instance, algorithm)
        except wb.Declined:
            answers.append("declined")
        else:
            # An optimal tour has an equal reverse on symmetric weights.
            answers.append(solution.weight if solution.optimal else " ".join(map(str, solution.tour)))
    return answers


def polished_tours():
    solutions = [wb.solve(fixed_weights(n), wb.with_polish(in_order, 0.02), seed=1) for n in (30, 60)]
    return [" ".join(map(str, solution.tour)) for solution in solutions]


def in_order(weights):
    return range(len(weights))


def decisions():
    answers = []
    for instance in (fixed_weights(13), fixed_weights(12, values=4)):
        asked = MatrixDecisions(instance.weights)
        options = [[(0, v), (v, 1, -1)] for v in range(2, asked.n)]
        answers += [str(asked.cycle_cover(range(0, asked.n, step))) for step in (1, 2)]
        answers += [asked.lightest(options), asked.heaviest(options)]
    return answers


def summed_up(weights):
    """A sum that shows a change in any one weight, and in their order."""
    return float((weights * np.arange(1, weights.size + 1).reshape(weights.shape)).sum())


def drawn_weights(family):
    return [summed_up(family.draw(n, gamma, seed).weights) for n, gamma, seed in ((5, 0.6, 1), (12, 0.8, 2))]


def sharpened_weights(name):
    return [summed_up(wb.sharpen(fixed_weights(9), gamma, name).weights) for gamma in (0.5, 0.7, 1)]


def measured_values(measure):
    answers = []
    for instance in fixed_instances():
        solution = wb.Solution(instance, tuple(range(instance.n)), "in order", depth=2)
        optimum = wb.solve(instance, "held-karp").weight
        answers += measure.take(solution, 0, optimum).values()
    return answers


class BuiltIn(NamedTuple):
    revision: int
    answers: Callable[[], list]


def built_ins():
    found = {
        "polish": BuiltIn(POLISH_REVISION, polished_tours),
        "decisions": BuiltIn(DECISIONS_REVISION, decisions),
    }
    for name, sharpening in SHARPENINGS.items():
        found[f"sharpening {name}"] = BuiltIn(sharpening.revision, partial(sharpened_weights, name))
    for kind, answers in ((Algorithm, tours), (Family, drawn_weights), (Measure, measured_values)):
        for name, plugin in kind.built_in().items():
            found[f"{kind.KIND} {name}"] = BuiltIn(plugin.facts.revision, partial(answers, plugin))
    return found


BUILT_INS = built_ins()


@pytest.mark.parametrize("name", BUILT_INS)
def test_a_built_in_gives_the_answers_of_its_revision(name):
    built_in = BUILT_INS[name]
    assert built_in.revision is not None, "every built-in declares a revision"
    recorded = json.loads(FILE.read_text()).get(f"{name}, revision {built_in.revision}")
    assert recorded is not None, "record this revision with `python -m tests.test_revisions`"
    expected = [pytest.approx(each, rel=1e-12) if isinstance(each, float) else each for each in recorded]
    assert built_in.answers() == expected, "other answers need a new revision"


def record_new_revisions():
    recorded = json.loads(FILE.read_text()) if FILE.exists() else {}
    for name, built_in in BUILT_INS.items():
        recorded.setdefault(f"{name}, revision {built_in.revision}", built_in.answers())
    lines = [f"  {json.dumps(key)}: {json.dumps(answers)}" for key, answers in sorted(recorded.items())]
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record_new_revisions()
