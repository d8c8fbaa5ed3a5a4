"""Which of an instance's stored rows the config shows.

An algorithm may have several rows on one instance, from runs under other limits or with other local files.
The *oldest* that holds is shown. Later runs cannot change that, so going back to a config brings its rows
back.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import chain
from operator import attrgetter

from workbench.algorithms.algorithm import Algorithm
from workbench.runner.validity import Validity
from workbench.store.rows import OTHER_WEIGHTS, Reference, Row

_RETRIED = "they had failed or were skipped, and were to be tried again"
_OTHER_REFERENCE = "the other rows of their instance have another reference"
_OLDER_HOLDS = "the rows of an earlier run hold again"


@dataclass
class Standing:
    """What the stored rows of one instance are worth.

    Attributes
    ----------
    holding
        By algorithm, the row to show.
    reusable
        By algorithm, a row whose tour holds, although one of its measures does not.
    known
        A row whose instance and reference the new rows take over, if there is one.
    next_attempt
        The `attempt` of the new rows.
    changed
        The rows that are to be shown or hidden, with their new `outdated` and `is_retried`.
    """

    holding: dict[int, Row] = field(default_factory=dict)
    reusable: dict[int, Row] = field(default_factory=dict)
    known: Row | None = None
    next_attempt: int = 1
    changed: list[Row] = field(default_factory=list)


@dataclass
class _Verdict:
    """The objections to a row's run and to its measures. Without any, it may still be to retry."""

    row: Row
    to_run: str | None
    to_measures: str | None = None
    is_to_retry: bool = False

    @property
    def objection(self) -> str | None:
        return self.to_run or self.to_measures or (_RETRIED if self.is_to_retry else None)

    @property
    def fails_by_measures(self) -> bool:
        return self.row.result.is_solved and self.objection is not None and self.to_run is None


class Judge:
    """For one sweep. Its algorithms and measures are given by their numbers in the store."""

    def __init__(
        self,
        validity: Validity,
        algorithms: dict[int, Algorithm],
        measures: Collection[int],
        retry_failed: bool,
    ) -> None:
        self._validity = validity
        self._algorithms = algorithms
        self._measures = measures
        self._retry_failed = retry_failed

    def standing(self, rows: list[Row]) -> Standing:
        """Of all rows of one instance. Those of other algorithms count for their references alone."""
        if not rows:
            return Standing()
        # Within one attempt, the rows of the current algorithms come first.
        newest_first = sorted(rows, key=lambda row: (-row.attempt, row.algorithm not in self._algorithms))
        digest = self._present_digest(newest_first)
        verdicts = [self._verdict(row, digest) for row in newest_first if row.algorithm in self._algorithms]
        holding = _oldest_with_one_reference([each.row for each in verdicts if not each.objection])

        sound = (row for row in newest_first if not self._objection_to_instance(row, digest))
        known = next(filter(_has_reference, chain(holding.values(), sound)), None)
        standing = Standing(holding, known=known, next_attempt=newest_first[0].attempt + 1)
        for verdict in verdicts:
            row = verdict.row
            if verdict.fails_by_measures and standing.known and row.reference == standing.known.reference:
                standing.reusable.setdefault(row.algorithm, row)
            marked = _marked(verdict, holding.get(row.algorithm))
            if marked is not row:
                standing.changed.append(marked)
        return standing

    def measures_to_take(self, row: Row) -> tuple[int, ...]:
        """Those that a solved row lacks, or whose stored values do not hold."""
        return tuple(number for number in self._measures if not self._has_measured(row, number))

    def _has_measured(self, row: Row, measure: int) -> bool:
        measured = row.measured.get(measure)
        if measured is None or self._validity.of_measured(measured):
            return False
        return not (measured.error and self._retries_failure_of(row))

    def _retries_failure_of(self, row: Row) -> bool:
        return self._retry_failed or row.is_retried

    def _present_digest(self, newest_first: list[Row]) -> str | None:
        """That of the weights which the seed gave last, with the family's files as they are now."""
        for row in newest_first:
            if row.instance.digest and not self._validity.of_family(row):
                return row.instance.digest
        return None

    def _objection_to_instance(self, row: Row, digest: str | None) -> str | None:
        if edited := self._validity.of_family(row):
            return edited
        if row.instance.digest not in (None, digest):
            return OTHER_WEIGHTS
        return self._validity.of_reference(row)

    def _verdict(self, row: Row, digest: str | None) -> _Verdict:
        algorithm = self._algorithms[row.algorithm]
        to_run = self._objection_to_instance(row, digest) or self._validity.of_result(row, algorithm)
        if to_run:
            return _Verdict(row, to_run)
        has_failed = not row.result.is_solved
        for number, measured in row.measured.items():
            if number in self._measures:
                if to_measures := self._validity.of_measured(measured):
                    return _Verdict(row, None, to_measures)
                has_failed = has_failed or bool(measured.error)
        return _Verdict(row, None, is_to_retry=has_failed and self._retries_failure_of(row))


def _has_reference(row: Row) -> bool:
    """A row has none if its instance could not be made."""
    return row.reference.value is not None


def _oldest_with_one_reference(rows: list[Row]) -> dict[int, Row]:
    """By algorithm. An instance's rows share their reference: the oldest that most algorithms have."""
    oldest_first = sorted(rows, key=attrgetter("attempt"))
    algorithms_with: dict[Reference, set[int]] = defaultdict(set)
    for row in filter(_has_reference, oldest_first):
        algorithms_with[row.reference].add(row.algorithm)
    shared = max(algorithms_with, key=lambda reference: len(algorithms_with[reference]), default=None)

    chosen: dict[int, Row] = {}
    for row in oldest_first:
        if row.reference == shared or not _has_reference(row):
            chosen.setdefault(row.algorithm, row)
    return chosen


def _marked(verdict: _Verdict, shown: Row | None) -> Row:
    """The row as it is to be stored, if `shown` is its algorithm's. Where that changes nothing, itself."""
    row = verdict.row
    if row is shown:
        return row._replace(outdated=None) if row.outdated else row
    if verdict.is_to_retry and not row.is_retried:
        return row._replace(outdated=_RETRIED, is_retried=True)
    if row.outdated:
        return row
    return row._replace(outdated=verdict.objection or (_OLDER_HOLDS if shown else _OTHER_REFERENCE))
