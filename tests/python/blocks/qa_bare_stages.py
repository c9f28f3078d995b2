# SPDX-License-Identifier: GPL-3.0-or-later
"""The stages with framed=False, and the example that wires them as the paper does."""

import sys

import numpy as np
from gnuradio import blocks, gr, mrimci
from grc_support import GrcCase
from hypothesis import given
from hypothesis import strategies as st
from support import Case, chain, gaussian, main, quick_properties

SCHEMES = ["mrim", "mrim:n=5,k=3,M=2,W=4", "remo", "im-td", "iqim", "dm", "ofdm:M=16"]


def output_of(graph, last, sink, max_items=100_000):
    graph.connect(last, sink)
    graph.start(max_items)
    graph.wait()
    return np.array(sink.data())


def with_inputs(block, y, h):
    graph = gr.top_block()
    for port, values in enumerate((y, h)):
        graph.connect(blocks.vector_source_c(values.ravel().tolist()), (block, port))
    return graph


class BareStages(Case):
    def test_mapper_and_interleaver_give_the_schemes_codewords(self):
        for name in SCHEMES:
            s = mrimci.scheme(name)
            bits = self.rng.integers(0, 2, (300, s.bits_per_subblock))
            interleaver = mrimci.ci_interleaver(name, framed=False)
            graph = chain(
                blocks.vector_source_b(bits.ravel().tolist()),
                mrimci.im_mapper(name, framed=False),
                interleaver,
            )
            x = output_of(graph, interleaver, blocks.vector_sink_c())
            np.testing.assert_array_equal(x, s.modulate(bits).ravel(), name)

    def test_the_detector_gives_the_bits_and_llrs_of_the_numpy_api(self):
        s = mrimci.scheme()
        y, h = gaussian(self.rng, 2, 300, 8).astype(np.complex64)
        for method in "ml", "maxlog", "llr":
            block = mrimci.detector("mrim", method, framed=False, noise_var=0.3)
            bits = output_of(with_inputs(block, y, h), block, blocks.vector_sink_b())
            np.testing.assert_array_equal(bits, s.detect(y, h, method, 0.3).ravel())
        block = mrimci.detector(framed=False, llrs=True, noise_var=5)
        block.set_noise_var(0.3)
        llrs = output_of(with_inputs(block, y, h), block, blocks.vector_sink_f())
        np.testing.assert_allclose(llrs, s.llr(y, h, 0.3).ravel(), atol=1e-4)

    @quick_properties
    @given(
        st.sampled_from(SCHEMES), st.sampled_from([64, 128, 4096]), st.integers(1, 999)
    )
    def test_bits_return_through_any_channel_in_any_chunks(self, name, fft_len, chunk):
        link, s = mrimci.link_settings(name, fft_len=fft_len), mrimci.scheme(name)
        data_carriers = mrimci._native.describe_link(link, 1)["data_carriers"]
        bits = self.rng.integers(
            0, 2, 5 * (data_carriers // s.subcarriers) * s.bits_per_subblock
        )
        gains = blocks.vector_source_c(gaussian(self.rng, 5 * fft_len).tolist())
        fading = blocks.multiply_cc()
        deallocator = mrimci.subcarrier_deallocator(link, framed=False)
        detector = mrimci.detector(link, framed=False)
        graph = chain(
            blocks.vector_source_b(bits.tolist()),
            mrimci.im_mapper(link, framed=False),
            mrimci.ci_interleaver(link, framed=False),
            mrimci.subcarrier_allocator(link, framed=False),
            fading,
            deallocator,
            detector,
        )
        graph.connect(gains, (fading, 1))
        graph.connect(gains, (deallocator, 1), (detector, 1))
        decided = output_of(graph, detector, blocks.vector_sink_b(), chunk)
        np.testing.assert_array_equal(decided, bits)

    def test_what_makes_no_sense_is_refused(self):
        for cause, options in {
            "need noise_var": {"framed": False, "llrs": True},
            "framed=False": {"llrs": True, "noise_var": 1},
            "noise_var=-1": {"framed": False, "llrs": True, "noise_var": -1},
            "hard decisions": {"framed": False, "llrs": True, "detector": "maxlog"},
        }.items():
            self.assertRaisesRegex(ValueError, cause, mrimci.detector, **options)
        for link in "ciod", mrimci.link_settings(streams=2):
            with self.assertRaisesRegex(ValueError, "one antenna's"):
                mrimci.subcarrier_allocator(link, framed=False)


class PaperDiagram(GrcCase):
    def test_gnu_radios_ber_block_reads_the_simulators_ber(self):
        program = self.compile("paper_diagram")
        for point in mrimci.ber("mrim", [6, 12], errors=50_000)["points"]:
            shown = self.command(sys.executable, program, "--snr-db", point["snr_db"])
            self.assertAlmostEqual(
                float(shown.stdout.split()[-1]) / point["ber"], 1, delta=0.06
            )


if __name__ == "__main__":
    main()
