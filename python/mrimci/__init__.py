# SPDX-License-Identifier: GPL-3.0-or-later
"""Index-modulation OFDM for GNU Radio: blocks, a numpy API and a simulator."""

import importlib
import os
from typing import Any

from ._ldpc import ldpc_code
from ._native import *  # noqa: F401, F403 (the blocks that gr_modtool adds)
from ._native import (
    ber_monitor,
    channel_emulator,
    channel_estimate_sink,
    channel_estimator,
    ci_interleaver,
    default_ladder,
    detector,
    erasure_decoder,
    erasure_encoder,
    frame_modulator,
    frame_synchronizer,
    im_mapper,
    ldpc_two_layer_decoder,
    ldpc_two_layer_encoder,
    link_settings,
    mirror_channel,
    noise_voltage,
    payload_decoder,
    receiver,
    set_simd_target,
    simd_target,
    simd_targets,
    space_time_detector,
    space_time_encoder,
    subcarrier_allocator,
    subcarrier_deallocator,
    test_frame_source,
    transmitter,
    two_way_station,
    version,
)
from ._radio import radio_sink, radio_source
from ._schemes import codebook, scheme, space_time_scheme

__version__: str = version
del version

__all__ = [  # noqa: F405 (some are loaded on demand)
    "ber",
    "ber_monitor",
    "channel_emulator",
    "channel_estimate_sink",
    "channel_estimator",
    "ci_interleaver",
    "codebook",
    "default_ladder",
    "detector",
    "emulate",
    "erasure_decoder",
    "erasure_encoder",
    "frame_modulator",
    "frame_synchronizer",
    "im_mapper",
    "ldpc_code",
    "ldpc_two_layer_decoder",
    "ldpc_two_layer_encoder",
    "link_settings",
    "mirror_channel",
    "noise_voltage",
    "payload_decoder",
    "radio_sink",
    "radio_source",
    "receive",
    "receiver",
    "scheme",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "space_time_detector",
    "space_time_encoder",
    "space_time_scheme",
    "subcarrier_allocator",
    "subcarrier_deallocator",
    "test_frame_source",
    "theory",
    "transmit",
    "transmitter",
    "two_way_station",
]

# These load Qt, SciPy or the readers of files, which most flowgraphs do without.
_ON_DEMAND = {
    "ber": "._lab.sweep",
    "dashboard": "._dashboard",
    "emulate": "._link",
    "receive": "._link",
    "transmit": "._link",
    "tun_interface": "._two_way.interface",
    "two_way_dashboard": "._two_way.dashboard",
}


def __getattr__(name: str) -> Any:
    if name == "theory":
        return importlib.import_module(".theory", __name__)
    if name in _ON_DEMAND:
        return getattr(importlib.import_module(_ON_DEMAND[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    """The public names, loaded or not, without those that only serve this file."""
    return sorted(
        {*__all__, *_ON_DEMAND, *(name for name in globals() if name[0] == "_")}
    )


if os.environ.get("MRIMCI_SIMD"):
    set_simd_target(os.environ["MRIMCI_SIMD"])
