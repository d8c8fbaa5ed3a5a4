"""The references that an `[[instances]]` table takes from its `best_known` list."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.formats.known_values import KnownValue, read_known_values
from workbench.guarantees import exceeds
from workbench.instance import Instance
from workbench.runner.config import Instances
from workbench.store.columns import BEST_KNOWN, OPTIMUM, Reference
from workbench.support.text import some_of

_ROUNDING = 1e-12


class Listed(NamedTuple):
    """The reference of each file that the list has a value for, and notes for the user."""

    references: dict[Path, Reference]
    notes: list[str]


def list_path(keys: Instances, folder: Path) -> Path | None:
    """Where the table's list is, if it has one. It is looked for from `folder`."""
    if keys.best_known is None:
        return None
    return folder / Path(keys.best_known).expanduser()


def listed_references(keys: Instances, instances: dict[Path, Instance], folder: Path) -> Listed:
    """The references that a table's list gives the `instances` of its files."""
    path = list_path(keys, folder)
    if path is None:
        return Listed({}, [])
    known_values = read_known_values(path, list(instances), keys.decimal, keys.encoding)
    of_file = known_values.of_file
    _check_each_line_is_for_one_instance(path, of_file, instances)

    notes = list(known_values.notes)
    lacking = [file.name for file in instances if file not in of_file]
    if lacking:
        notes.append(f"it has no value for {some_of(lacking)}, so the config's reference is used there")
    references = {file: _reference(known, instances[file]) for file, known in of_file.items()}
    rounded = [f"{file.name} (±{each.tolerance:g})" for file, each in references.items() if each.tolerance]
    if rounded:
        notes.append(
            f"its values have fewer digits than the weights, and ratios are no more exact: {some_of(rounded)}"
        )
    too_low = [file.name for file, each in references.items() if _is_impossible(each, instances[file])]
    if too_low:
        notes.append(f"no tour can be as light as its value for {some_of(too_low)}; check the list")
    return Listed(references, [f"{keys.best_known}: {note}" for note in notes])


def _check_each_line_is_for_one_instance(
    path: Path, of_file: dict[Path, KnownValue], instances: dict[Path, Instance]
) -> None:
    first_file_of: dict[str, Path] = {}
    for file, known in of_file.items():
        first = first_file_of.setdefault(known.place, file)
        if not np.array_equal(instances[first].weights, instances[file].weights):
            raise InputError(
                f"{path}: {known.place} fits both {first} and {file}, which differ; "
                "give each its own line, with its folder or suffix"
            )


def _reference(known: KnownValue, instance: Instance) -> Reference:
    """The value may have been rounded, unless it has all the digits that a tour's weight can have."""
    reference = Reference(known.value, OPTIMUM if known.is_optimum else BEST_KNOWN)
    tolerance = known.last_digit / 2
    if not exceeds(known.value + tolerance, known.value):
        return reference
    in_digits = instance.weights / known.last_digit
    has_all_digits = np.allclose(in_digits, np.rint(in_digits), rtol=_ROUNDING, atol=0)
    return reference if has_all_digits else reference._replace(tolerance=tolerance)


def _is_impossible(listed: Reference, instance: Instance) -> bool:
    """A tour leaves each node once, so it weighs at least the lightest arcs out of them."""
    if instance.n == 1:
        return False
    is_arc = ~np.eye(instance.n, dtype=bool)
    lightest_out = instance.weights.min(axis=1, where=is_arc, initial=np.inf)
    return exceeds(float(lightest_out.sum()), listed.greatest_value)
