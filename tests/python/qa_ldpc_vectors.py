"""The encoder against codewords from another implementation, where they are at hand."""

import unittest

import numpy as np
from gnuradio import mrimci
from support import ROOT, Case, main

VECTORS = ROOT.parent / "shared" / "nr-ldpc" / "vectors.txt"


def bits_of(digits, count):
    return np.unpackbits(
        np.frombuffer(bytes.fromhex(digits + "0" * (len(digits) % 2)), np.uint8)
    )[:count]


@unittest.skipUnless(
    VECTORS.exists(), "the outside test vectors are not beside the checkout"
)
class Vectors(Case):
    def test_every_line(self):
        lines = [
            line.split()
            for line in VECTORS.read_text().splitlines()
            if line[:1].isdigit()
        ]
        self.assertGreaterEqual(len(lines), 50)
        for graph, z, message, codeword in lines:
            n, k = (
                int(z) * columns for columns in ((66, 22) if graph == "1" else (50, 10))
            )
            code = mrimci.ldpc_code(n, k, base_graph=int(graph), lifting=int(z))
            np.testing.assert_array_equal(
                code.encode(bits_of(message, k)), bits_of(codeword, n)
            )


if __name__ == "__main__":
    main()
