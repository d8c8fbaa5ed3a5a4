"""A validated weight matrix."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from html import escape
from typing import Any

from workbench.numerics.symmetry import asymmetric_arc
from workbench.numerics.triangles import MeasuredGamma, measure_gamma
from workbench.support.matrices import (
    checked_coordinates,
    checked_labels,
    checked_weights,
    is_frame,
    large_cells,
    notes_on_lost_digits,
    side_of,
)
from workbench.tours import Weights

# Showing an object in a notebook should be quick, so past this size nothing is computed that costs n³.
QUICKLY_MEASURED_NODES = 500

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

    Raises
    ------
    InputError
        If the matrix is not square, a weight is missing, negative or infinite, or the labels or the
        coordinates do not fit it. The message names the cell.

    Examples
    --------
    >>> import workbench as wb
    >>> instance = wb.Instance([[0, 2, 3], [2, 0, 2], [2, 2, 0]])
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
        if is_frame(matrix):
            # Most processes never read a table, and start sooner without the reader.
            from workbench.formats.tables.frames import read_frame

            reading = read_frame(matrix)
            matrix = reading.weights
            notes = [*notes, *reading.notes]
            if labels is None:
                labels = reading.labels
            if coordinates is None:
                coordinates = reading.coordinates
        n = side_of(matrix)
        self.name = str(name)
        self.labels = checked_labels(labels, n)
        self.coordinates = None if coordinates is None else checked_coordinates(coordinates, n)
        self._weights = checked_weights(matrix, self.labels)
        self.notes = (*notes, *notes_on_lost_digits(large_cells(matrix, self._weights)))

    @property
    def weights(self) -> Weights:
        """The matrix, as a read-only float64 array with a zero diagonal. Row u holds the arcs out of u."""
        return self._weights

    @property
    def n(self) -> int:
        """The number of nodes."""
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

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle of the first release has no coordinates.
        self.__dict__.update({"coordinates": None, **state})
        self._weights.flags.writeable = False

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, n={self.n})"

    def _repr_html_(self) -> str:
        facts = [f"n = {self.n}"]
        if self.n <= QUICKLY_MEASURED_NODES or "_measured" in self.__dict__:
            facts.append(f"measured γ = {self.gamma:.6g}")
        facts += [escape(note) for note in self.notes]
        if self.n > _SHOWN_NODES:
            facts.append(f"the first {_SHOWN_NODES} nodes are shown")
        return f"<p><b>{escape(self.name)}</b>: {'; '.join(facts)}</p>{self._html_table()}"

    def _html_table(self) -> str:
        headings = [f"<th>{escape(str(label))}</th>" for label in self.labels[:_SHOWN_NODES]]
        rows = ["<th>from \\ to</th>" + "".join(headings)]
        for heading, weights in zip(headings, self.weights, strict=False):
            cells = [f"<td>{weight:.5g}</td>" for weight in weights[:_SHOWN_NODES]]
            rows.append(heading + "".join(cells))
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
