# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder and its tables against the codewords of another implementation."""

import hashlib
from pathlib import Path

import numpy as np
from gnuradio import mrimci
from support import Case, main

# Columns sent and columns of message, by base graph.
COLUMNS = {1: (66, 22), 2: (50, 10)}


def message_for(graph, lifting, count):
    stream = hashlib.shake_128(f"{graph} {lifting}".encode()).digest(count // 8 + 1)
    return np.unpackbits(np.frombuffer(stream, np.uint8))[:count]


def checksum(bits):
    """The start of the SHA-256 of one bit per byte."""
    return hashlib.sha256(bits.astype(np.uint8).tobytes()).hexdigest()[:16]


class Vectors(Case):
    def test_both_graphs_at_every_lifting_size(self):
        text = Path(__file__).with_name("ldpc_checksums.txt").read_text()
        rows = [line.split() for line in text.splitlines() if not line.startswith("#")]
        self.assertEqual(len(rows), 51)
        for size, *checksums in rows:
            lifting = int(size)
            for graph, expected in enumerate(checksums, 1):
                n, k = (lifting * columns for columns in COLUMNS[graph])
                code = mrimci.ldpc_code(n, k, base_graph=graph, lifting=lifting)
                codeword = code.encode(message_for(graph, lifting, k))
                self.assertEqual(checksum(codeword), expected, (graph, lifting))


if __name__ == "__main__":
    main()
