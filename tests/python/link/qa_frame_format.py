"""Frames built from docs/frame-format.md, and recordings that every release must read."""

import binascii
import itertools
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


def frame(spec, code, size, prefix, payload, sequence, r1):
    scheme = mrimci.scheme(spec)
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
    fields = struct.pack(
        "<BHIHB", 1, len(payload), sequence, binascii.crc_hqx(name.encode(), 0xFFFF), r1
    )
    header = layer(
        bits_of(fields + crc24(fields)), 2 * len(data) * math.ceil(288 / len(data))
    )
    for values in qpsk(header ^ S[20000 : 20000 + len(header)]).reshape(-1, len(data)):
        symbols.append(training.copy())
        symbols[-1][data] = values

    per_symbol = len(data) // scheme.subcarriers
    groups = subblocks_of(scheme, code, payload, sequence, per_symbol, r1).reshape(
        -1, per_symbol, scheme.subcarriers
    )
    m = np.arange(1, groups[0].size + 1)
    turns = (
        np.exp(-1j * np.pi * m * (m + len(m) % 2) / len(m))
        if "zc=1" in scheme.name
        else 1
    )
    for y, group in enumerate(groups):
        symbols.append(training * (1 - 2 * S[y]) * ~is_data)
        symbols[-1][data[: len(m)]] = group.T.ravel() * turns
        if y % 16 == 15 or y == len(groups) - 1:
            symbols.append(training)
    waves = np.exp(2j * np.pi * np.outer(used, np.arange(-prefix, size)) / size)
    samples = (np.array(symbols) @ waves).ravel() * np.sqrt(10**-1.2 / len(used))
    return np.pad(samples, (0, prefix + 32 + len(samples) // 4096))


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
                frame(spec, code, size, prefix, payload, sequence, r1),
                atol=2e-6,
                err_msg=code,
            )

    def test_recordings_of_format_1_still_decode(self):
        recordings = sorted((ROOT / "tests/recordings").glob("*.sigmf-meta"))
        self.assertGreaterEqual(len(recordings), 5)
        for recording in recordings:
            self.assertEqual(self.cli_json(f"rx {recording} -o back")["frames_ok"], 2)
            self.assertEqual(Path("back").read_bytes(), bytes(range(256)), recording.name)

    def test_a_result_file_of_version_1_still_resumes_and_plots(self):
        Path("run.json").write_bytes(
            (ROOT / "tests/recordings/results-1.json").read_bytes()
        )
        point = self.cli_json("ber --snr 10 --errors 1 -o run.json")["points"][0]
        self.assertGreater(point["bit_errors"], 20_000)
        self.assertEqual(len(self.cli_json("plot run.json -o run.png")["curves"]), 1)


if __name__ == "__main__":
    main()
