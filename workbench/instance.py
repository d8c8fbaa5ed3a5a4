"""A validated weight matrix."""

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property
from html import escape
from typing import Any

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.listings import frame_listing
from workbench.numerics.triangles import MeasuredGamma, measure_gamma
from workbench.support.checks import MAX_WEIGHT, check_size
from workbench.tours import Weights

_SHOWN_NODES = 10


class Instance:
    """A complete directed graph with finite, non-negative arc weights.

    Parameters
    ----------
    matrix
        A square array, nested lists or a DataFrame; row = from. It is copied. The diagonal may hold
        anything and becomes zero. A DataFrame's columns are matched to its rows by label. It may
        also list arcs, points or places, as a file may.
    name
        Shown in output and written to files.
    labels
        One distinct label for each node; by default a DataFrame's, or 0 to n − 1.
    notes
        What a reader had to assume about the file, such as its symmetry or code page.
    coordinates
        n × 2 positions, for pictures. They have no effect on the weights.

    Examples
    --------
    >>> instance = Instance([[0, 2, 3], [2, 0, 2], [2, 2, 0]])
    >>> instance.gamma, instance.gamma_triple
    (0.75, (0, 1, 2))
    """

    def __init__(
        self,
        matrix: Any,
        name: str = "instance",
        labels: Iterable[Hashable] | None = None,
        notes: Iterable[str] = (),
        coordinates: Any = None,
    ) -> None:
        if hasattr(matrix, "columns") and hasattr(matrix, "index"):
            if listing := frame_listing(matrix):
                matrix, frame_labels, notes = listing.weights, listing.labels, (*notes, *listing.notes)
                coordinates = listing.coordinates if coordinates is None else coordinates
            else:
                matrix, frame_labels = _aligned(matrix)
            labels = frame_labels if labels is None else labels
        n = _side(matrix)
        self.name = str(name)
        self.labels = _checked_labels(labels, n)
        self.notes = tuple(notes)
        self.coordinates = None if coordinates is None else _checked_coordinates(coordinates, n)
        self._weights = self._converted(matrix)
        self._check_arcs()
        self._weights.flags.writeable = False

    @property
    def weights(self) -> Weights:
        """Read-only float64, row = from, zero diagonal."""
        return self._weights

    @property
    def n(self) -> int:
        return len(self.labels)

    @property
    def gamma(self) -> float:
        """The least γ ≥ 1/2 for which the strengthened triangle inequality holds. Costs n³ on first use."""
        return self._measured.value

    @property
    def gamma_triple(self) -> tuple[int, int, int] | None:
        """Indices (u, x, v) that attain `gamma`; None for n < 3 and where all weights are zero."""
        return self._measured.triple

    @property
    def symmetric(self) -> bool:
        """Whether w(u,v) = w(v,u) throughout, within rounding."""
        return asymmetric_arc(self.weights) is None

    @cached_property
    def _measured(self) -> MeasuredGamma:
        return measure_gamma(self.weights)

    def _converted(self, matrix: Any) -> Weights:
        if np.ma.isMaskedArray(matrix):
            matrix = matrix.tolist()
        try:
            numeric = np.asarray(matrix).dtype.kind in "iuf"
        except ValueError:
            numeric = False
        # numpy would turn a True among numbers into 1.
        if numeric and not (isinstance(matrix, list) and any(bool in map(type, row) for row in matrix)):
            weights = np.array(matrix, dtype=np.float64, order="C")
        else:
            weights = np.zeros((self.n, self.n))
            for u, row in enumerate(matrix):
                weights[u] = [0 if u == v else self._number(cell, u, v) for v, cell in enumerate(row)]
        np.fill_diagonal(weights, 0)
        return weights

    def _number(self, cell: Any, u: int, v: int) -> float:
        if cell is None:
            raise InputError(f"{self._place(u, v)} is missing")
        try:
            if not isinstance(cell, bool | np.bool_ | complex | np.complexfloating):
                return float(cell)
        except (TypeError, ValueError, OverflowError):
            pass
        raise InputError(f"{self._place(u, v)} is not a number that fits a float: {cell!r:.40}")

    def _check_arcs(self) -> None:
        weights = self._weights
        if weights.min() >= 0 and weights.max() <= MAX_WEIGHT:
            return
        u, v = np.argwhere(~((weights >= 0) & (weights <= MAX_WEIGHT)))[0].tolist()
        value = weights[u, v]
        if np.isnan(value):
            cause = "is missing (NaN)"
        elif np.isinf(value):
            cause = "is infinite; give a forbidden arc a large finite weight"
        elif value < 0:
            cause = f"is negative ({value:g})"
        else:
            cause = f"is past the limit of {MAX_WEIGHT:g}"
        raise InputError(f"{self._place(u, v)} {cause}")

    def _place(self, u: int, v: int) -> str:
        cell = f"row {u}, column {v} (counted from 0)"
        if self.labels == tuple(range(self.n)):
            return f"the arc ({u}, {v}) in {cell}"
        return f"the arc from {self.labels[u]!r} to {self.labels[v]!r} in {cell}"

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"coordinates": None, **state})
        self._weights.flags.writeable = False

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, n={self.n})"

    def _repr_html_(self) -> str:
        shown = [escape(str(label)) for label in self.labels[:_SHOWN_NODES]]
        head = "".join(f"<th>{label}</th>" for label in shown)
        body = "".join(
            f"<tr><th>{label}</th>{''.join(f'<td>{weight:.5g}</td>' for weight in row[:_SHOWN_NODES])}</tr>"
            for label, row in zip(shown, self.weights, strict=False)
        )
        facts = [f"n = {self.n}", *map(escape, self.notes)]
        if self.n <= 500 or "_measured" in self.__dict__:
            facts.insert(1, f"measured γ = {self.gamma:.6g}")
        if self.n > _SHOWN_NODES:
            facts.append(f"the first {_SHOWN_NODES} nodes are shown")
        return (
            f"<p><b>{escape(self.name)}</b>: {'; '.join(facts)}</p>"
            f"<table><tr><th>from \\ to</th>{head}</tr>{body}</table>"
        )


