"""What all tables write in the same way."""

import math
from typing import Any

import pandas as pd

from workbench.analysis.statistics import SIGNIFICANCE

NO_VALUE = "–"

# A float has no more digits than this.
_LONGEST_PLAIN = 1e16


def mean_text(mean: Any, high: Any = None, digits: int | None = None) -> str:
    """A mean, with ± up to `high`, the upper end of its interval, if there is one.

    >>> mean_text(1.25, 1.3), mean_text(12345.0), mean_text(None)
    ('1.250±0.050', '1.23e+04', '–')
    """
    if pd.isna(mean):
        return NO_VALUE
    if math.isinf(mean):
        return "∞" if mean > 0 else "−∞"
    if digits is not None:
        text = number_text(mean, digits)
        if pd.isna(high):
            return text
        # The interval has the digits of its mean.
        width = round(high - mean, digits) if round(mean, digits) else high - mean
        return f"{text}±{number_text(width, digits)}"
    is_of_usual_size = 0.01 <= abs(mean) < 1000 or mean == 0
    spec = ".3f" if is_of_usual_size else ".3g"
    if pd.isna(high):
        return format(mean, spec)
    return f"{mean:{spec}}±{high - mean:{spec}}"


def number_text(number: float, digits: int) -> str:
    """A number with so many digits after the point; or with more, if those would make it look like 0.

    >>> number_text(-1.5, 2), number_text(0.000123, 2), number_text(-0.0, 2), number_text(3e20, 2)
    ('−1.50', '0.00012', '0.00', '3.00e+20')
    """
    if math.isinf(number):
        return "∞" if number > 0 else "−∞"
    spec = f"z.{digits}f" if abs(number) < _LONGEST_PLAIN else f".{digits}e"
    if number and not round(number, digits):
        spec = ".2g"
    return format(number, spec).replace("-", "−")


def bold_explained(rivals: str, better: str = "lower", what: str = "") -> str:
    """What bold means, for a caption. `rivals` says where the rivals stand, such as "in its row"."""
    best, side = ("highest", "above") if better == "higher" else ("lowest", "below")
    winner = f"{best} {what}" if what else best
    return (
        f"Bold marks a {winner} that is significantly {side} each other {rivals} "
        f"(Wilcoxon, Holm's correction, p < {SIGNIFICANCE})."
    )
