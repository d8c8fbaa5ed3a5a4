"""Experiments on the asymmetric TSP with the strengthened triangle inequality."""

from importlib import import_module
from typing import Any

# Each name is imported on first use, so that `workbench --help` and workers start fast.
_HOMES = {
    "adversary.certificate": ["Certificate", "read_certificate", "verify"],
    "adversary.worst_case": ["WorstCase", "worst_case"],
    "algorithms.decisions": ["Decisions"],
    "algorithms.declaration": ["algorithm"],
    "algorithms.registry": ["with_polish"],
    "errors": ["Declined", "InputError", "InvalidTour", "RunFailed", "TimedOut", "WrongCertificate"],
    "formats.files": ["read", "write", "write_tour"],
    "formats.graphs": ["from_networkx", "to_dataframe", "to_networkx"],
    "generator.families": ["FAMILIES", "generate"],
    "generator.sharpening": ["sharpen"],
    "guarantees": ["crossover"],
    "instance": ["Instance"],
    "runner.results": ["compare", "load", "summarise"],
    "solution": ["Solution"],
    "solving": [
        "algorithm_names",
        "assignment_bound",
        "guarantee",
        "networkx_method",
        "record",
        "solve",
        "subtour_bound",
    ],
    "experiment": ["plot", "run"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("atsp-workbench")
    if name == "plotting":
        return import_module("workbench.plotting")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"workbench.{_HOME_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
