"""Functions that exist only in memory. Release 1822b59 wrote the folder `notebook` by running this file."""

import workbench as wb
from workbench import Instance, Outcome, generate, solve
from workbench.plotting import positions


@wb.algorithm(guarantee=lambda gamma: 99, label="through the module")
def dotted(weights):
    return wb.solve(weights, "fgm").tour


@wb.algorithm(refined=wb.Guarantee("many", relaxed=lambda gamma: 99 * gamma), largest=9)
def imported(weights):
    return Outcome(solve(Instance(weights), "shortcut").tour)


@wb.family(sharp=True)
def drawn(n, rng, gamma):
    return generate("crane", n, gamma, int(rng.integers(100)))


@wb.measure
def width(instance, solution):
    return positions(instance)[:, 0].max()


config = {
    "algorithms": [dotted, imported, wb.with_polish(dotted)],
    "measures": [width],
    "reference": "subtour-bound",
    "instances": [{"family": drawn, "n": 6, "gamma": 0.7, "repeats": 2}],
}
wb.run(config, "notebook", figures=False)
