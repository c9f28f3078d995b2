# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations in lockstep, each heard through GNU Radio's channel model."""

import math
import queue
from dataclasses import dataclass
from typing import Any, Callable, Iterator, Optional, Sequence

import numpy as np
from gnuradio import channels, gr

from .. import _native

_STEP = 1024
# Samples take this long each way: 1 ms, about a USB radio's share of a round trip. The
# channel model works on one step while the stations make the next.
_DELAY = 2 * _STEP
# Enough to fill the longest frames, and little enough to read a file as it is sent.
_BACKLOG_BYTES = 200_000


@dataclass(frozen=True)
class Channel:
    """The forward direction. The way back has the opposite offsets, and other noise."""

    snr_db: float
    cfo: float = 0
    ppm: float = 0
    taps: Sequence[complex] = (1,)
    seed: int = 1


class _Feed(gr.sync_block):
    def __init__(self) -> None:
        super().__init__("feed", None, [np.complex64])
        self.pieces: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._rest = np.zeros(0, np.complex64)

    def work(self, _: Any, outputs: Any) -> int:
        if not len(self._rest):
            self._rest = self.pieces.get()
            if self._rest is None:
                return -1
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count


class _Tap(gr.sync_block):
    def __init__(self) -> None:
        super().__init__("tap", [np.complex64], None)
        self.pieces: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def work(self, inputs: Any, _: Any) -> int:
        self.pieces.put(inputs[0].copy())
        return len(inputs[0])


class _Path:
    """One direction. A flowgraph may have no loop, so queues join the two."""

    def __init__(self, graph: Any, settings: Any, channel: Channel, way: int) -> None:
        self._speed = (1 + channel.ppm * 1e-6) ** way
        model = channels.channel_model(
            _native.noise_voltage(channel.snr_db, settings),
            way * channel.cfo / settings.fft_len,
            1 / self._speed,
            list(channel.taps),
            channel.seed + (way < 0) * (1 if channel.seed == 1 else -1),
        )
        self._feed, self._tap = _Feed(), _Tap()
        graph.connect(self._feed, model, self._tap)
        self._fed = self._taken = 0
        self._arrived = np.zeros(0, np.complex64)

    def put(self, samples: Any) -> None:
        self._feed.pieces.put(samples)
        self._fed += len(samples)

    def take(self) -> Any:
        """What is due by now, whatever the scheduler has done beyond that."""
        count = max(0, math.floor((self._fed - _DELAY) * self._speed) - self._taken)
        while len(self._arrived) < count:
            self._arrived = np.concatenate([self._arrived, self._tap.pieces.get()])
        due, self._arrived = self._arrived[:count], self._arrived[count:]
        self._taken += count
        return due

    def close(self) -> None:
        self._feed.pieces.put(None)


def transfer(
    packets: Iterator[bytes],
    write: Callable[[bytes], None],
    ladder: Sequence[Any],
    channel: Channel,
    max_samples: float = math.inf,
    **receiver_options: Any,
) -> dict[str, Any]:
    """Sends the packets from one station to the other, until done or without hope."""
    rungs = _native.describe_ladder(ladder)
    sender, receiver = (
        _native.simulated_station(
            ladder,
            address,
            3 - address,
            channel.seed << 32 | address << 30,
            **receiver_options,
        )
        for address in (1, 2)
    )
    graph = gr.top_block()
    forward, back = (_Path(graph, ladder[0], channel, way) for way in (1, -1))
    # A link that gets nothing through for 2 s and 100 of its longest frames is dead.
    timeout = 2 * sender.sample_rate + 100 * max(r["frame_samples"] for r in rungs)
    samples = progress_at = offered = arrived = 0
    following: Optional[bytes] = next(packets, None)
    graph.start()
    try:
        while following or arrived < offered:
            if samples > min(progress_at + timeout, max_samples):
                break
            while following and sender.backlog_bytes() < _BACKLOG_BYTES:
                sender.send(following)
                offered += len(following)
                following = next(packets, None)
            forward.put(sender.speak(_STEP))
            back.put(receiver.speak(_STEP))
            samples += _STEP
            receiver.hear(forward.take())
            sender.hear(back.take())
            if data := receiver.take_received():
                write(data)
                arrived += len(data)
                progress_at = samples
    finally:
        forward.close()
        back.close()
        graph.stop()
        graph.wait()

    sent = sender.statistics()
    last = rungs[int(sent["rung"])]
    return {
        "scheme": last["scheme"],
        "code": last["code"],
        "rung": int(sent["rung"]),
        "snr_db": sent["peer_snr_db"],
        "connected": bool(sent["connections"]),
        "frames_sent": int(sent["data_frames_sent"]),
        "repeats": int(sent["repeats"]),
        "bytes": arrived,
        "samples": samples,
        "bits_per_sample": 8 * arrived / max(samples, 1),
        "complete": not following and arrived == offered,
    }
