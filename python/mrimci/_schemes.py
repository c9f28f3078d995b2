# SPDX-License-Identifier: GPL-3.0-or-later
"""The modulation schemes on numpy arrays."""

from __future__ import annotations

import os
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._checks import (
    Array,
    as_bits,
    as_observations,
    as_reals,
    as_rows,
    real,
    spread,
    whole,
)


def spec_of(spec: Any) -> str:
    """The string of a scheme that is given as a string or as an object."""
    if isinstance(spec, _Named):
        return spec.name
    if not isinstance(spec, str):
        raise TypeError(
            f"a scheme cannot be a {type(spec).__name__}; allowed: a string such as "
            "'mrim:n=4,k=2,M=4,W=2', or mrimci.codebook(array)"
        )
    return spec


def counting_bits(width: int, first: int = 0, count: Optional[int] = None) -> Array:
    """The bits of consecutive numbers, most significant first; all by default."""
    values = first + np.arange(2**width if count is None else count)
    return (values[:, None] >> np.arange(width)[::-1] & 1).astype(np.uint8)


class _Named:
    """A scheme is known by its canonical string."""

    name: str

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    def __str__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Named) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)


class scheme(_Named):
    """A modulation scheme, from a string such as "mrim:n=4,k=2,M=4,W=2".

    The OFDM schemes, with their defaults:

        mrim:n=4,k=2,M=4,W=2  MRIM-CI-OFDM: two clusters share a pattern, choose a
                              mode each, and trade imaginary parts
        rim-ci:n=4,k=2,M=4    the same with one mode
        riqim:n=4,k=2,M=4     one pattern for real and one for imaginary parts
        iqim:n=4,k=2,M=4      the same, but each cluster has its own two patterns
        ci-im:n=4,k=2,M=4     OFDM-IM with coordinate interleaving
        im:n=4,k=2,M=4        OFDM-IM, also called MCIK-OFDM
        im-td:n=4,k=2,M=4     OFDM-IM whose idle carriers repeat the symbols
        s-im:n=4,k=2,M=4      spread OFDM-IM: every symbol reaches all n carriers
        mm:n=4,M=4            multiple-mode OFDM-IM: n constellations, permuted
        remo:n=4,k=2,M=4      ReMO: one symbol on all active carriers
        dm:n=4,k=2,M=16       dual-mode OFDM-IM: the pattern chooses between two QAMs
        ofdm:M=4              plain QAM on every carrier
        codebook:file=PATH    your own table of codewords

    Their keys:

        n             carriers in a cluster
        k             how many of them are active
        M             points in the constellation
        W             modes, which are rotated copies of the constellation
        design=tuned  better tables than the papers', for mrim, rim-ci and remo

    These strings give a space_time_scheme instead:

        ciod-mbm1:nt=4,nrf=1,M=4,nr=2  CIOD with media-based modulation, scheme I
        ciod-mbm2:nt=2,nrf=2,M=4,nr=2  scheme II
        ciod:M=4,nr=2                  a coordinate-interleaved orthogonal design
        ciod-sm:nt=4,M=4,nr=2          CIOD with spatial modulation
        mbm:nrf=2,M=4,nr=2             one antenna with RF mirrors
        simo:M=4,nr=2                  one antenna

    There nt counts transmit antennas, nrf mirrors, and nr receive antennas.

    A subblock's bits are pattern bits, then mode bits, then symbol bits. A positive LLR
    means 0.

    Attributes:
        name: the string with every default written out.
        subcarriers: in one subblock.
        bits_per_subblock: pattern_bits + mode_bits + symbol_bits. The first two kinds
            are the index_bits.
        bits_per_symbol: of one constellation point.
        efficiency: bits per subcarrier, or bit/s/Hz without prefix and pilots.
    """

    def __new__(cls, spec: str = "mrim") -> Any:
        if _native.is_space_time(spec_of(spec)):
            return space_time_scheme(spec)
        return super().__new__(cls)

    def __init__(self, spec: str = "mrim") -> None:
        self._core = _native.scheme(spec_of(spec))
        self.name: str = self._core.name
        self.subcarriers: int = self._core.subcarriers
        self.bits_per_subblock: int = self._core.bits_per_subblock
        self.pattern_bits: int = self._core.pattern_bits
        self.mode_bits: int = self._core.mode_bits
        self.index_bits = self.pattern_bits + self.mode_bits
        self.symbol_bits = self.bits_per_subblock - self.index_bits
        self.bits_per_symbol: int = self._core.bits_per_symbol
        self.efficiency = self.bits_per_subblock / self.subcarriers

    def modulate(self, bits: ArrayLike) -> Array:
        """(..., bits_per_subblock) bits to (..., subcarriers) of unit mean power."""
        rows, leading = as_rows("bits", as_bits("bits", bits), self.bits_per_subblock)
        return self._core.modulate(rows).reshape(*leading, self.subcarriers)

    def codewords(self) -> Array:
        """Every codeword, in the order of its bits: a table for codebook()."""
        if self.bits_per_subblock > 20:
            raise ValueError(
                f"{self.name} has 2^{self.bits_per_subblock} codewords; allowed in one"
                " table: up to 2^20. modulate() gives those of chosen bits"
            )
        return self.modulate(counting_bits(self.bits_per_subblock))

    def detect(
        self,
        y: ArrayLike,
        h: ArrayLike,
        detector: str = "ml",
        noise_var: Optional[ArrayLike] = None,
        antenna_axis: Optional[int] = None,
    ) -> Array:
        """Decides the bits from y = h * x + noise.

        Args:
            y: the received carriers, (..., subcarriers).
            h: their channel gains, in any shape that broadcasts to that of y.
            detector: "ml", "maxlog", "exhaustive", or "llr", which needs noise_var.
            noise_var: the variance of a carrier's complex noise; with antenna_axis,
                also one number per antenna.
            antenna_axis: the axis of y that holds receive antennas, which are combined
                by maximum ratio.

        Returns:
            (..., bits_per_subblock) zeros and ones.
        """
        if detector == "llr" and noise_var is None:
            raise ValueError("the detector 'llr' needs noise_var")
        received, channel, leading, variance = self._observations(
            y, h, 0 if noise_var is None else noise_var, antenna_axis
        )
        bits = self._core.detect(received, channel, detector, variance)
        return bits.reshape(*leading, self.bits_per_subblock)

    def llr(
        self,
        y: ArrayLike,
        h: ArrayLike,
        noise_var: ArrayLike,
        exact: bool = False,
        index: Optional[ArrayLike] = None,
        antenna_axis: Optional[int] = None,
    ) -> Array:
        """The log-likelihood ratio of each bit.

        Args:
            y, h, noise_var, antenna_axis: as for detect().
            exact: sum the likelihoods, in place of the max-log approximation.
            index: known index bits, (..., index_bits). Their own LLRs are infinite.

        Returns:
            (..., bits_per_subblock) LLRs, positive for bit 0.
        """
        received, channel, leading, variance = self._observations(
            y, h, noise_var, antenna_axis
        )
        if index is not None:
            known = as_bits("index", index)
            as_rows("index", known, self.index_bits)
            index = spread("index", known, (*leading, self.index_bits))
        llrs = self._core.llr(received, channel, variance, bool(exact), index)
        if np.isnan(llrs).any():
            raise ValueError(
                f"noise_var={noise_var!s} is too small for this y and h; allowed: an SNR"
                " of up to 300 dB"
            )
        return llrs.reshape(*leading, self.bits_per_subblock)

    def _observations(
        self,
        y: ArrayLike,
        h: ArrayLike,
        noise_var: ArrayLike,
        antenna_axis: Optional[int],
    ) -> tuple[Array, Array, tuple[int, ...], float]:
        """Rows of y and h, the shape before the rows, and the noise variance."""
        received, channel, unit = as_observations(y, h)
        if antenna_axis is not None:
            received, channel, noise_var = _combined(
                received, channel, noise_var, antenna_axis
            )
        if np.ndim(noise_var):
            raise ValueError(
                "noise_var is an array; allowed: one number. Divide y and h by each"
                " carrier's noise voltage, and give 1"
            )
        rows, leading = as_rows("y", received, self.subcarriers)
        channel = spread("h", channel, (*leading, self.subcarriers))
        return rows, channel, leading, real("noise_var", noise_var) / unit / unit


