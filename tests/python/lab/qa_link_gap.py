# SPDX-License-Identifier: GPL-3.0-or-later
"""The real receiver beside one that is given the timing and the channel."""

import functools
import unittest

import numpy as np
from gnuradio import mrimci
from gnuradio.mrimci import _native
from support import Case, main, outside_data

AIR = outside_data("air")


@functools.cache
def snr_needed(scheme, code, keys, near):
    """For a FER of 0.1, from two points around `near`. Both receivers get the same
    channels and noise, so their difference is far more exact than either figure."""
    points = mrimci.ber(
        scheme, [near - 0.6, near + 0.6], code=code, channel=f"link:{keys}", errors=150
    )["points"]
    above, below = (np.log(point["fer"] / 0.1) for point in points)
    return near - 0.6 + 1.2 * above / (above - below)


def real_and_ideal(scheme, code, keys, near):
    return [
        snr_needed(scheme, code, f"L=10,cfo=1.3,{keys},receiver={kind}", near)
        for kind in ("real", "ideal")
    ]


def goodput(snr_db, streams, keys):
    """Payload bytes that arrive, per sample on the air."""
    link = mrimci.link_settings("mrim", "tlc:rate=0.5", streams=streams)
    (point,) = mrimci.ber(
        link.scheme,
        snr_db,
        code=link.code,
        channel=f"link:{keys},bytes=1500,nr=2",
        streams=streams,
        max_bits=200 * 8 * 1500,
    )["points"]
    arrived = 1 - point["frame_errors"] / point["frames"]
    return arrived * 1500 / _native.describe_link(link, 1500)["frame_samples"]


class Antennas(Case):
    def check(self, scheme, code, keys, near):
        real, ideal = real_and_ideal(scheme, code, keys, near)
        self.assertTrue(0 < real - ideal < 0.7, (real, ideal))
        return real

    def test_two_receive_antennas(self):
        one = self.check("mrim", "tlc:rate=0.5", "nr=1", 3.4)
        self.assertGreater(one - self.check("mrim", "tlc:rate=0.5", "nr=2", -0.7), 3)

    def test_ciod_on_two_by_two(self):
        one = self.check("ofdm", "olc:rate=0.5", "nr=1", 4.6)
        self.assertGreater(one - self.check("ciod", "olc:rate=0.5", "nr=2", 0), 3)

    def test_two_streams(self):
        self.check("mrim", "tlc:rate=0.5", "streams=2", 4)

    def test_two_streams_carry_nearly_twice_as_much(self):
        self.assertGreater(goodput(25, 2, "L=10") / goodput(25, 1, "L=10"), 1.8)

    @unittest.skipUnless(AIR.is_dir(), "the measured channels are absent")
    def test_also_on_measured_channels(self):
        keys = f"file={AIR / 'csi_intel5300_ap.npz'}"
        self.assertGreater(goodput(25, 2, keys) / goodput(25, 1, keys), 1.8)

    def test_the_ideal_link_has_the_ber_of_the_flat_space_time_channel(self):
        for scheme in "ciod", "ciod-mbm2:nrf=0", "ciod-mbm1:nt=2,nrf=1", "mbm:nrf=1":
            flat, link = mrimci.ber(
                scheme, 3, channel=["mimo", "link:bytes=50,receiver=ideal"], errors=15_000
            )["points"]
            self.assertAlmostEqual(link["ber"] / flat["ber"], 1, delta=0.06, msg=scheme)
            self.assertTrue(link["channel"].endswith("nr=2"))
        # 4000 bits fill 22 OFDM symbols of 96 data carriers.
        (point,) = mrimci.ber("ciod", 0, channel="link:bytes=500", errors=1)["points"]
        self.assertAlmostEqual(point["efficiency"], 4000 / (22 * 96))

    def test_training_and_streams_are_flags_that_the_results_show(self):
        points = self.cli_json(
            "ber --snr 0 --errors 1 --channel link --training 4 --streams 1 --streams 2"
        )["points"]
        self.assertEqual(
            [point["channel"].partition("training=")[2] for point in points],
            ["4,streams=1", "4,streams=2,nr=2"],
        )
        self.assertAlmostEqual(points[1]["efficiency"] / points[0]["efficiency"], 2, 0)
        for cause, options in {
            "on the channel link": {"streams": 2},
            "nr=1": {"streams": 2, "channel": "link:nr=1"},
            "2, 4, 8 or 16": {"training": 3, "channel": "link"},
        }.items():
            self.assertRaisesRegex(ValueError, cause, mrimci.ber, "mrim", 0, **options)


if __name__ == "__main__":
    main()
