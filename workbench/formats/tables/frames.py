"""The weights in a DataFrame, which holds a matrix or a list of arcs, points or places."""

from typing import Any

from workbench.errors import InputError
from workbench.formats.tables.listings import Reading, frame_listing
from workbench.support.matrices import checked_labels, side_of


def is_frame(value: Any) -> bool:
    """Whether it is a DataFrame. Asking pandas would mean importing it."""
    return hasattr(value, "columns") and hasattr(value, "index")


def read_frame(frame: Any) -> Reading:
    """A list's weights, or else the matrix with its columns in the order of its rows."""
    return frame_listing(frame) or _read_matrix(frame)


def _read_matrix(frame: Any) -> Reading:
    if _has_labels_in_first_column(frame):
        frame = frame.set_index(frame.columns[0])
    n = side_of(frame)
    row_labels = list(checked_labels(frame.index.tolist(), n))
    column_labels = list(checked_labels(frame.columns.tolist(), n))

    # read_csv gives numbers down the side and the same numbers as text along the top.
    column_of = {str(label): column for column, label in enumerate(column_labels)}
    unmatched = [label for label in row_labels if str(label) not in column_of]
    if not unmatched:
        order = [column_of[str(label)] for label in row_labels]
        return Reading(frame.to_numpy()[:, order], row_labels)

    # Labels on one side alone name both.
    default_labels = list(range(n))
    if row_labels == default_labels:
        return Reading(frame.to_numpy(), column_labels)
    if column_labels == default_labels:
        return Reading(frame.to_numpy(), row_labels)
    raise InputError(f"the row label {unmatched[0]!r} is not among the column labels")


def _has_labels_in_first_column(frame: Any) -> bool:
    """That is what read_csv gives for a labelled matrix."""
    if frame.shape[1] != len(frame) + 1:
        return False
    return set(map(str, frame.iloc[:, 0])) == set(map(str, frame.columns[1:]))