def _combined(
    y: Array, h: Array, noise_var: ArrayLike, axis: int
) -> tuple[Array, Array, ArrayLike]:
    """Maximum-ratio combining, to one y and h with the likelihoods of all antennas."""
    if (
        y.ndim < 2
        or whole("antenna_axis", axis, -y.ndim, y.ndim - 1) % y.ndim == y.ndim - 1
    ):
        raise ValueError(
            f"antenna_axis={axis} is impossible for y of shape {y.shape}; allowed: any"
            " axis but the last, which holds the subcarriers"
        )
    y, h = (np.moveaxis(array, int(axis), -2) for array in (y, spread("h", h, y.shape)))
    weights = np.ones((whole("the number of antennas", y.shape[-2], 1, 65536), 1))
    if np.ndim(noise_var):
        variances = as_reals("noise_var", noise_var)
        if (
            variances.shape != (len(weights),)
            or not (variances > 0).all()
            or np.isinf(variances).all()
        ):
            raise ValueError(
                f"noise_var={variances} is impossible; allowed: one number, or a positive"
                f" one for each of the {len(weights)} antennas"
            )
        noise_var = variances.min()
        weights[:, 0] = noise_var / variances
    weighted = weights * h.conj()
    gain = np.sqrt((weighted * h).real.sum(axis=-2))
    matched = (weighted * y).sum(axis=-2) / np.where(gain > 0, gain, 1)
    return matched.astype(np.complex64), gain.astype(np.complex64), noise_var


