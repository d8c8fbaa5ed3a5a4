"""The grid of a DataFrame: its headings and its index, unless they only count from 0, and then its cells."""

from typing import Any

from numpy.typing import NDArray

from workbench.formats.tables.grid import Grid, Source
from workbench.formats.tables.places import FramePlaces
from workbench.formats.tables.sources.objects import grid_of_columns


def frame_grid(frame: Any) -> Grid:
    """A missing value is an empty cell."""
    height, width = frame.shape
    index = frame.index
    is_indexed = index.tolist() != list(range(height)) or index.name is not None
    levels = [index.get_level_values(level) for level in range(index.nlevels)] if is_indexed else []
    columns = [_values(each) for each in [*levels, *(frame.iloc[:, column] for column in range(width))]]

    has_headings = frame.columns.tolist() != list(range(width))
    headings = [*(level.name for level in levels), *frame.columns]
    place_names = ["" if heading is None else str(heading) for heading in headings]

    def original(line: int, column: int) -> Any:
        return headings[column] if line == 0 else columns[column].item(line - 1)

    source = Source(
        FramePlaces(place_names), heading_rows=int(has_headings), index_width=len(levels), original=original
    )
    return grid_of_columns(columns, source, headings if has_headings else None)


def _values(series: Any) -> NDArray[Any]:
    values = series.to_numpy()
    if values.dtype.kind in "iuf":
        return values
    # As objects, durations and dates keep their meaning.
    return series.astype(object).to_numpy(na_value=None)
