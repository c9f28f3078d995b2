# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel emulator beside GNU Radio's selective fader, on EVA with Doppler."""

import time
from typing import Any

from gnuradio import blocks, channels, gr, mrimci

RATE, DOPPLER = 1.92e6, 70
DELAYS_NS = [0, 30, 150, 310, 370, 710, 1090, 1730, 2510]
POWERS_DB = [0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9]


def samples_per_cpu_second(block: Any, count: int) -> float:
    graph, size = gr.top_block(), gr.sizeof_gr_complex
    # Neither block takes more time for a signal than for zeros.
    source = blocks.null_source(size)
    stages = source, blocks.head(size, count), block
    # As between our transmitter and our receiver.
    for stage in stages:
        stage.set_min_output_buffer(2**18)
    graph.connect(*stages, blocks.null_sink(size))
    start = time.process_time()
    graph.run()
    return count / (time.process_time() - start)


def main() -> None:
    gr.logging().set_default_level(gr.log_levels.warn)
    delays = [delay * 1e-9 * RATE for delay in DELAYS_NS]
    gains = [10 ** (power / 20) for power in POWERS_DB]
    fader = channels.selective_fading_model(
        8, DOPPLER / RATE, False, 4, 0, delays, gains, 8
    )
    theirs = samples_per_cpu_second(fader, 10**6)
    emulator = mrimci.channel_emulator(f"tdl:model=EVA,doppler={DOPPLER}", snr_db=20)
    ours = samples_per_cpu_second(emulator, 10**8)
    print(
        f"Msample per CPU-second: {ours / 1e6:.1f} with noise, against {theirs / 1e6:.2f}"
    )
    print(f"{ours / theirs:.0f} times")


if __name__ == "__main__":
    main()
