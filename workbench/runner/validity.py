"""Whether a row that is filed under the current keys holds, with today's limits and local files.

Each judgement returns an *objection*: the reason why not, in the words of a notice; or None.
"""

import math
from functools import cache

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.running import POLISH_SHARE
from workbench.plugins.imports import changed_file
from workbench.runner.config import Config
from workbench.runner.errata import doubt_of_reference, doubt_of_result
from workbench.store.rows import Measured, Result, Row


class Validity:
    """The judgements of one sweep."""

    def __init__(self, config: Config) -> None:
        self._time_limit = config.time_limit or math.inf
        self._memory_limit = config.memory_limit or math.inf
        # Each file is read once.
        self._changed_file = cache(changed_file)

    def of_family(self, row: Row) -> str | None:
        """Why the family might now draw another instance."""
        return self._of_files(row.instance.watched_files)

    def of_reference(self, row: Row) -> str | None:
        """Why the row's reference must be found again."""
        if self._has_more_time(row.reference.cut_at):
            return "their reference did not finish, and may now"
        return doubt_of_reference(row)

    def of_result(self, row: Row, algorithm: Algorithm) -> str | None:
        """Why a run might now end otherwise."""
        result = row.result
        if edited := self._of_files(result.watched_files):
            return edited
        if self._has_more_time(result.limited_at):
            return "they ran into the time limit, which is higher now"
        if not result.is_solved:
            has_more_memory = self._has_more_memory(result.memory_limit)
            return "they failed under a memory limit, which is higher now" if has_more_memory else None
        if _time_needed(result, algorithm) > self._time_limit:
            return "they took longer than the time limit allows now"
        if (result.memory_limit or math.inf) > self._memory_limit:
            return "they ran with more memory than the limit allows now"
        return doubt_of_result(row, algorithm)

    def of_measured(self, measured: Measured) -> str | None:
        """Why a measure must be taken again."""
        if self._has_more_time(measured.limited_at) or self._has_more_memory(measured.memory_limit):
            return "a measure failed under a limit, which is higher now"
        edited = self._changed_file(measured.watched_files)
        return f"{edited}, which a measure loads, has changed" if edited else None

    def _of_files(self, watched_files: str | None) -> str | None:
        edited = self._changed_file(watched_files)
        return f"{edited}, which their code loads, has changed" if edited else None

    def _has_more_time(self, earlier_limit: float | None) -> bool:
        return earlier_limit is not None and earlier_limit < self._time_limit

    def _has_more_memory(self, earlier_limit: int | None) -> bool:
        return earlier_limit is not None and earlier_limit < self._memory_limit


def _time_needed(result: Result, algorithm: Algorithm) -> float:
    """The least time limit under which a solved row would have come out as it did."""
    if result.limited_at:
        return result.limited_at
    seconds = result.seconds or 0
    return seconds if algorithm.polish is None else seconds / POLISH_SHARE
