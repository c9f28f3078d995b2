# SPDX-License-Identifier: GPL-3.0-or-later
"""Real ping and iperf3 through `mrimci tunnel`. Only the benchmark times them."""

import unittest
from pathlib import Path

import numpy as np
from gnuradio.mrimci._two_way import namespaces
from radio_support import RECORDED, needs_real_drivers, radio_environment
from support import MRIMCI, Case, main, without_network

# On a loaded machine, a packet may be late but must not be given up.
PATIENT = "--max-delay", "100", "--timeout", "100"
STATION = "tunnel --address 1 --peer 2 --tx-freq 2.41e9 --rx-freq 2.45e9"
USRP = "--usrp type=mrimci_loopback,air=air"
HACKRF = "--soapy driver=hackrf"


@unittest.skipIf(namespaces.obstacle(), namespaces.obstacle())
class Tunnel(Case):
    def alone(self, flags, status, before=()):
        words = *without_network(), *before, MRIMCI, *f"{STATION} {flags}".split()
        return self.command(*words, status=status, env=radio_environment()).stderr

    def test_ping_and_tcp_cross_a_link_that_destroys_a_tenth_of_its_frames(self):
        with namespaces.tunnels("destroy=0.1", PATIENT) as pair:
            self.assertTrue(pair.ping(1, 1, size=4000, wait=60))
            with pair.tcp("-n 1500K") as report:
                pass
            self.assertGreater(report["end"]["sum_received"]["bytes"], 500_000)
            far = pair.stop(1)
            self.assertGreater(far["bytes_delivered"], 500_000)

            pair.start(1)
            pair.wait_for_link()
            self.assertTrue(pair.ping(3, 0.2, wait=60))
            near = pair.stop(0)
        self.assertEqual(near["connections"], 2)
        self.assertGreater(near["repeats"], 5)

    def test_a_station_alone_says_that_it_hears_nothing(self):
        said = self.alone(f"{USRP} --duration 2", 1)
        self.assertRegex(said, r"level_db=-\d.* no link: nothing is heard")
        self.assertIn("mrimci0 is down", said)

    @needs_real_drivers
    def test_a_hackrf_needs_a_second_radio_which_has_its_own_stream_arguments(self):
        self.assertIn("cannot receive while it sends", self.alone(HACKRF, 2))
        second = (
            "--rx-device driver=rtlsdr --rx-freq 915e6 --rx-stream-args bufflen=32768"
        )
        self.alone(f"{HACKRF} --stream-args buffers=3 {second} --duration 0.5", 1)
        self.assertIn("rtlsdr_buffer 32768", Path("ether.log").read_text())

    def test_it_shapes_and_fills_the_converter_unless_told_otherwise(self):
        def skirts_and_power(flags):
            Path("ether").unlink(missing_ok=True)
            self.alone(f"--usrp {RECORDED} --oversample 2 --duration 0.3 {flags}", 1)
            sent = np.fromfile("ether", np.int16).astype(float).view(complex) / 32767
            power = abs(np.fft.fft(sent)) ** 2
            outside = abs(np.fft.fftfreq(len(sent), 1 / 2)) > 0.47
            skirts = power[outside].mean() / power[~outside].mean()
            return 10 * np.log10([skirts, np.mean(abs(sent[sent != 0]) ** 2)])

        skirts_db, power_db = skirts_and_power("")
        self.assertTrue(skirts_db < -50 and power_db > -8, (skirts_db, power_db))
        skirts_db, power_db = skirts_and_power("--shaping off --papr off")
        self.assertTrue(skirts_db > -45 and power_db < -11, (skirts_db, power_db))

    def test_a_missing_permission_is_one_message(self):
        without_rights = "setpriv", "--bounding-set=-net_admin"
        (line,) = self.alone(USRP, 2, without_rights).splitlines()
        self.assertIn("no permission", line)
        self.assertIn("sudo ip tuntap add mrimci0", line)

    def test_bad_usage_is_named(self):
        for flags, cause in [
            ("", "give the radio"),
            (f"{USRP} --peer 1", "address and peer are both 1"),
            (f"{USRP} --rx-freq 2.411e9", "overlap"),
            (f"{USRP} --ip 10.73.0.1", "with its prefix length"),
            (f"{USRP} --interface lo", "is no TUN interface"),
        ]:
            self.assertIn(cause, self.alone(flags, 2))


if __name__ == "__main__":
    main()
