"""Messages from a worker that survive its death, and yet do not wake the reader one by one.

Each is written to a pipe at once, as its length and its pickle. The reader sleeps until a second pipe, the
*bell*, is written to or its patience ends, and takes all that have come. Waking it for every row would cost a
fifth of a sweep's time.
"""

import os
import pickle
import select
from collections import deque
from contextlib import suppress
from typing import Any

_LENGTH_BYTES = 8
# Well below the size of a pipe, so that the bell rings before the writer blocks.
_QUIET_BYTES = 8192
_READ_BYTES = 2**20


class Sender:
    """The worker's end. `pipe` and `bell` are the `Receiver.far_ends`."""

    def __init__(self, pipe: int, bell: int) -> None:
        self._pipe = pipe
        self._bell = bell
        self._unannounced_bytes = 0

    def send(self, message: object, urgent: bool = False) -> None:
        """Write a message. One that is `urgent` also wakes the reader."""
        pickled = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        frame = memoryview(len(pickled).to_bytes(_LENGTH_BYTES) + pickled)
        written = os.write(self._pipe, frame[:_QUIET_BYTES])
        self._unannounced_bytes += len(frame)
        if urgent or self._unannounced_bytes > _QUIET_BYTES:
            os.write(self._bell, b".")
            self._unannounced_bytes = 0
        while written < len(frame):
            written += os.write(self._pipe, frame[written:])


class Receiver:
    """The owner's end. Hand `far_ends` to the worker's `Sender`, and then close them here."""

    def __init__(self) -> None:
        self._pipe, far_pipe = os.pipe()
        self._bell, far_bell = os.pipe()
        os.set_blocking(self._pipe, False)
        os.set_blocking(self._bell, False)
        self.far_ends = (far_pipe, far_bell)
        self.messages: deque[Any] = deque()
        self._unread = bytearray()

    def wait(self, seconds: float) -> bool:
        """Add what arrives within this time to `messages`. False once the sender is gone."""
        poller = select.poll()
        # The rest of a long message comes without a ring.
        poller.register(self._pipe if self._unread else self._bell, select.POLLIN)
        poller.poll(1000 * max(seconds, 0))
        is_open = True
        with suppress(BlockingIOError):
            is_open = bool(os.read(self._bell, _READ_BYTES))
        with suppress(BlockingIOError):
            self._unread += os.read(self._pipe, _READ_BYTES)
        self._take_whole_messages()
        return is_open

    def _take_whole_messages(self) -> None:
        unread = self._unread
        while len(unread) >= _LENGTH_BYTES:
            end = _LENGTH_BYTES + int.from_bytes(unread[:_LENGTH_BYTES])
            if len(unread) < end:
                return
            self.messages.append(pickle.loads(unread[_LENGTH_BYTES:end]))
            del unread[:end]

    def close(self) -> None:
        """Close this end of both pipes."""
        os.close(self._pipe)
        os.close(self._bell)
