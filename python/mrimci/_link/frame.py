# SPDX-License-Identifier: GPL-3.0-or-later
"""A received frame, with what a detector or a channel estimator works on."""

from functools import cached_property
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._checks import Array, spread

_MEASURED_ON_THE_PAYLOAD = "snr_db", "level_db", "clock_ppm", "doppler", "interference_db"


class Layout:
    """What all frames of one link's settings share."""

    def __init__(self, settings: Any) -> None:
        self.settings = settings
        self.core = _native.frame_layout(settings)
        self.facts: dict[str, Any] = self.core.properties()

    def __reduce__(self) -> tuple[Any, ...]:
        return Layout, (self.settings,)

    def bits_of(self, planes: Array) -> Array:
        return np.ascontiguousarray(planes.reshape(self.facts["bits"], -1).T)


def _squeezed(array: Array) -> Array:
    return array[0] if len(array) == 1 else array


class Frame:
    """One frame of mrimci.receive.

    Attributes:
        report: a dictionary with status, sequence, snr_db and the like. Its keys are
            attributes too.
        payload: the bytes as decoded, also if their CRC failed.
        y, h: the data carriers and their channel, (subblocks, carriers), with the
            antennas combined. The mean of |h|² is one. None for a space-time scheme.
        noise_var: the variance of the noise in y.
        bits: the detector's decisions before any decoding, (subblocks, bits).
        sent_bits: the true ones, if the CRC held or it is a test frame; else None.
        grid: all received carriers, (symbols, fft_len), from -fft_len/2 up, on the
            scale of y. Several antennas add a first axis.

    All but the first two are None if the frame was cut off, or has other settings.
    """

    def __init__(
        self, report: dict[str, Any], layout: Optional[Layout], antennas: int
    ) -> None:
        observed = report.pop("observed", None)
        self.payload: bytes = report.pop("payload")
        self.report, self._layout = report, layout if observed else None
        self.y: Optional[Array] = None
        self.h: Optional[Array] = None
        self.noise_var: Optional[float] = None
        self.bits: Optional[Array] = None
        self.sent_bits: Optional[Array] = None
        self.grid: Optional[Array] = None
        if layout:
            report.update(scheme=layout.facts["scheme"], code=layout.facts["code"])
        if not (layout and observed):
            report.update(dict.fromkeys(_MEASURED_ON_THE_PAYLOAD, np.nan))
            return
        report["layer1_ok"], report["layer2_ok"] = observed["layers_ok"]
        if observed["y"].size:
            carriers = layout.facts["carriers"]
            self.y, self.h = (observed[name].reshape(-1, carriers) for name in "yh")
        self.noise_var = observed["noise_var"]
        self.bits = layout.bits_of(observed["bit_planes"])
        fft_len = layout.settings.fft_len
        self.grid = _squeezed(observed["grid"].reshape(antennas, -1, fft_len))

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["report"][name]
        except KeyError:
            raise AttributeError(f"a frame has no {name!r}") from None

    def __repr__(self) -> str:
        return (
            f"<frame {self.sequence}: {self.status}, {self.length} bytes,"
            f" {self.snr_db:.1f} dB>"
        )

    def _decoded_layout(self) -> Layout:
        if self._layout is None:
            raise ValueError(f"this frame has no grid: its status is {self.status}")
        return self._layout

    @cached_property
    def known(self) -> Array:
        """The preamble, header, training and pilots that were sent, shaped as the grid.

        It is zero elsewhere. Several ports add a first axis.
        """
        layout = self._decoded_layout()
        shape = layout.settings.ports, -1, layout.settings.fft_len
        return _squeezed(layout.core.known(self.report).reshape(shape))

    @cached_property
    def payload_symbols(self) -> Array:
        """The grid's rows that hold the payload. All other rows are known whole."""
        return np.array(self._decoded_layout().core.payload_symbols(self.length))

    @property
    def data_carriers(self) -> Array:
        """Counted from DC. Add fft_len/2 for the grid's columns."""
        return np.array(self._decoded_layout().facts["data_carriers"], int)

    @property
    def pilot_carriers(self) -> Array:
        """Counted from DC. Add fft_len/2 for the grid's columns."""
        return np.array(self._decoded_layout().facts["pilot_carriers"], int)

    def subblocks(self, channel: ArrayLike, antenna: int = 0) -> tuple[Array, Array]:
        """y and h as scheme.detect takes them, from the grid and your own estimate.

        Args:
            channel: (symbols, fft_len), or a shape that broadcasts to it.
            antenna: whose grid to take, if there are several.
        """
        layout = self._decoded_layout()
        if layout.settings.ports > 1 or self.y is None or self.grid is None:
            raise ValueError("subblocks() needs one stream of an OFDM scheme")
        grid = self.grid.reshape(-1, *self.grid.shape[-2:])[antenna]
        gains = spread("channel", np.asarray(channel, np.complex64), grid.shape)
        rows = self.payload_symbols
        planes = layout.core.planes(grid[rows], gains[rows])
        y, h = planes.reshape(2, layout.facts["carriers"], -1).transpose(0, 2, 1)
        return np.ascontiguousarray(y), np.ascontiguousarray(h)
