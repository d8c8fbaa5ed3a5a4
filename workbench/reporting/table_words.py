"""What all tables write in the same way."""

import math
from typing import Any

import pandas as pd

from workbench.analysis.statistics import SIGNIFICANCE

NO_VALUE = "–"


def mean_text(mean: Any, high: Any = None) -> str:
    """A mean, with ± up to `high`, the upper end of its interval, if there is one.

    >>> mean_text(1.25, 1.3), mean_text(12345.0), mean_text(None)
    ('1.250±0.050', '1.23e+04', '–')
    """
    if pd.isna(mean):
        return NO_VALUE
    if math.isinf(mean):
        return "∞" if mean > 0 else "−∞"
    is_of_usual_size = 0.01 <= abs(mean) < 1000 or mean == 0
    spec = ".3f" if is_of_usual_size else ".3g"
    if pd.isna(high):
        return format(mean, spec)
    return f"{mean:{spec}}±{high - mean:{spec}}"


def bold_explained(rivals: str) -> str:
    """For a caption. `rivals` says where the entries stand that compete, such as "in its row"."""
    return (
        f"Bold marks a lowest that is significantly below each other {rivals} "
        f"(Wilcoxon, Holm's correction, p < {SIGNIFICANCE})."
    )
