"""scipy's solver of the assignment problem, without the rest of `scipy.optimize`.

To import all of that takes a third of a small command's time.
"""

from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path

import scipy

from workbench.tours import Indices, Weights

Solver = Callable[[Weights], tuple[Indices, Indices]]


def _solver() -> Solver:
    """From its compiled module alone; or in the usual way, where that cannot be found or loaded."""
    folder = Path(scipy.__file__).with_name("optimize")
    spec = PathFinder.find_spec("scipy.optimize._lsap", [str(folder)])
    if spec and spec.loader:
        with suppress(ImportError, AttributeError):
            module = module_from_spec(spec)
            spec.loader.exec_module(module)
            return module.linear_sum_assignment
    return scipy.optimize.linear_sum_assignment


linear_sum_assignment = _solver()
