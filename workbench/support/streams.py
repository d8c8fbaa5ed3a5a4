"""Output that nobody may be reading any more, as after `2>&1 | head`."""

import io
import os
from typing import Any, TextIO


def forgiving(stream: TextIO | None) -> TextIO:
    """The same standard stream, but it drops what cannot be written. Chatter must not end the work."""
    if stream is None:
        # It was closed from the start.
        return open(os.devnull, "w", encoding="utf-8")
    if not isinstance(stream, io.TextIOWrapper) or stream.isatty():
        return stream
    file = _ForgivingFile(stream.fileno(), "w", closefd=False)
    return io.TextIOWrapper(file, stream.encoding, errors="backslashreplace", write_through=True)


class _ForgivingFile(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)
