# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns a pipe's bytes or a socket's datagrams into a stream's frames, as they come."""

import math
import os
import select
import time
from typing import Any, Callable, Iterator, Optional

# In seconds.
_FILL_WAIT = 0.005  # for the rest of a payload, as programs write in small pieces
_LONGEST_WAIT = 0.05  # after which a request to stop is seen
_NOTICED_BACKLOG, _MAX_BACKLOG = 0.5, 1


class StreamSender:
    """`packet_bytes` is the most to read from a pipe at once, or None for a socket.

    `backlog` gives the seconds of frames that a radio has yet to take. Only a radio holds
    the input up, or drops datagrams. `on_excess` is called once, if the input is faster
    than the link.
    """

    def __init__(
        self,
        descriptor: int,
        packet_bytes: Optional[int],
        encoder: Any,
        on_start: Callable[[], None],
        on_excess: Callable[[], None],
    ) -> None:
        self._descriptor, self._packet_bytes = descriptor, packet_bytes
        self.encoder, self._on_start = encoder, on_start
        self._on_excess: Optional[Callable[[], None]] = on_excess
        self.backlog: Optional[Callable[[], float]] = None
        self._ahead = b""  # read while looking for the end of the input
        self._at_end = False
        self.stop_at = math.inf  # on the monotonic clock
        self.dropped = 0

    def stop(self) -> None:
        """Ends the stream in good order. Any thread or a signal handler may call it."""
        self.stop_at = -math.inf

    def payloads(self) -> Iterator[bytes]:
        self._on_start()
        while not self._at_end and (now := time.monotonic()) < self.stop_at:
            yield from self.encoder.poll(now)
            wait = max(0, min(self.encoder.due() - time.monotonic(), _LONGEST_WAIT))
            is_full = self._is_full(now)
            if is_full and self._packet_bytes:
                time.sleep(min(wait, _FILL_WAIT))
            elif self._ahead or self._is_readable(wait):
                yield from self._next_packet(is_full)
        yield from self.encoder.finish(time.monotonic())

    def _next_packet(self, is_full: bool) -> Any:
        if self._packet_bytes:
            packet = self._read_pipe(self._packet_bytes)
            if not packet:
                return []
        else:
            packet = os.read(self._descriptor, 65535)
        if is_full:
            self.dropped += 1
            return []
        return self.encoder.add(packet, time.monotonic(), self._at_end)

    def _is_full(self, now: float) -> bool:
        seconds = max(self.encoder.backlog(now), self.backlog() if self.backlog else 0)
        if seconds > _NOTICED_BACKLOG and self._on_excess:
            self._on_excess()
            self._on_excess = None
        return bool(self.backlog and seconds > _MAX_BACKLOG)

    def _is_readable(self, seconds: float) -> bool:
        return bool(select.select([self._descriptor], [], [], seconds)[0])

    def _read_pipe(self, size: int) -> bytes:
        """One byte more is asked for, so that the last packet can be marked as such."""
        data, deadline = self._ahead, time.monotonic() + _FILL_WAIT
        while len(data) <= size and not self._at_end:
            wait = max(0, deadline - time.monotonic()) if len(data) < size else 0
            if not self._is_readable(wait):
                break
            more = os.read(self._descriptor, size + 1 - len(data))
            data, self._at_end = data + more, not more
        self._ahead = data[size:]
        return data[:size]
