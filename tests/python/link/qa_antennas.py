# SPDX-License-Identifier: GPL-3.0-or-later
"""The link with several receive antennas and transmit ports."""

import numpy as np
import pmt
from gnuradio import blocks, gr, mrimci
from gnuradio.mrimci import _native
from gnuradio.mrimci._bench import air_conditions as air
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from support import Case, listen, main, quick_properties, run

CODED = mrimci.link_settings(code="tlc:rate=0.5")
SEVERAL_PORTS = [
    ("ciod", 1, 2),
    ("mbm:nrf=1", 1, 2),
    ("ciod-mbm2:nrf=0", 1, 2),
    ("ciod-mbm1:nt=2,nrf=1", 1, 4),
    ("ciod-mbm2:nt=2,nrf=1", 1, 4),
    ("ciod-sm:M=8", 1, 4),
    ("mrim", 2, 2),
    ("remo", 2, 2),
]


def sent(link, payloads):
    """One row for each port."""
    sender = _native.link_transmitter(link)
    frames = [sender.write(payload, index)[0] for index, payload in enumerate(payloads)]
    return np.atleast_2d(np.concatenate(frames, -1))


def noise(rng, link, snr_db, *shape):
    values = air.gaussian(rng, np.prod(shape)).reshape(shape)
    return values * mrimci.noise_voltage(snr_db, link)


def through_taps(rng, x, antennas, count=6):
    taps = air.gaussian(rng, antennas * len(x) * count).reshape(antennas, len(x), count)
    taps /= np.linalg.norm(taps, axis=-1, keepdims=True)
    return np.array([sum(map(np.convolve, x, paths)) for paths in taps]), taps


def reports(link, y, chunk=None):
    y = np.atleast_2d(y).astype(np.complex64)
    receiver = _native.link_receiver(link, antennas=len(y))
    pieces = np.split(y, range(chunk, y.shape[1], chunk), 1) if chunk else [y]
    found = [one for piece in pieces for one in receiver.push(piece.copy())]
    return found + receiver.flush()


def delivered(link, y):
    return sum(one["status"] == "ok" for one in reports(link, y))


class Antennas(Case):
    def test_every_scheme_and_code_on_several_ports(self):
        payloads = [self.rng.bytes(length) for length in (1, 300, 6000)]
        for scheme, streams, ports in SEVERAL_PORTS:
            for code in ["none", "olc:rate=0.7"] + ["tlc:rate=0.5"] * (scheme != "ciod"):
                link = mrimci.link_settings(scheme, code, streams=streams)
                self.assertEqual(link.ports, ports)
                y, _ = through_taps(self.rng, sent(link, payloads), 3)
                y = y * air.carrier(-2.3, y.shape[1])
                found = reports(link, y + noise(self.rng, link, 30, *y.shape))
                self.assertEqual([one["payload"] for one in found], payloads, link)
                self.assertAlmostEqual(found[-1]["snr_db"], 30, delta=1, msg=link)

    @quick_properties
    @given(
        st.sampled_from(SEVERAL_PORTS),
        st.sampled_from([64, 128, 320]),
        st.sampled_from([2, 4, 8, 16]),
        st.integers(2, 4),
        st.binary(min_size=1, max_size=400),
        st.integers(20, 3000),
    )
    def test_any_frame_arrives_alike_in_any_chunks(
        self, scheme, fft_len, training, antennas, payload, chunk
    ):
        rng = np.random.default_rng(chunk)
        link = mrimci.link_settings(
            scheme[0], "olc:rate=0.5", fft_len, training=training, streams=scheme[1]
        )
        y, _ = through_taps(rng, sent(link, [payload] * 2), antennas, 4)
        y = y + noise(rng, link, 20, *y.shape)
        found = reports(link, y)
        self.assertEqual([one["payload"] for one in found], [payload] * 2)
        self.assertEqual(reports(link, y, chunk), found)

    def test_equal_antennas_gain_their_number(self):
        x = sent(CODED, [self.rng.bytes(1000) for _ in range(60)])
        for antennas in 1, 2, 3, 4:
            y = x * np.exp(2j * np.arange(antennas))[:, None]
            unit = noise(self.rng, CODED, -10 * np.log10(antennas), *y.shape)
            self.assertLess(delivered(CODED, y + unit), 30)
            self.assertGreaterEqual(delivered(CODED, y + unit * 10 ** (-1 / 20)), 57)

    def test_a_bad_antenna_costs_the_best_less_than_0_3_db(self):
        x = sent(CODED, [self.rng.bytes(300) for _ in range(250)])[0]
        unit, other = noise(self.rng, CODED, 0, 2, len(x))
        good = x + unit * 10 ** (-0.6 / 20)
        least = delivered(CODED, x + unit * 10 ** (-0.3 / 20))
        self.assertTrue(100 < least < 230, least)
        pulses = np.repeat(self.rng.random(len(x)) < 0.4, 300)[: len(x)]
        for name, bad in {
            "silent": [0 * x],
            "not a number": [np.nan * x],
            "three dead": [other, np.roll(other, 9999), np.roll(other, 77777)],
            "noisy": [1000 * (x + 10 * other)],
            "a wide jammer": [air.steady_band(20, 80)(self.rng, x + other)],
            "a pulsed jammer": [x + other * (1 + 30 * pulses)],
            "a hopping jammer": [air.hopping_band(20, 30)(self.rng, x + other)],
        }.items():
            self.assertGreaterEqual(delivered(CODED, [*bad, good]), least, name)

    def test_several_ports_under_a_tone_motion_and_a_clock_offset(self):
        for scheme, streams in ("ciod", 1), ("mrim", 2):
            link = mrimci.link_settings(scheme, "olc:rate=0.5", streams=streams)
            x = sent(link, [self.rng.bytes(2000) for _ in range(20)])
            y = [sum(air.fading(0.01)(self.rng, port) for port in x) for _ in range(2)]
            y = signal.resample(y, round(x.shape[1] * (1 + 40e-6)), axis=1)
            y = y + 8 * air.carrier(-31.7, y.shape[1])
            self.assertEqual(delivered(link, y + noise(self.rng, link, 12, *y.shape)), 20)

    def test_the_block_reports_the_response_of_each_path(self):
        link = mrimci.link_settings("ciod-mbm1:nt=2,nrf=1")
        y, taps = through_taps(self.rng, sent(link, [b"paths"]), 3)
        graph, receiver = gr.top_block(), mrimci.receiver(link, antennas=3)
        for antenna, samples in enumerate(y):
            graph.connect(blocks.vector_source_c(samples), (receiver, antenna))
        frames = listen(graph, receiver, "frames")
        run(graph)
        report = pmt.to_python(pmt.car(frames()[0]))
        self.assertEqual(
            (report["status"], report["antennas"], report["ports"]), ("ok", 3, 4)
        )
        expected = np.fft.fftshift(abs(np.fft.fft(taps, 128)), -1) * 10 ** (-12 / 20)
        found = abs(report["response"]).reshape(3, 4, 128)
        np.testing.assert_allclose(found[..., 13:64], expected[..., 13:64], atol=0.01)

    def test_the_stage_blocks_refuse_several_ports(self):
        for link in mrimci.link_settings("ciod"), mrimci.link_settings(streams=2):
            for block in mrimci.frame_synchronizer, mrimci.im_mapper:
                with self.assertRaisesRegex(ValueError, "transmitter and receiver"):
                    block(link)


if __name__ == "__main__":
    main()
