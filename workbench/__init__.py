"""Experiments on the asymmetric TSP with w(u,v) ≤ γ·(w(u,x) + w(x,v)).

>>> import workbench as wb
>>> instance = wb.generate("tilted", n=12, gamma=0.8, seed=1)
>>> solution = wb.solve(instance, "shortcut")
>>> solution.weight <= solution.guarantee * wb.solve(instance, "exact").weight
True

instances     generate, sharpen, read, write, inspect, Instance
solving       solve, record, guarantee, read_tour, Solution
your own      the decorators algorithm, family and measure; external for another program
experiments   init, run, load, summarise, compare, plot
worst cases   worst_case, verify; the decorator claim for a lemma
figures       the module plotting
"""

import lazy_loader

# The stub beside this file lists the names. Each is imported on first use, so that commands start fast.
_attribute, _, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("atsp-workbench")
    return _attribute(name)


def __dir__() -> list[str]:
    return list(__all__)
