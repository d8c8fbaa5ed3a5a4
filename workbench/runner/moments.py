"""A mean and its interval, from values that need not be kept."""

import math
from dataclasses import dataclass
from functools import cache

from scipy.special import stdtrit


@dataclass
class Moments:
    """Welford's running mean and sum of squared deviations."""

    count: int = 0
    _mean: float = 0.0
    _squares: float = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        step = value - self._mean
        self._mean += step / self.count
        self._squares += step * (value - self._mean)

    def estimate(self) -> tuple[float | None, float | None, float | None]:
        """The mean, and the ends of its 95% Student interval if there are two values or more."""
        if self.count < 2:
            return (rounded(self._mean) if self.count else None), None, None
        half = _quantile(self.count - 1) * math.sqrt(self._squares / (self.count - 1) / self.count)
        return rounded(self._mean), rounded(self._mean - half), rounded(self._mean + half)


@cache
def _quantile(freedom: int) -> float:
    return float(stdtrit(freedom, 0.975))


def rounded(value: float) -> float:
    """Without the last digits, which may differ between machines, and without a negative zero."""
    return round(value, 10) + 0.0
