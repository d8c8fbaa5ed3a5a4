"""Numbers that know which weights they are made of, and that note each comparison between them.

A *form* is a linear form in the weights, such as w(0,2) + w(2,1) − w(0,1), together with its present value.
"""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn

import numpy as np

from workbench.adversary.traces.conditions import Condition

# By the number of an arc, its factor.
Factors = dict[int, float]

_NUMBERS = (int, float, np.integer, np.floating, np.bool_)
# A number of this size stands for infinity, as in a mask. The arcs of T* weigh 1 on average.
_AS_GOOD_AS_INFINITE = 1e5
# After so many comparisons a run is given up: its LP would be too large, or it never ends.
_MOST_COMPARISONS = 50_000


class NotLinear(BaseException):
    """A function did something to a form that gives no form. No `except Exception` in it may catch this."""


class Comparison(NamedTuple):
    """A run has found the one form to be less than the other."""

    lesser: "Form"
    greater: "Form"


class Log:
    """What one run on n nodes has assumed of the weights so far.

    Attributes
    ----------
    comparisons, covers, minima
        Its comparisons, the conditions of its minimum cycle covers, and each `Minimum` that it asked for.
    obstacle
        Why these are not all that it assumed, if they are not.
    """

    def __init__(self, n: int) -> None:
        self.n = n
        self.comparisons: list[Comparison] = []
        self.covers: list[Condition] = []
        self.minima: list[Any] = []
        self.obstacle: str | None = None

    def clear(self) -> None:
        """Make it ready for the next run."""
        self.comparisons.clear()
        self.covers.clear()
        self.minima.clear()
        self.obstacle = None

    @contextmanager
    def undone_on_error(self) -> Iterator[None]:
        """If this block raises, its comparisons are forgotten. There may be too many for any further one."""
        earlier = len(self.comparisons)
        try:
            yield
        except BaseException:
            del self.comparisons[earlier:]
            raise

    def note(self, first: "Form", second: "Form") -> None:
        """Note which of two forms is less. A tie assumes nothing."""
        if len(self.comparisons) == _MOST_COMPARISONS:
            raise NotLinear(f"it makes more than {_MOST_COMPARISONS:,} comparisons")
        if first.value < second.value:
            self.comparisons.append(Comparison(first, second))
        elif second.value < first.value:
            self.comparisons.append(Comparison(second, first))


class Form:
    """`value` is the `constant`, plus each arc's weight times its factor. A form never changes."""

    __slots__ = ("_log", "constant", "factors", "value")

    def __init__(self, value: float, factors: Factors, constant: float, log: Log) -> None:
        self.value = value
        self.factors = factors
        self.constant = constant
        self._log = log

    # Sums and multiples are forms again.

    def _plus(self, other: Any, sign: int) -> Any:
        if isinstance(other, Form):
            factors = self.factors.copy()
            for arc, factor in other.factors.items():
                factors[arc] = factors.get(arc, 0) + sign * factor
            constant = self.constant + sign * other.constant
            return Form(self.value + sign * other.value, factors, constant, self._log)
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        number = sign * float(other)
        if not _is_moderate(number):
            return self.value + number
        return Form(self.value + number, self.factors, self.constant + number, self._log)

    def _scaled(self, by: Callable[[float, float], float], other: Any) -> Any:
        if isinstance(other, Form):
            raise NotLinear("it multiplies or divides weights by each other")
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        number = float(other)
        if number == 0 or not math.isfinite(number):
            return by(self.value, number)
        factors = {arc: by(factor, number) for arc, factor in self.factors.items()}
        return Form(by(self.value, number), factors, by(self.constant, number), self._log)

    def __add__(self, other: Any) -> Any:
        return self._plus(other, 1)

    def __sub__(self, other: Any) -> Any:
        return self._plus(other, -1)

    def __rsub__(self, other: Any) -> Any:
        return (-self)._plus(other, 1)

    def __mul__(self, other: Any) -> Any:
        return self._scaled(operator.mul, other)

    def __truediv__(self, other: Any) -> Any:
        return self._scaled(operator.truediv, other)

    def __neg__(self) -> Any:
        return self * -1

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def item(self) -> "Form":
        """As a number of numpy's has it."""
        return self

    def view(self, kind: type) -> "Form":
        """A masked array asks its minimum for this, and then for `ndim`."""
        return self

    ndim = 0
    __radd__ = __add__
    __rmul__ = __mul__
    __pos__ = item
    __copy__ = item

    def __deepcopy__(self, memo: object) -> "Form":
        # A copy of the log would note comparisons where nobody looks.
        return self

    # A comparison answers from the values, and notes what it assumed.

    def _compared(self, relation: Callable[[Any, Any], bool], other: Any) -> Any:
        if isinstance(other, Form):
            self._log.note(self, other)
        elif not isinstance(other, _NUMBERS):
            return NotImplemented
        elif _is_moderate(float(other)):
            self._log.note(self, Form(float(other), {}, float(other), self._log))
        return relation(self.value, value_of(other))

    def __lt__(self, other: Any) -> Any:
        return self._compared(operator.lt, other)

    def __le__(self, other: Any) -> Any:
        return self._compared(operator.le, other)

    def __gt__(self, other: Any) -> Any:
        return self._compared(operator.gt, other)

    def __ge__(self, other: Any) -> Any:
        return self._compared(operator.ge, other)

    # Weights are traced without ties, so only forms that are the same are equal. That assumes nothing.

    def __eq__(self, other: Any) -> Any:
        return self.value == value_of(other)

    def __ne__(self, other: Any) -> Any:
        return self.value != value_of(other)

    def __hash__(self) -> int:
        return hash(self.value)

    def __bool__(self) -> bool:
        return self.value != 0

    def __format__(self, specification: str) -> str:
        return format(self.value, specification)

    def __repr__(self) -> str:
        return repr(self.value)

    # Anything else ends the trace.

    def __float__(self) -> NoReturn:
        raise NotLinear("it needs the weights as plain numbers")

    def __round__(self, digits: int | None = None) -> NoReturn:
        raise NotLinear("it rounds a weight")

    def __pow__(self, other: Any) -> NoReturn:
        raise NotLinear("it takes a power or a root of a weight")

    def __rtruediv__(self, other: Any) -> NoReturn:
        raise NotLinear("it divides by a weight")

    __int__ = __round__


def value_of(number: Any) -> Any:
    """The value of a form. Anything else is its own value."""
    return number.value if isinstance(number, Form) else number


def _is_moderate(number: float) -> bool:
    """NaN is not."""
    return abs(number) < _AS_GOOD_AS_INFINITE
