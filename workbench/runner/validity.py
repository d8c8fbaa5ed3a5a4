"""Whether a row that is filed under the current keys still holds, with today's limits and local files."""

import math
from functools import cache

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.running import POLISH_SHARE
from workbench.plugins.imports import changed_file
from workbench.runner.config import Config
from workbench.store.rows import Measured, Result, Row


class Validity:
    """The judgements of one sweep. With `retry_failed`, nothing that has failed or was skipped stands."""

    def __init__(self, config: Config, retry_failed: bool) -> None:
        self._time_limit = config.time_limit or math.inf
        self._memory_limit = config.memory_limit or math.inf
        self._retry_failed = retry_failed
        # Each file is read once.
        self._changed_file = cache(changed_file)

    def fault(self, row: Row, algorithm: Algorithm) -> str | None:
        """Why the row would now mislead, and must leave the store; None if it would not."""
        result = row.result
        edited = self._changed_file(row.instance.watched_files) or self._changed_file(result.watched_files)
        if edited:
            return f"{edited}, which their code loads, has changed"
        if not result.is_solved:
            return None
        if _time_needed(result, algorithm) > self._time_limit:
            return "they took longer than the time limit allows now"
        if (result.memory_limit or math.inf) > self._memory_limit:
            return "they ran with more memory than the limit allows now"
        return None

    def reference_stands(self, row: Row) -> bool:
        """Whether other rows of the instance may take over this row's reference."""
        is_family_edited = self._changed_file(row.instance.watched_files) is not None
        return not is_family_edited and not self._has_more_time(row.reference.cut_at)

    def result_stands(self, result: Result) -> bool:
        """False for a result that another run might improve."""
        if self._has_more_time(result.limited_at):
            return False
        if result.is_solved:
            return True
        has_more_memory = (result.memory_limit or math.inf) < self._memory_limit
        return not self._retry_failed and not has_more_memory

    def measured_stands(self, measured: Measured | None) -> bool:
        """False for a measure that is missing, out of date, or worth another try."""
        if measured is None or (measured.error and self._retry_failed):
            return False
        return not self._has_more_time(measured.limited_at) and not self._changed_file(measured.watched_files)

    def _has_more_time(self, earlier_limit: float | None) -> bool:
        return earlier_limit is not None and earlier_limit < self._time_limit


def _time_needed(result: Result, algorithm: Algorithm) -> float:
    """The least time limit under which a solved row would have come out as it did."""
    if result.limited_at:
        return result.limited_at
    seconds = result.seconds or 0
    return seconds if algorithm.polish is None else seconds / POLISH_SHARE
