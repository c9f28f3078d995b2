# SPDX-License-Identifier: GPL-3.0-or-later
"""The command line's ends of a flowgraph, and a way to run one that Ctrl-C can stop."""

import contextlib
import math
import threading
import time
from collections import deque
from typing import Any, Callable, Optional

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from .._files import samples
from .._files.sigmf import SigmfOutput
from .._files.spool import Frame
from .._files.transfer import Parts, numbered

_POLL_SECONDS = 0.02


class PartSource(gr.sync_block):
    """Gives a file's parts as tagged bytes, as fast as the transmitter takes them."""

    def __init__(self, parts: Parts) -> None:
        super().__init__("file_parts", None, [np.uint8])
        self._parts = numbered(parts)
        self._rest = b""
        self.error: Optional[Exception] = None
        self._frames = self._checks = self._check_bytes = 0
        # The place and size of the latest check frames, some of which may not have left.
        self._recent_checks: deque[tuple[int, int]] = deque(maxlen=1 << 16)

    def checks_among(self, frames: int) -> tuple[int, int]:
        """How many of the first so many frames were check frames, and their bytes."""
        unsent = [size for place, size in self._recent_checks if place >= frames]
        return self._checks - len(unsent), self._check_bytes - sum(unsent)

    def _count(self, kind: str, size: int) -> None:
        if kind == "file_check":
            self._recent_checks.append((self._frames, size))
            self._checks += 1
            self._check_bytes += size
        self._frames += 1

    def work(self, _: Any, outputs: Any) -> int:
        if not self._rest:
            try:
                sequence, self._rest, kind = next(self._parts, (0, b"", ""))
            except (OSError, ValueError) as error:
                self.error = error
            if not self._rest:
                return -1
            self._count(kind, len(self._rest))
            tags = {"packet_len": len(self._rest), "kind": kind, "sequence": sequence}
            for key, value in tags.items():
                self.add_item_tag(
                    0, self.nitems_written(0), pmt.intern(key), pmt.to_pmt(value)
                )
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count] = np.frombuffer(self._rest, np.uint8, count)
        self._rest = self._rest[count:]
        return count


class Recorder(gr.sync_block):
    """Passes a radio's channels on, and writes them with their overflows marked."""

    def __init__(self, output: SigmfOutput, channels: int) -> None:
        streams = [np.complex64] * channels
        super().__init__("recorder", streams, streams)
        self.set_tag_propagation_policy(gr.TPP_ONE_TO_ONE)
        self.output = output
        self._overflows = _native.overflow_reader()
        self.error: Optional[OSError] = None

    def work(self, inputs: Any, outputs: Any) -> int:
        count, first = len(outputs[0]), self.nitems_read(0)
        values = np.stack(inputs, axis=1) if len(inputs) > 1 else inputs[0][:, None]
        done = 0
        try:
            tags = self.get_tags_in_window(0, 0, count)
            for sample, lost in self._overflows.read(tags) if tags else ():
                self._write(values[done : sample - first])
                self.output.mark_gap(lost)
                done = sample - first
            self._write(values[done:count])
        except OSError as error:
            self.error = error
            return -1
        for source, target in zip(inputs, outputs):
            target[:] = source[:count]
        return count

    def _write(self, values: Any) -> None:
        self.output.write(samples.encode(values.T, samples.CF32))


def connect_all(graph: Any, source: Any, target: Any, streams: int) -> None:
    for stream in range(streams):
        graph.connect((source, stream), (target, stream))


def frame_of(pdu: Any) -> Frame:
    def field(key: str) -> Any:
        return pmt.to_python(pmt.dict_ref(pmt.car(pdu), pmt.intern(key), pmt.PMT_NIL))

    frame = {
        key: field(key)
        for key in (
            "status",
            "kind",
            "sequence",
            "length",
            "settings_id",
            "start",
            "samples",
            "snr_db",
            "carrier_offset",
            "clock_ppm",
            "interrupted",
        )
    }
    return {**frame, "payload": bytes(pmt.u8vector_elements(pmt.cdr(pdu)))}


def _ends_in_time(
    ended: threading.Event, seconds: float, goes_on: Callable[[], bool] = lambda: True
) -> bool:
    """Ctrl-C may strike anywhere in here, and arrives as KeyboardInterrupt.

    In Event.wait() it can become a RuntimeError. And in Python 3.13 it can escape from a
    loop that stands right inside a `try`, so this is a function of its own.
    """
    deadline = time.monotonic() + seconds
    while goes_on() and time.monotonic() < deadline:
        if ended.is_set():
            return True
        time.sleep(_POLL_SECONDS)
    return False


def run(
    graph: Any,
    duration: Optional[float] = None,
    goes_on: Callable[[], bool] = lambda: True,
    wind_down: Optional[Callable[[], None]] = None,
) -> bool:
    """Returns whether the flowgraph ended by itself.

    `wind_down` asks it to end, for which it gets a moment before it is stopped.
    """
    ended = threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    graph.start()
    threading.Thread(target=wait, daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        if _ends_in_time(ended, math.inf if duration is None else duration, goes_on):
            return True
    if wind_down:
        wind_down()
        with contextlib.suppress(KeyboardInterrupt):
            _ends_in_time(ended, 3)
    graph.stop()
    # A source that waits on a pipe cannot be stopped, and is left behind.
    _ends_in_time(ended, 5)
    return False
