"""Which of the rows under the config's keys are valid, and which of those are current.

An algorithm may have several *attempts* on one instance, from runs under other limits or with other local
files. One is *valid* if a run would end in the same way today. The oldest valid one is *current*. Later runs
cannot change that, so going back to a config brings its rows back.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.outside.program import Program
from workbench.algorithms.running import POLISH_SHARE
from workbench.isolation.limits import Limits
from workbench.legacy.errata import (
    BEFORE_ATTEMPTS,
    doubt_of_optimum,
    doubt_of_rounding,
    doubt_of_tour,
    doubt_of_unproved,
)
from workbench.plugins.imports import changed_file
from workbench.plugins.plugin import Plugin
from workbench.store.columns import Measured, Reference, Result, StoredRow
from workbench.store.store import OTHER_WEIGHTS

_RETRIED = "they had failed or were skipped, and were to be tried again"
_OTHER_REFERENCE = "the other rows of their instance have another reference"
_OLDER_IS_VALID = "the rows of an earlier run hold again"


@dataclass
class Attempts:
    """What the stored rows of one instance are worth. The keys are the ids of algorithms.

    Attributes
    ----------
    current
        The row that users see.
    reusable
        A row whose tour is valid, although one of its measures is not.
    known
        A row whose instance and reference the new rows take over, if there is one.
    next_attempt
        The `attempt` of the new rows.
    changed
        The rows that become current or outdated, with their new `outdated` and `is_retried`.
    """

    current: dict[int, StoredRow] = field(default_factory=dict)
    reusable: dict[int, StoredRow] = field(default_factory=dict)
    known: StoredRow | None = None
    next_attempt: int = 1
    changed: list[StoredRow] = field(default_factory=list)


class _Checked(NamedTuple):
    """A row, and why it is not valid, if it is not. Its tour may be valid all the same."""

    row: StoredRow
    reason: str | None
    has_valid_tour: bool


class Validity:
    """Checks stored rows for one sweep. The plug-ins go by their ids, and a family by that of its setting."""

    def __init__(
        self,
        limits: Limits,
        reference_seconds: float | None,
        families: Mapping[int, Plugin | None],
        algorithms: Mapping[int, Algorithm],
        measures: Mapping[int, Plugin],
        retry_failed: bool,
    ) -> None:
        self._time_limit = limits.seconds or math.inf
        self._reference_time_limit = reference_seconds or math.inf
        self._memory_limit = limits.memory or math.inf
        self._families = families
        self._algorithms = algorithms
        self._measures = measures
        self._retry_failed = retry_failed
        # Each file is read once.
        self._changed_file = cache(changed_file)

    def attempts(self, rows: list[StoredRow]) -> Attempts:
        """Sort out all rows of one instance. Those of other algorithms count for their references alone."""
        if not rows:
            return Attempts()
        # Within one attempt, the rows of the config's algorithms come first.
        newest_first = sorted(rows, key=lambda row: (-row.attempt, row.algorithm_id not in self._algorithms))
        digest = self._present_digest(newest_first)
        checks = [self._checked(row, digest) for row in newest_first if row.algorithm_id in self._algorithms]
        current = _oldest_with_one_reference([check.row for check in checks if not check.reason])

        of_valid_instance = (row for row in newest_first if not self._reason_of_instance(row, digest))
        known = next(filter(_has_reference, chain(current.values(), of_valid_instance)), None)
        attempts = Attempts(current, known=known, next_attempt=newest_first[0].attempt + 1)
        for row, reason, has_valid_tour in checks:
            if reason and has_valid_tour and known and row.reference == known.reference:
                attempts.reusable.setdefault(row.algorithm_id, row)
            updated = _updated(row, reason, current.get(row.algorithm_id))
            if updated is not row:
                attempts.changed.append(updated)
        return attempts

    def stays_valid(self, row: StoredRow) -> bool:
        """Whether the next sweep will keep a row that has just been computed, unless told to retry it."""
        return self._checked(row, row.instance.digest).reason in (None, _RETRIED)

    def measures_to_take(self, row: StoredRow) -> tuple[int, ...]:
        """The measures that a solved row lacks, or whose stored values are not valid."""
        return tuple(measure_id for measure_id in self._measures if not self._has_measured(row, measure_id))

    def _has_measured(self, row: StoredRow, measure_id: int) -> bool:
        measured = row.measured.get(measure_id)
        if measured is None or self._reason_of_measured(measured, measure_id):
            return False
        return not (measured.error and (self._retry_failed or row.is_retried))

    def _present_digest(self, newest_first: list[StoredRow]) -> str | None:
        """The digest of the weights that the seed gave last, with the family's files as they are now."""
        for row in newest_first:
            if row.instance.digest and not self._reason_of_family(row):
                return row.instance.digest
        return None

    def _checked(self, row: StoredRow, digest: str | None) -> _Checked:
        if reason := self._reason_of_instance(row, digest) or self._reason_of_result(row):
            return _Checked(row, reason, has_valid_tour=False)
        has_failed = not row.result.is_solved
        for measure_id, measured in row.measured.items():
            if measure_id in self._measures:
                reason = reason or self._reason_of_measured(measured, measure_id)
                has_failed = has_failed or bool(measured.error)
        if not reason and has_failed and (self._retry_failed or row.is_retried):
            reason = _RETRIED
        return _Checked(row, reason, has_valid_tour=row.result.is_solved)

    # Each of these says why a part of a row is not valid, or returns None.

    def _reason_of_family(self, row: StoredRow) -> str | None:
        return self._reason_of_files(row.instance.loaded_files, self._families[row.setting_id], "their code")

    def _reason_of_instance(self, row: StoredRow, digest: str | None) -> str | None:
        if edited := self._reason_of_family(row):
            return edited
        if row.instance.digest not in (None, digest):
            return OTHER_WEIGHTS
        if _is_raised(row.reference.cut_at, self._reference_time_limit):
            return "their reference did not finish, and may now"
        if row.attempt == BEFORE_ATTEMPTS:
            return doubt_of_optimum(row.reference.optimum, row.instance.gamma_measured)
        return None

    def _reason_of_result(self, row: StoredRow) -> str | None:
        result = row.result
        algorithm = self._algorithms[row.algorithm_id]
        if edited := self._reason_of_files(result.loaded_files, algorithm, "their code"):
            return edited
        if _is_raised(result.limited_at, self._time_limit):
            return "they ran into the time limit, which is higher now"
        if not result.is_solved:
            has_more_memory = _is_raised(result.memory_limit, self._memory_limit)
            return "they failed under a memory limit, which is higher now" if has_more_memory else None
        if _time_needed(result, algorithm) > self._time_limit:
            return "they took longer than the time limit allows now"
        if (result.memory_limit or math.inf) > self._memory_limit:
            return "they ran with more memory than the limit allows now"
        if result.improvements is None and (doubt := doubt_of_unproved(algorithm.base, result.optimal)):
            return doubt
        if isinstance(algorithm.function, Program) and result.rounding_loss is None:
            return doubt_of_rounding(row.instance.gamma_measured)
        if row.attempt == BEFORE_ATTEMPTS and result.weight and result.tour:
            doubt = doubt_of_optimum(result.weight, row.instance.gamma_measured) if result.optimal else None
            return doubt or doubt_of_tour(algorithm.base, result.weight, len(result.tour.split()))
        return None

    def _reason_of_measured(self, measured: Measured, measure_id: int) -> str | None:
        has_more_time = _is_raised(measured.limited_at, self._time_limit)
        if has_more_time or _is_raised(measured.memory_limit, self._memory_limit):
            return "a measure failed under a limit, which is higher now"
        return self._reason_of_files(measured.loaded_files, self._measures[measure_id], "a measure")

    def _reason_of_files(self, loaded_files: str | None, plugin: Plugin | None, who: str) -> str | None:
        if loaded_files is None or plugin is None or plugin.facts.revision is not None:
            return None
        edited = self._changed_file(loaded_files)
        return f"{edited}, which {who} loads, has changed" if edited else None


