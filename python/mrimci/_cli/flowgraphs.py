"""The command line's ends of a flowgraph, and a way to run one that Ctrl-C can stop."""

import contextlib
import threading
import time
from typing import Any, Callable, Optional

import numpy as np
import pmt
from gnuradio import gr

from .._files.spool import Frame
from .._files.transfer import Parts, numbered


class PartSource(gr.sync_block):
    """Gives a file's parts as tagged bytes, as fast as the transmitter takes them."""

    def __init__(self, parts: Parts) -> None:
        super().__init__("file_parts", None, [np.uint8])
        self._parts = numbered(parts)
        self._rest = b""
        self.error: Optional[OSError] = None

    def work(self, _: Any, outputs: Any) -> int:
        if not self._rest:
            try:
                sequence, self._rest, kind = next(self._parts, (0, b"", ""))
            except OSError as error:
                self.error = error
            if not self._rest:
                return -1
            tags = {"packet_len": len(self._rest), "kind": kind, "sequence": sequence}
            for key, value in tags.items():
                self.add_item_tag(
                    0, self.nitems_written(0), pmt.intern(key), pmt.to_pmt(value)
                )
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count] = np.frombuffer(self._rest, np.uint8, count)
        self._rest = self._rest[count:]
        return count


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
        )
    }
    return {**frame, "payload": bytes(pmt.u8vector_elements(pmt.cdr(pdu)))}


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

    deadline = time.monotonic() + (float("inf") if duration is None else duration)
    graph.start()
    threading.Thread(target=wait, daemon=True).start()
    try:
        while goes_on() and time.monotonic() < deadline:
            if ended.wait(0.05):
                return True
    except KeyboardInterrupt:
        pass
    if wind_down:
        wind_down()
        with contextlib.suppress(KeyboardInterrupt):
            ended.wait(3)
    graph.stop()
    # A source that waits on a pipe cannot be stopped, and is left behind.
    ended.wait(5)
    return False
