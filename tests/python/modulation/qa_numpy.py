# SPDX-License-Identifier: GPL-3.0-or-later
"""The numpy API: shapes, and arrays of every kind."""

import pickle

import numpy as np
from gnuradio import mrimci
from hypothesis import given
from hypothesis import strategies as st
from support import Case, gaussian, main, quick_properties


class Numpy(Case):
    def test_shapes_and_types(self):
        s = mrimci.scheme("mrim:n=4,k=2,M=4,W=2")
        self.assertEqual((s.bits_per_subblock, s.subcarriers), (12, 8))
        for leading in (5,), (0,), (), (2, 3):
            bits = self.rng.integers(0, 2, (*leading, 12), np.uint8)
            x = s.modulate(bits)
            results = [(a.shape, a.dtype) for a in (x, s.detect(x, 1), s.llr(x, 1, 0.1))]
            self.assertEqual(
                results,
                [
                    ((*leading, 8), np.complex64),
                    ((*leading, 12), np.uint8),
                    ((*leading, 12), np.float32),
                ],
            )
            np.testing.assert_array_equal(s.llr(x, 1, 0.1, index=bits[..., :4]) < 0, bits)

    def test_other_types_orders_and_strides_read_alike(self):
        s, code = mrimci.scheme(), mrimci.ldpc_code(60, 12)
        bits = self.rng.integers(0, 2, (40, 12), np.uint8)
        h = gaussian(self.rng, 40, 8).astype(np.complex64)
        y = (h * s.modulate(bits) + 0.3 * gaussian(self.rng, 40, 8)).astype(np.complex64)
        llr = 4 - 8.0 * code.encode(bits)
        forms = [
            np.asfortranarray,
            lambda a: a.tolist(),
            lambda a: a.astype(np.result_type(a, np.float64)),
            lambda a: a.astype(a.dtype.newbyteorder()),
            lambda a: np.repeat(a, 2, axis=1)[:, ::2],
            lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
        ]
        for form in forms:
            np.testing.assert_array_equal(s.modulate(form(bits)), s.modulate(bits))
            np.testing.assert_array_equal(s.llr(form(y), form(h), 0.1), s.llr(y, h, 0.1))
            np.testing.assert_array_equal(code.decode(form(llr))[0], bits)

    def test_the_unit_of_y_and_h_does_not_matter(self):
        s, mimo = mrimci.scheme(), mrimci.scheme("ciod")
        y, h = gaussian(self.rng, 2, 50, 8)
        y2, h2 = gaussian(self.rng, 2, 50, 2, 2)
        for unit in 1e-60, 1e-25, 1e-9, 1e20, 1e60:
            np.testing.assert_array_equal(s.detect(y * unit, h * unit), s.detect(y, h))
            np.testing.assert_allclose(
                s.llr(y * unit, h * unit, unit**2), s.llr(y, h, 1), atol=1e-4
            )
            np.testing.assert_array_equal(
                mimo.detect(y2 * unit, h2 * unit), mimo.detect(y2, h2)
            )

    def test_what_cannot_be_read_is_refused(self):
        s, code, x = mrimci.scheme(), mrimci.ldpc_code(60, 12), np.ones((3, 8))
        cases = {
            r"shape \(3, 8\)": lambda: s.modulate(x),
            "holds 256": lambda: s.modulate([256] * 12),
            "holds 0.5": lambda: s.modulate([0.5] * 12),
            "0 and 1": lambda: s.modulate(np.full(12, 2, np.uint8)),
            "dtype <U1": lambda: s.detect([["a"] * 8], 1),
            r"h has shape \(2, 8\)": lambda: s.detect(x, x[:2]),
            "NaN": lambda: s.detect(x * np.nan, 1),
            "noise_var=0": lambda: s.llr(x, x, 0),
            "noise_var='a'": lambda: s.llr(x, x, "a"),
            "noise_var=1j": lambda: s.detect(x, x, "llr", 1j),
            "detector=3": lambda: s.detect(x, x, 3),
            "too small": lambda: s.llr(x * 1e10, 1e10, 1e-30),
            "index has shape": lambda: s.llr(x, x, 1, index=np.zeros((3, 3))),
            "dtype complex128": lambda: code.decode(np.ones(60, complex)),
            "iterations=0": lambda: code.decode(np.ones(60), 0),
            "n=1099511627776": lambda: mrimci.ldpc_code(2**40, 5),
            "k=2.5": lambda: mrimci.ldpc_code(9, 2.5),
            "codebook:file=own.npy": lambda: mrimci.codebook("own.npy"),
            r"2\^24 codewords": lambda: mrimci.scheme("mrim:n=8,k=4").codewords(),
            "cannot be a int": lambda: mrimci.scheme(4),
        }
        for cause, call in cases.items():
            self.assertRaisesRegex((ValueError, TypeError), cause, call)

    def test_schemes_and_settings_are_values(self):
        for make, other in (
            (lambda: mrimci.scheme("mrim"), mrimci.scheme("mrim:W=4")),
            (lambda: mrimci.scheme("ciod"), mrimci.scheme("mbm")),
            (
                lambda: mrimci.link_settings(data_carriers=range(1, 33)),
                mrimci.link_settings(),
            ),
        ):
            alike = {make(), make(), pickle.loads(pickle.dumps(make()))}
            self.assertEqual(len(alike), 1)
            self.assertNotIn(make(), [other, None])

    @quick_properties
    @given(
        st.integers(2, 12),
        st.data(),
        st.sampled_from([2, 4, 8, 16, 64]),
        st.sampled_from([1, 2, 4, 8]),
        st.integers(1, 300),
    )
    def test_any_mrim_returns_its_bits(self, n, data, order, modes, count):
        s = mrimci.scheme(
            f"mrim:n={n},k={data.draw(st.integers(1, n))},M={order},W={modes}"
        )
        bits = self.rng.integers(0, 2, (count, s.bits_per_subblock))
        h = np.exp(2j * np.pi * self.rng.random((count, s.subcarriers)))
        np.testing.assert_array_equal(s.detect(h * s.modulate(bits), h), bits)

    def test_the_llr_detector_of_dual_mode_is_that_of_choi_et_al(self):
        s = mrimci.scheme("dm:n=4,k=2,M=4")
        h = gaussian(self.rng, 500, 4)
        y = (
            h * s.modulate(self.rng.integers(0, 2, (500, 10)))
            + gaussian(self.rng, 500, 4) / 2
        )
        qam = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
        a, b = (
            np.exp(
                -4
                * np.abs(y[..., None] - h[..., None] * (qam + shift) / np.sqrt(2.5)) ** 2
            ).sum(2)
            for shift in (0.5 + 0.5j, -0.5 - 0.5j)
        )
        signs = np.array([[1, 1, -1, -1], [-1, 1, 1, -1], [-1, -1, 1, 1], [1, -1, -1, 1]])
        decided = s.detect(y, h, "llr", noise_var=0.25)[:, :2] @ [2, 1]
        np.testing.assert_array_equal(decided, np.argmax(np.log(a / b) @ signs.T, axis=1))

    def test_antennas_combine_to_the_likelihoods_of_all_of_them(self):
        s = mrimci.scheme("mrim:M=2")
        y, h = gaussian(self.rng, 2, 40, 3, 8)
        noise_var = np.array([0.5, 1, 4])
        distances = abs(y[:, None] - h[:, None] * s.codewords()[:, None]) ** 2
        metrics = (distances / noise_var[:, None]).sum(axis=(2, 3))
        labels = np.arange(256)[:, None] >> np.arange(8)[::-1] & 1
        np.testing.assert_array_equal(
            s.detect(y, h, noise_var=noise_var, antenna_axis=1),
            labels[metrics.argmin(axis=1)],
        )
        likelihoods = np.exp(-metrics)
        np.testing.assert_allclose(
            s.llr(*(a.swapaxes(0, 1) for a in (y, h)), noise_var, True, antenna_axis=0),
            np.log(likelihoods @ (1 - labels) / (likelihoods @ labels)),
            atol=2e-3,
        )
        self.assertRaisesRegex(ValueError, "the last", s.detect, y, h, antenna_axis=-1)
        self.assertRaisesRegex(ValueError, "3 antennas", s.llr, y, h, [1], antenna_axis=1)

    def test_help_and_dir_show_all_that_is_public(self):
        with self.assertRaises(ValueError) as refusal:
            mrimci.scheme("unknown")
        names = [part.split()[-1] for part in str(refusal.exception).split(",")]
        self.assertGreaterEqual(len(names), 17)
        for name in names:
            self.assertRegex(mrimci.scheme.__doc__, f"\n +{name}:")
        public = {name for name in dir(mrimci) if name[0] != "_"}
        self.assertLessEqual({*mrimci.__all__, "dashboard"}, public)
        self.assertFalse(public & {"os", "importlib", "Any"})

    def test_a_space_time_scheme_is_y_equals_h_x(self):
        s = mrimci.scheme("ciod-mbm2:nt=4,nrf=2,M=4,nr=3")
        bits = self.rng.integers(0, 2, (50, s.bits_per_block))
        h = gaussian(self.rng, 50, 3, s.paths)
        np.testing.assert_array_equal(s.detect(h @ s.modulate(bits), h), bits)
        signals, _ = s.encode(bits)
        per_antenna = s.modulate(bits).reshape(50, s.antennas, s.states, 2).sum(axis=2)
        np.testing.assert_array_equal(signals, per_antenna.transpose(0, 2, 1))


if __name__ == "__main__":
    main()
