# SPDX-License-Identifier: GPL-3.0-or-later
"""The 5G NR LDPC code on numpy arrays."""

from typing import Optional

from numpy.typing import ArrayLike

from . import _native
from ._checks import Array, as_bits, as_llrs, as_rows, whole


class ldpc_code:
    """The LDPC code of 5G NR (3GPP TS 38.212), at any length and rate.

    Args:
        n: bits in a codeword, after rate matching.
        k: bits in a message. A long one is split into segments (code blocks).
        base_graph: 1 or 2. By default n and k choose it.
        lifting: one of the standard's lifting sizes Z, from 2 to 384. By default the
            smallest that holds a segment.

    The attributes n, k, base_graph, lifting and segments tell what was chosen.
    """

    def __init__(
        self,
        n: int,
        k: int,
        base_graph: Optional[int] = None,
        lifting: Optional[int] = None,
    ) -> None:
        self.n = whole("n", n, 1, 2**27)
        self.k = whole("k", k, 1, self.n)
        self._core = _native.ldpc_code(
            self.n,
            self.k,
            0 if base_graph is None else whole("base_graph", base_graph, 1, 2),
            0 if lifting is None else whole("lifting", lifting, 2, 384),
        )
        self.base_graph: int = self._core.base_graph
        self.lifting: int = self._core.lifting
        self.segments: int = self._core.segments

    def __repr__(self) -> str:
        return f"ldpc_code({self.n}, {self.k}, {self.base_graph}, {self.lifting})"

    def encode(self, bits: ArrayLike) -> Array:
        """(..., k) bits to (..., n) bits."""
        rows, leading = as_rows("bits", as_bits("bits", bits), self.k)
        return self._core.encode(rows).reshape(*leading, self.n)

    def decode(
        self, llr: ArrayLike, iterations: int = 20, early_stop: bool = True
    ) -> tuple[Array, Array]:
        """Decodes by layered belief propagation.

        Args:
            llr: (..., n) LLRs at their true scale, positive for bit 0.
            iterations: at most this many, from 1 to 1000.
            early_stop: whether to stop once the parity checks hold.

        Returns:
            The (..., k) message bits, and for each word whether its checks hold.
        """
        rows, leading = as_rows("llr", as_llrs("llr", llr), self.n)
        limit = whole("iterations", iterations, 1, 1000)
        bits, ok = self._core.decode(rows, limit, bool(early_stop))
        return bits.reshape(*leading, self.k), ok.astype(bool).reshape(leading)
