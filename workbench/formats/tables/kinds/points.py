"""A list of points in space, or of places on the earth. The weights are the distances between them."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.asides import TOLERANCE_OF_A_TOTAL, TOTALS
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid
from workbench.formats.tables.kinds.ends import end_columns
from workbench.formats.tables.kinds.headings import Heading, axis_columns
from workbench.formats.tables.kinds.listings import Listing, as_labels, headed_listings
from workbench.formats.tables.layout import Evidence, Layout, Options, Reading, Role, Verdict
from workbench.formats.tables.quantities import read_amounts
from workbench.numerics.geometry import EARTH_RADIUS_KM, distances, great_circles
from workbench.support.checks import MAX_NODES, check_size
from workbench.tours import Weights

# The square of a larger x, y or z might overflow.
_LIMITS = {"lon": 360, "lat": 90, "x": 1e140, "y": 1e140, "z": 1e140}


def fit_points(grid: Grid, options: Options) -> Verdict:
    """It fits if headings name `lat` and `lon`, or else `x` and `y`, and not the two ends of an arc."""
    listing = next(headed_listings(grid, _axes, item_has_one_label=True), None)
    if listing is None:
        return Verdict()
    axes = _axes(listing.headings)
    if options.weight is not None:
        kind = "places" if "lat" in axes else "points"
        return Verdict(
            reason=f"a list of {kind} has no column of weights, so weight = {options.weight!r} does not apply"
        )
    layout = PointList(
        grid=grid,
        options=options,
        evidence=Evidence.HEADINGS,
        heading_row=listing.heading_row,
        rows=listing.rows,
        listing=listing,
        axes=axes,
        label_heading=_label_heading(listing, axes),
    )
    return Verdict([layout])


def _axes(headings: list[Heading]) -> dict[str, list[Heading]]:
    """For each axis the columns that may hold it; nothing unless the headings are those of points."""
    if end_columns(headings):
        return {}
    coordinates = {heading: coordinate for heading in headings if (coordinate := heading.coordinate)}
    axes = axis_columns(coordinates)
    for axis, rivals in axes.items():
        # "lat" is meant, and not "snapped lat".
        axes[axis] = [heading for heading in rivals if not coordinates[heading].qualifier] or rivals
    return axes


def _label_heading(listing: Listing, axes: dict[str, list[Heading]]) -> Heading | None:
    """The column that names each point differently. Words make better labels than running numbers do."""
    others = [each for each in listing.headings if not any(each in rivals for rivals in axes.values())]
    worded = [heading for heading in others if not listing.has_numbers(heading)]
    numbered = [heading for heading in others if heading not in worded and listing.is_index(heading)]
    for heading in worded + numbered:
        cells = listing.cells(heading)
        names = listing.grid.names(cells, most=MAX_NODES)
        if names and len(names.first_cells) == len(cells) and all(listing.grid.texts(cells)):
            return heading
    return None


@dataclass(frozen=True, kw_only=True)
class PointList(Layout):
    """`axes` has the columns that may hold each axis. More than one is a flaw."""

    listing: Listing
    axes: dict[str, list[Heading]]
    label_heading: Heading | None

    @property
    def _coordinate_headings(self) -> list[Heading]:
        return [heading for rivals in self.axes.values() for heading in rivals]

    def roles(self) -> dict[Role, list[Cells]]:
        """The coordinates count as weights."""
        labels = [self.label_heading] if self.label_heading else []
        return {
            Role.WEIGHT: [self.listing.cells(heading) for heading in self._coordinate_headings],
            Role.LABEL: [self.listing.cells(heading) for heading in labels],
            Role.HEADING: self.listing.heading_cells(self._coordinate_headings + labels),
        }

    def read(self) -> Reading:
        """Euclidean distances, or great-circle kilometres."""
        self.listing.check_rows()
        check_size(len(self.listing.rows))
        notes: list[str] = []
        points = np.column_stack([self._coordinates(axis, notes) for axis in self.axes])
        self._check_no_total(points)

        names = ", ".join(heading.text for heading in self._coordinate_headings)
        if "lat" in self.axes:
            weights = great_circles(latitudes=points[:, 1], longitudes=points[:, 0])
            notes.append(
                f"the weights are great-circle kilometres between the places ({names}), "
                f"on a sphere of radius {EARTH_RADIUS_KM}"
            )
        else:
            weights = distances(points, points)
            notes.append(f"the weights are the Euclidean distances between the points ({names})")
        return Reading(weights, self._labels(), notes, points[:, :2])

    def _coordinates(self, axis: str, notes: list[str]) -> Weights:
        grid = self.grid
        heading, *rivals = self.axes[axis]
        if rivals and self.heading_row is not None:
            raise InputError(
                f"{grid.place_at(self.heading_row, rivals[0].column)}: both {heading.text!r} and "
                f"{rivals[0].text!r} may hold the {axis}; remove or rename one. For the two ends of an arc, "
                f"write from_{axis} and to_{axis}"
            )
        cells = self.listing.cells(heading)
        amounts = read_amounts(grid, cells, self.options.decimal)
        is_sound = (np.abs(amounts.values) <= _LIMITS[axis]) & (grid.kinds[cells] == Kind.NUMBER)
        if not is_sound.all():
            item = int(is_sound.argmin())
            message = (
                f"{self.listing.place(item, heading)}: {heading.text} is {grid.quote(cells[item])}, "
                f"and must be a number within ±{_LIMITS[axis]:g}"
            )
            raise InputError(message + self.listing.advice_on_footer(item))
        notes += amounts.notes
        return amounts.values

    def _check_no_total(self, points: Weights) -> None:
        if len(points) < 2 or not np.allclose(points[:-1].sum(axis=0), points[-1], TOLERANCE_OF_A_TOTAL):
            return
        for cell in self.grid.row(self.listing.rows[-1]).tolist():
            if self.grid.text(cell).lower() in TOTALS:
                raise InputError(
                    f"{self.grid.place(cell)}: {self.grid.quote(cell)} is the sum of the points; remove it"
                )

    def _labels(self) -> list[Hashable] | None:
        if self.label_heading is None:
            return None
        return as_labels([self.grid.label(cell) for cell in self.listing.cells(self.label_heading).tolist()])
