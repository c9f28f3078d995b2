# SPDX-License-Identifier: GPL-3.0-or-later
"""Every number in the worked example of docs/mrim.md."""

import re

import numpy as np
from gnuradio import blocks, mrimci
from support import ROOT, Case, chain, main, run

PAGE = (ROOT / "docs/mrim.md").read_text()
SCHEME = mrimci.scheme("mrim:n=4,k=2,M=4,W=2")


def cells(name):
    (row,) = re.findall(rf"^\| {name} \|(.*)\|$", PAGE, re.M)
    return [cell.replace("*", "").strip() for cell in row.split("|")]


def numbers(*names):
    return np.array([complex(cell.split()[0]) for name in names for cell in cells(name)])


def bits_of(text):
    return [int(bit) for bit in re.findall("[01]", text)]


class MrimPage(Case):
    bits = bits_of(re.search("follows the bits `(.*?)`", PAGE)[1])
    y, h = numbers("y₁", "y₂"), numbers("h₁", "h₂")

    def assert_printed(self, printed, exact):
        np.testing.assert_allclose(printed.real, exact.real, atol=0.0051)
        np.testing.assert_allclose(printed.imag, exact.imag, atol=0.0051)

    def mapped(self, bits, *later_stages):
        source, sink = blocks.vector_source_b(bits), blocks.vector_sink_c()
        run(chain(source, mrimci.im_mapper(framed=False), *later_stages, sink))
        return np.array(sink.data())

    def points(self, mode):
        labels = [bits_of(f"00 {mode}0 {label:02b} 00 00 00") for label in range(4)]
        return self.mapped(sum(labels, []))[::8]

    def test_the_mapper_and_the_interleaver(self):
        for pattern, positions in enumerate(cells("active positions")):
            active = np.flatnonzero(self.mapped(bits_of(f"{pattern:02b}" + "0" * 10))[:4])
            self.assertEqual(", ".join(map(str, active + 1)), positions)
        for mode, degrees in (0, 15), (1, 55):
            self.assert_printed(numbers(f"mode {mode}"), self.points(mode))
            self.assertAlmostEqual(np.angle(self.points(mode)[0], True), 45 + degrees, 3)
        self.assert_printed(numbers("a", "b"), self.mapped(self.bits))
        self.assert_printed(
            numbers("x₁ = .*?", "x₂ = .*?"),
            self.mapped(self.bits, mrimci.ci_interleaver(framed=False)),
        )

    def test_the_detector(self):
        gain, matched = abs(self.h) ** 2, self.h.conj() * self.y
        for cluster, own in ("a", np.arange(4)), ("b", np.arange(4, 8)):
            other = own ^ 4
            for mode in 0, 1:
                point = self.points(mode)[:, None]
                metrics = (gain[own] * point.real - 2 * matched[own].real) * point.real
                metrics += (
                    gain[other] * point.imag - 2 * matched[other].imag
                ) * point.imag
                row = f"{cluster} in mode {mode}"
                self.assert_printed(numbers(row), metrics.min(axis=0))
                self.assertEqual(
                    [cell.split()[1] for cell in cells(row)],
                    [f"`{label:02b}`" for label in metrics.argmin(axis=0)],
                )
        distances = abs(self.y - self.h * SCHEME.codewords()) ** 2 - abs(self.y) ** 2
        self.assert_printed(
            numbers("least sum"), distances.sum(axis=1).reshape(4, -1).min(axis=1)
        )
        decision = bits_of(re.search("The decision is `(.*?)`", PAGE)[1])
        self.assertEqual(SCHEME.detect(self.y, self.h).tolist(), decision)
        self.assertEqual(decision, self.bits)


if __name__ == "__main__":
    main()
