"""Messages from a worker that survive its death, and yet do not wake the reader one by one.

Each is written to a pipe at once. The reader sleeps until a bell rings or its patience ends, and takes all
that have come. Waking it for every row would cost a fifth of a sweep's time.
"""

import os
import pickle
import select
from collections import deque
from contextlib import suppress
from typing import Any

_HEADER = 8
# Well below the size of a pipe, so that the bell rings before the writer blocks.
_QUIET_BYTES = 8192


class Sender:
    def __init__(self, pipe: int, bell: int) -> None:
        self._pipe, self._bell, self._unannounced = pipe, bell, 0

    def send(self, message: object, urgent: bool = False) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        frame = memoryview(len(data).to_bytes(_HEADER) + data)
        written = os.write(self._pipe, frame[:_QUIET_BYTES])
        self._unannounced += len(frame)
        if urgent or self._unannounced > _QUIET_BYTES:
            os.write(self._bell, b".")
            self._unannounced = 0
        while written < len(frame):
            written += os.write(self._pipe, frame[written:])


class Receiver:
    """Hand `far_ends` to the worker's `Sender`, and then close them here."""

    def __init__(self) -> None:
        (self._pipe, pipe), (self._bell, bell) = os.pipe(), os.pipe()
        os.set_blocking(self._pipe, False)
        os.set_blocking(self._bell, False)
        self.far_ends = pipe, bell
        self.messages: deque[Any] = deque()
        self._partial = bytearray()

    def wait(self, seconds: float) -> bool:
        """Add what arrives to `messages`. False once the sender is gone."""
        poller = select.poll()
        poller.register(self._pipe if self._partial else self._bell, select.POLLIN)
        poller.poll(1000 * max(seconds, 0))
        is_open = True
        with suppress(BlockingIOError):
            is_open = bool(os.read(self._bell, 2**16))
        with suppress(BlockingIOError):
            self._partial += os.read(self._pipe, 2**20)
        while len(self._partial) >= (end := _HEADER + int.from_bytes(self._partial[:_HEADER])):
            self.messages.append(pickle.loads(self._partial[_HEADER:end]))
            del self._partial[:end]
        return is_open

    def close(self) -> None:
        os.close(self._pipe)
        os.close(self._bell)