def _is_raised(earlier_limit: float | None, limit: float) -> bool:
    return earlier_limit is not None and earlier_limit < limit


def _time_needed(result: Result, algorithm: Algorithm) -> float:
    """The least time limit under which a solved row would have come out as it did."""
    if result.limited_at:
        return result.limited_at
    seconds = result.seconds or 0
    return seconds if algorithm.polish is None else seconds / POLISH_SHARE


def _has_reference(row: StoredRow) -> bool:
    """Whether its instance could be made, and so got a reference."""
    return row.reference.value is not None


def _oldest_with_one_reference(rows: list[StoredRow]) -> dict[int, StoredRow]:
    """Each algorithm's oldest row, of those with the reference that most algorithms have."""
    oldest_first = sorted(rows, key=attrgetter("attempt"))
    algorithms_with: dict[Reference, set[int]] = defaultdict(set)
    for row in filter(_has_reference, oldest_first):
        algorithms_with[row.reference].add(row.algorithm_id)
    shared = max(algorithms_with, key=lambda reference: len(algorithms_with[reference]), default=None)

    chosen: dict[int, StoredRow] = {}
    for row in oldest_first:
        if row.reference == shared or not _has_reference(row):
            chosen.setdefault(row.algorithm_id, row)
    return chosen


def _updated(row: StoredRow, reason: str | None, current: StoredRow | None) -> StoredRow:
    """The row as it is to be stored, if `current` is its algorithm's. Where that changes nothing, itself."""
    if row is current:
        return row._replace(outdated=None) if row.outdated else row
    if reason == _RETRIED and not row.is_retried:
        return row._replace(outdated=_RETRIED, is_retried=True)
    if row.outdated:
        return row
    return row._replace(outdated=reason or (_OLDER_IS_VALID if current else _OTHER_REFERENCE))
