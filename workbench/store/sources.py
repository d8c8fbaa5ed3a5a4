"""What the rows of a cell depend on, and which of that has changed between two cells of one setting."""

from typing import NamedTuple

from workbench.store.rows import StoredCell


class Sources(NamedTuple):
    """All that the rows of a cell depend on, besides their algorithms.

    A cell's key is a hash of these values in this order, so a change here outdates every stored row.
    """

    seed: int
    reference: str
    reference_fingerprints: list[str] | None
    sharpening_mark: str
    random_numbers: str
    content: str


def change_of_cell(old_cell: StoredCell, new_cell: StoredCell, family_change: str) -> str:
    """Why the old cell's rows do not serve the new one. `family_change` is the reason if its family is."""
    if not old_cell.sources:
        return "an earlier release computed them"
    # By position, since release 1822b59 stored the same values under other names.
    old = Sources(*old_cell.sources.values())
    new = Sources(*new_cell.sources.values())
    if old.seed != new.seed:
        return "the seed has changed"
    if old.reference != new.reference:
        return "the reference has changed"
    if old.reference_fingerprints != new.reference_fingerprints:
        return "the revision of the reference has changed"
    if old.sharpening_mark != new.sharpening_mark:
        return "the revision of the sharpening has changed"
    if old.random_numbers != new.random_numbers:
        return "numpy draws other random numbers"
    if new_cell.is_file:
        return f"the weights in {new_cell.family} have changed"
    return family_change
