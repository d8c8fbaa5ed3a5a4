"""The user's code inside objects of any kind, such as a function in a `deque`.

Nothing is known of such an object but that it can be pickled. So it is, and the pickler says what it meets.
"""

import io
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import cloudpickle


class _Finder(cloudpickle.Pickler):
    """Writes a number in place of each object that `is_code` accepts, and lists those in `found`."""

    def __init__(self, is_code: Callable[[Any], bool]) -> None:
        self.written = io.BytesIO()
        super().__init__(self.written)
        self.found: list[Any] = []
        self._is_code = is_code

    def persistent_id(self, value: Any) -> int | None:
        if not self._is_code(value):
            return None
        self.found.append(value)
        return len(self.found)


def code_inside(values: Iterable[Any], is_code: Callable[[Any], bool]) -> list[Any]:
    """The objects that `is_code` accepts, as far as the values hold them directly or in other objects."""
    finder = _Finder(is_code)
    for value in values:
        # What cannot be pickled is reported when the function is sent to a worker.
        with suppress(Exception):
            finder.dump(value)
    return finder.found


def pickled_without_code(value: Any, is_code: Callable[[Any], bool]) -> bytes:
    """All of a value but the objects that `is_code` accepts."""
    finder = _Finder(is_code)
    finder.dump(value)
    return finder.written.getvalue()