def asymmetric_arc(weights: Weights) -> tuple[int, int] | None:
    for u, row in enumerate(weights):
        if len(unequal := np.flatnonzero(np.abs(row - weights[:, u]) > 1e-12 * row)):
            return u, int(unequal[0])
    return None


def _checked_coordinates(coordinates: Any, n: int) -> Weights:
    try:
        points = np.array(coordinates, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.shape != (n, 2) or not np.isfinite(points).all():
        raise InputError(f"coordinates must be {n} pairs of finite numbers, one for each node")
    points.flags.writeable = False
    return points


def _side(matrix: Any) -> int:
    shape = getattr(matrix, "shape", None)
    if (
        isinstance(matrix, str | bytes | dict)
        or hasattr(matrix, "toarray")
        or not hasattr(matrix, "__iter__")
    ):
        raise InputError(f"expected a dense square matrix, got {type(matrix).__name__}; wb.read opens files")
    if shape is not None and (len(shape) != 2 or shape[0] != shape[1]):
        raise InputError(f"the matrix is not square: its shape is {tuple(shape)}")
    if not hasattr(matrix, "__len__") or len(matrix) == 0:
        raise InputError("the matrix has no rows")
    n = check_size(len(matrix))
    for u, row in enumerate(matrix if shape is None else ()):
        if isinstance(row, str | bytes | dict) or not hasattr(row, "__len__"):
            raise InputError(f"not a square matrix: row {u} is a {type(row).__name__}, not a list of weights")
        if len(row) != n:
            raise InputError(
                f"the matrix is not square: row {u} has {len(row)} entries, and there are {n} rows"
            )
    return n


def _checked_labels(labels: Iterable[Hashable] | None, n: int) -> tuple[Hashable, ...]:
    checked = tuple(range(n) if labels is None else labels)
    if len(checked) != n:
        raise InputError(f"there are {len(checked)} labels for {n} nodes")
    if len(set(checked)) != n:
        raise InputError(f"the label {Counter(checked).most_common(1)[0][0]!r} names more than one node")
    return checked


def _aligned(frame: Any) -> tuple[Any, list[Hashable]]:
    """A DataFrame's values with the columns in the order of the rows, and its labels."""
    if frame.shape[1] == len(frame) + 1 and set(map(str, frame.iloc[:, 0])) == set(
        map(str, frame.columns[1:])
    ):
        # What read_csv gives for a labelled matrix.
        frame = frame.set_index(frame.columns[0])
    n = _side(frame)
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    _checked_labels(rows, n)
    _checked_labels(columns, n)
    # read_csv gives numbers down the side and the same numbers as text along the top.
    position = {str(label): at for at, label in enumerate(columns)}
    unmatched = [label for label in rows if str(label) not in position]
    if not unmatched:
        return frame.to_numpy()[:, [position[str(label)] for label in rows]], rows
    if list(range(n)) in (rows, columns):
        return frame.to_numpy(), columns if rows == list(range(n)) else rows
    raise InputError(f"the row label {unmatched[0]!r} is not among the column labels")