def codebook(table: ArrayLike, index_bits: int = 0) -> scheme:
    """Makes a scheme from a table of codewords.

    Args:
        table: (codewords, subcarriers), where row i is sent for the bits of the number
            i. The rows are a power of two in number, and are scaled to unit mean power.
        index_bits: how many of a row's leading bits are index bits. They are counted
            apart, and are layer 1 of two-layer coding.

    Returns:
        A scheme, whose name serves the blocks and the simulator in this process.
    """
    if isinstance(table, (str, os.PathLike)):
        raise TypeError(
            f"table={table!r} is impossible; allowed: an array. A file is read by"
            f" mrimci.scheme('codebook:file={table}')"
        )
    array = np.asarray(table)
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or array.dtype.kind not in "iufc":
        raise ValueError(
            f"a table of shape {array.shape} and dtype {array.dtype} is impossible; "
            "allowed: numbers, with one row per codeword and one column per subcarrier"
        )
    _native.check_table_shape(*array.shape)
    stored = _native.remember_codeword_table(array.astype(complex).tolist())
    return scheme(f"codebook:id={stored},index_bits={index_bits}")


class space_time_scheme(_Named):
    """CIOD-MBM or one of its baselines, from a string that help(scheme) lists.

    Attributes:
        name: the string with every default written out.
        bits_per_block: the first index_bits of them choose antennas and mirror states.
        slots: the time slots of a block.
        antennas, states: transmit antennas, and the mirror states of each.
        paths: antennas × states, numbered antenna × states + state.
        receive_antennas: the rows of y and h.
        rotation: of the constellation, in degrees.
        efficiency: bits per slot.
    """

    def __init__(self, spec: str = "ciod-mbm1") -> None:
        self._core = _native.space_time_scheme(spec_of(spec))
        self.name: str = self._core.name
        self.bits_per_block: int = self._core.bits_per_block
        self.index_bits: int = self._core.index_bits
        self.slots: int = self._core.slots
        self.antennas: int = self._core.antennas
        self.states: int = self._core.states
        self.receive_antennas: int = self._core.receive_antennas
        self.rotation: float = self._core.rotation
        self.paths = self.antennas * self.states
        self.efficiency = self.bits_per_block / self.slots

    def modulate(self, bits: ArrayLike) -> Array:
        """(..., bits_per_block) bits to matrices x of shape (..., paths, slots)."""
        rows, leading = as_rows("bits", as_bits("bits", bits), self.bits_per_block)
        return self._core.modulate(rows).reshape(*leading, self.paths, self.slots)

    def encode(self, bits: ArrayLike) -> tuple[Array, Array]:
        """The antennas' signals (..., slots, antennas) and mirror states (..., slots)."""
        rows, leading = as_rows("bits", as_bits("bits", bits), self.bits_per_block)
        signals, states = self._core.encode(rows)
        shape = (*leading, self.slots)
        return signals.reshape(*shape, self.antennas), states.reshape(shape)

    def detect(self, y: ArrayLike, h: ArrayLike, detector: str = "ml") -> Array:
        """Decides the bits from y = h @ x + noise.

        Args:
            y: (..., receive_antennas, slots).
            h: (..., receive_antennas, paths).
            detector: "ml" or "exhaustive".

        Returns:
            (..., bits_per_block) zeros and ones.
        """
        receivers = self.receive_antennas
        received, channel, _ = as_observations(y, h)
        rows, leading = as_rows("y", received, receivers, self.slots)
        channel = spread("h", channel, (*leading, receivers, self.paths))
        bits = self._core.detect(rows, channel, detector)
        return bits.reshape(*leading, self.bits_per_block)
