# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames built from docs/frame-format.md, and recordings that every release must read."""

import binascii
import itertools
import json
import math
import struct
import zlib
from pathlib import Path

import numpy as np
from gnuradio import mrimci
from gnuradio.mrimci import _native
from support import ROOT, Case, main

S = [0x4A80 >> i & 1 for i in range(15)]
while len(S) < 32767:
    S.append(S[-14] ^ S[-15])
S = np.array(S)
LIFTINGS = sorted(
    a << j for a in (2, 3, 5, 7, 9, 11, 13, 15) for j in range(8) if a << j <= 384
)


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")


def qpsk(bits):
    return ((1 - 2.0 * bits[::2]) + 1j * (1 - 2.0 * bits[1::2])) / np.sqrt(2)


def crc24(data):
    crc = 0xB704CE
    for bit in np.unpackbits(np.frombuffer(data, np.uint8)):
        crc = (crc << 1 & 0xFFFFFF) ^ (0x864CFB if crc >> 23 != bit else 0)
    return crc.to_bytes(3, "little")


def layer(message, n):
    k = len(message)
    graph = 2 if k <= 292 or (k <= 3824 and 100 * k <= 67 * n) or 3 * k < n else 1
    columns, rows, most = (22, 46, 8448) if graph == 1 else (10, 42, 3840)
    parts = np.array_split(message, math.ceil(k / most))
    first = len(parts[0])
    used = (
        22
        if graph == 1
        else 10
        if first > 640
        else 9
        if first > 560
        else 8
        if first > 192
        else 6
    )
    z = next(size for size in LIFTINGS if used * size >= first)
    mother = mrimci.ldpc_code((columns + rows - 2) * z, columns * z, graph, z)
    sent = []
    for part, places in zip(parts, np.array_split(np.arange(n), len(parts))):
        parity = mother.encode(np.pad(part, (0, mother.k - len(part))))[-rows * z :]
        skipped = min(len(part), 2 * z)
        skipped *= len(places) >= len(part) - skipped + 3 * z
        sent.append(np.resize(np.r_[part[skipped:], parity], len(places)))
    step = next(d for d in itertools.count(618034 * n // 1000000) if math.gcd(d, n) == 1)
    out = np.empty(n, int)
    out[np.arange(n) * step % n] = np.concatenate(sent)
    return out


def subblocks_of(scheme, code, payload, sequence, per_symbol, r1):
    keys = {
        key: float(value)
        for key, value in (pair.split("=") for pair in code[4:].split(",") if pair)
    }
    message = bits_of(payload + struct.pack("<I", zlib.crc32(payload)))
    k, b = len(message), scheme.bits_per_subblock
    count = per_symbol * math.ceil(
        10000 * k / (round(10000 * keys.get("rate", 1)) * b * per_symbol)
    )
    n = count * b
    message = np.pad(message, (0, 0 if keys else n - k))
    bits = message ^ S[(8 * 1021 * sequence + np.arange(len(message))) % 32767]
    if code.startswith("olc"):
        bits = layer(bits, n)
    if code.startswith("tlc"):
        scaled = {
            key: (int(value) * count * scheme.subcarriers + 512) // 1024
            for key, value in keys.items()
        }
        n1 = min(count * scheme.index_bits + scaled.get("alpha", 0), n - 1)
        k1 = np.clip(
            scaled.get("k1", n1 * r1 // 256), max(1, k - (n - n1)), min(n1, k - 1)
        )
        bits = np.r_[layer(bits[:k1], n1), layer(bits[k1:], n - n1)]
    return scheme.modulate(bits.reshape(b, count).T)


class OnLink:
    """A space-time block as a subblock, with a carrier for each slot and port."""

    def __init__(self, spec):
        self._scheme = scheme = mrimci.space_time_scheme(spec)
        self.name = scheme.name.replace(",nr=2", "")
        self.bits_per_subblock, self.index_bits = scheme.bits_per_block, scheme.index_bits
        self.slots, self.ports = scheme.slots, scheme.paths
        self.subcarriers = self.slots * self.ports

    def modulate(self, bits):
        return self._scheme.modulate(bits).swapaxes(1, 2) * np.sqrt(self.ports)


def payload_values(scheme, code, payload, sequence, r1, carriers, streams):
    """[symbol, port, data carrier]"""
    if isinstance(scheme, OnLink):
        blocks = subblocks_of(scheme, code, payload, sequence, carriers, r1)
        blocks = blocks.reshape(-1, carriers, scheme.slots, scheme.ports)
        return blocks.transpose(0, 2, 3, 1).reshape(-1, scheme.ports, carriers)
    per_symbol = carriers // scheme.subcarriers
    groups = subblocks_of(scheme, code, payload, sequence, per_symbol * streams, r1)
    groups = groups.reshape(-1, streams, per_symbol, scheme.subcarriers)
    values = groups.swapaxes(2, 3).reshape(len(groups), streams, -1)
    m = np.arange(1, values.shape[-1] + 1)
    if "zc=1" in scheme.name:
        values = values * np.exp(-1j * np.pi * m * (m + len(m) % 2) / len(m))
    return values


def frame(spec, code, size, prefix, payload, sequence, r1, interval=16, streams=1):
    """[port, sample]"""
    space_time = spec.startswith(("ciod", "mbm"))
    scheme = OnLink(spec) if space_time else mrimci.scheme(spec)
    ports = scheme.ports if space_time else streams
    used = np.array(
        [c for c in range(-size // 2, size // 2) if 0 < abs(c) <= 13 * size // 32]
    )
    is_data = np.abs(used) % 13 != 7
    data = np.flatnonzero(is_data)
    training = qpsk(S[10000 : 10000 + 2 * len(used)])
    symbols = [training * np.sqrt(2) * (used % 2 == parity) for parity in (0, 1)]

    lists = [",".join(map(str, used[kind])) for kind in (is_data, ~is_data)]
    name = (
        f"{scheme.name}|{code}|fft={size};cp={prefix};data={lists[0]};pilots={lists[1]}"
    )
    name += f";training={interval}" * (interval != 16) + ";streams=2" * (streams == 2)
    identifier = binascii.crc_hqx(name.encode(), 0xFFFF)
    fields = struct.pack("<BHIHB", min(ports, 2), len(payload), sequence, identifier, r1)
    header = layer(
        bits_of(fields + crc24(fields)), 2 * len(data) * math.ceil(288 / len(data))
    )
    for values in qpsk(header ^ S[20000 : 20000 + len(header)]).reshape(-1, len(data)):
        symbols.append(training.copy())
        symbols[-1][data] = values

    port = np.arange(ports)[:, None]
    symbols = [symbol * np.exp(-2j * np.pi * used * port / size) for symbol in symbols]
    trainings = [training[None]]
    if ports > 1:
        combs = qpsk(S[3000 : 3000 + 2 * len(used)]) * (
            np.arange(len(used)) % 2 == port % 2
        )
        trainings = [np.sqrt(ports) * combs * (port // 2 == i) for i in range(ports // 2)]
        symbols += trainings
    pilots = (
        np.sqrt(ports) * training * ~is_data * ((np.cumsum(~is_data) - 1) % ports == port)
    )
    values = payload_values(scheme, code, payload, sequence, r1, len(data), streams)
    for y, value in enumerate(values):
        symbols.append(pilots * (1 - 2 * S[y]))
        symbols[-1][:, data[: value.shape[1]]] = value
        if (y + 1) % interval == 0 or y == len(values) - 1:
            symbols += trainings
    waves = np.exp(2j * np.pi * np.outer(used, np.arange(-prefix, size)) / size)
    samples = (np.stack(symbols, 1) @ waves).reshape(ports, -1)
    samples *= np.sqrt(10**-1.2 / len(used) / ports)
    return np.pad(samples, ((0, 0), (0, prefix + 32 + samples.shape[1] // 4096)))


class FrameFormat(Case):
    def test_the_manual_describes_every_sample(self):
        for spec, code, size, prefix, length, sequence, r1 in [
            ("mrim", "none", 128, 16, 1000, 0, 0),
            ("remo:n=5", "olc:rate=0.95", 64, 5, 3, 2**32 - 1, 0),
            ("im", "olc:rate=0.1", 1024, 128, 1100, 77, 0),
            ("dm", "tlc:rate=0.8,k1=200,alpha=16", 256, 32, 2500, 12345, 0),
            ("mrim", "tlc:rate=0.5", 128, 16, 500, 1, None),
        ]:
            payload = self.rng.bytes(length)
            if r1 is None:
                n1, k1 = self.cli_json(f"info --code {code} --payload {length}")[
                    "layers"
                ][0]
                r1 = math.ceil(256 * k1 / n1)
            sent, _ = _native.link_transmitter(
                mrimci.link_settings(spec, code, size, prefix)
            ).write(payload, sequence)
            np.testing.assert_allclose(
                sent,
                frame(spec, code, size, prefix, payload, sequence, r1)[0],
                atol=2e-6,
                err_msg=code,
            )

    def test_the_manual_describes_every_sample_of_format_2_and_of_denser_training(self):
        for spec, code, size, interval, streams in [
            ("mrim", "olc:rate=0.5", 128, 4, 1),
            ("remo:n=5", "none", 64, 16, 2),
            ("mrim", "tlc:rate=0.5,k1=200", 128, 8, 2),
            ("ciod", "olc:rate=0.5", 128, 16, 1),
            ("mbm:nrf=1", "none", 64, 2, 1),
            ("ciod-sm:M=8", "olc:rate=0.8", 256, 2, 1),
            ("ciod-mbm2:nt=2,nrf=1", "tlc:rate=0.5,k1=100", 128, 16, 1),
        ]:
            payload = self.rng.bytes(700)
            link = mrimci.link_settings(
                spec, code, size, 9, training=interval, streams=streams
            )
            sent, _ = _native.link_transmitter(link).write(payload, 5)
            expected = frame(spec, code, size, 9, payload, 5, 0, interval, streams)
            np.testing.assert_allclose(
                np.atleast_2d(sent), expected, atol=2e-6, err_msg=spec
            )

    def test_recordings_of_every_format_still_decode(self):
        for version, count in (1, 5), (2, 3):
            recordings = sorted(
                ROOT.glob(f"tests/recordings/format-{version}-*.sigmf-meta")
            )
            self.assertGreaterEqual(len(recordings), count)
            for recording in recordings:
                self.assertEqual(self.cli_json(f"rx {recording} -o back")["frames_ok"], 2)
                self.assertEqual(
                    Path("back").read_bytes(), bytes(range(256)), recording.name
                )

    def test_a_result_file_of_version_1_still_resumes_and_plots(self):
        Path("run.json").write_bytes(
            (ROOT / "tests/recordings/results-1.json").read_bytes()
        )
        point = self.cli_json("ber --snr 10 --errors 1 -o run.json")["points"][0]
        self.assertGreater(point["bit_errors"], 20_000)
        self.assertEqual(len(self.cli_json("plot run.json -o run.png")["curves"]), 1)

    def test_counts_of_the_older_decoder_are_kept_but_never_added_to(self):
        run = "ber --code olc:rate=0.5 --snr 3 -o run.json --errors"
        self.cli(f"{run} 5")
        stored = {**json.loads(Path("run.json").read_text()), "mrimci": "1.0.0"}
        stored["points"][0]["bit_errors"] = 10**6
        Path("run.json").write_text(json.dumps(stored))
        self.assertEqual(self.cli_json(f"{run} 5")["points"][0]["bit_errors"], 10**6)
        more = self.cli_json(f"{run} 300")
        self.assertLess(more["points"][0]["bit_errors"], 10**6)
        self.assertEqual(more["superseded"][0]["bit_errors"], 10**6)


if __name__ == "__main__":
    main()
