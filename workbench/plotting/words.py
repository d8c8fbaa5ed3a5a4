"""What captions, tables and the report must say, each in one place."""

from collections.abc import Iterable

from workbench.algorithms.algorithm import MARKS

SHIFT = (
    "A shift adds the same c to every arc, and so n·c to every tour. "
    "A tour of weight w before it has the ratio "
    "1 + (w − OPT)/(OPT + n·c) after it. "
    "Most algorithms return the same tour at each γ, so their curves over γ "
    "are a rescaling and show no change in structure."
)
OURS = "the project's own, and not peer-reviewed"

_MEANINGS = {
    "reconstruction": "A reconstruction: the steps may differ from the authors'.",
    "recalled": "The authors' method as recalled, not checked against their text.",
}
_REFERENCES = {
    "assignment-bound": "assignment bound",
    "subtour-bound": "subtour bound",
    "branch-and-cut-bound": "lower bound of branch and cut",
}
_QUANTITIES = {
    "gamma": "γ",
    "gamma_measured": "measured γ",
    "excess-share": "excess / a random tour's excess",
}


def reference_name(kind: str) -> str:
    return _REFERENCES.get(kind, kind)


def quantity_name(column: str, kind: str | None = None) -> str:
    return (
        f"tour weight / {reference_name(kind)}"
        if column == "ratio" and kind
        else _QUANTITIES.get(column, column)
    )


def bound_warning(kinds: Iterable[str]) -> str:
    return "Ratios to a lower bound may overstate the true ones." * any(kind != "optimum" for kind in kinds)


def marks_explained(labels: Iterable[str]) -> str:
    text = "".join(labels)
    return " ".join(f"{mark} {_MEANINGS[steps]}" for steps, mark in MARKS.items() if mark in text)


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def span(values: Iterable[int]) -> str:
    """As in "n = 8 to 16"."""
    least, *_, most = sorted([*values] * 2)
    return f"{least:,}" if least == most else f"{least:,} to {most:,}"
