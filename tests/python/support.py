# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Python tests share: the program, scratch folders and small flowgraphs."""

import functools
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import threading
import unittest
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, gr_unittest, mrimci
from gnuradio.mrimci import _cli, _native

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MRIMCI_BUILD_DIR", ROOT / "build"))
MRIMCI = str(BUILD / "bin" / "mrimci")
SKIPPED = 77


def outside_data(folder):
    """Published data of others, which tests skip without. See CONTRIBUTING.md."""
    return Path(os.environ.get("MRIMCI_TEST_DATA") or BUILD / "test-data") / folder


def quick_properties(test):
    from hypothesis import settings  # slow to load, and few files need it

    return settings(max_examples=25, deadline=None, derandomize=True, database=None)(test)


def _run_command(arguments, errors):
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    os.dup2(errors.fileno(), 2)
    sys.exit(_cli.main(arguments))


class Case(gr_unittest.TestCase):
    """Runs in a scratch folder, with seeded random numbers."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(scratch.name)
        self.folder = Path(scratch.name)
        self.rng = np.random.default_rng(1)

    def random_file(self, name, size):
        content = self.rng.bytes(size)
        Path(name).write_bytes(content)
        return content

    def command(self, *words, status=0, **options):
        options = {"text": True, "stdout": subprocess.PIPE, "timeout": 600, **options}
        done = subprocess.run(
            [str(word) for word in words], stderr=subprocess.PIPE, **options
        )
        self.assertEqual(
            done.returncode, status, f"{words}\n{done.stdout}\n{done.stderr}"[-3000:]
        )
        self.assertNotIn("Traceback", str(done.stderr))
        return done

    def cli(self, line, status=0, **options):
        return self.command(MRIMCI, *line.split(), status=status, **options)

    def cli_json(self, line, status=0):
        return json.loads(self.cli(line + " --json", status).stdout)

    def assert_refused(self, line, cause, status=2):
        """There are hundreds of these, and a fork saves loading the package for each."""
        with tempfile.TemporaryFile("w+") as errors:
            child = multiprocessing.get_context("fork").Process(
                target=_run_command, args=(line.split(), errors), daemon=True
            )
            child.start()
            child.join(600)
            errors.seek(0)
            said = errors.read()
        self.assertEqual(child.exitcode, status, f"{line}\n{said}")
        self.assertNotIn("Traceback", said)
        self.assertIn(cause, said)


def main():
    """A file whose tests were all skipped shows as skipped in CTest."""
    result = unittest.main(exit=False).result
    if not result.wasSuccessful():
        sys.exit(1)
    sys.exit(SKIPPED if len(result.skipped) >= result.testsRun else 0)


@functools.cache
def without_network():
    """A prefix that gives a command a network of its own, where that is permitted."""
    for prefix in ["unshare", "--net"], ["unshare", "--net", "--map-root-user"]:
        if subprocess.run([*prefix, "true"], capture_output=True).returncode == 0:
            return prefix
    return []


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def frames_of(link, payloads):
    transmitter = _native.link_transmitter(link)
    return [transmitter.write(payload, i)[0] for i, payload in enumerate(payloads)]


def run(graph):
    """Fails, rather than hangs, if the flowgraph does not end by itself."""
    runner = threading.Thread(target=graph.run, daemon=True)
    runner.start()
    runner.join(300)
    if runner.is_alive():
        graph.stop()
        raise AssertionError("the flowgraph did not end")


def chain(*parts):
    graph = gr.top_block()
    graph.connect(*parts)
    return graph


def samples_source(samples):
    np.asarray(samples, np.complex64).tofile("source.cf32")
    return blocks.file_source(gr.sizeof_gr_complex, "source.cf32")


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag(
        (offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F)
    )


def packet_source(payloads):
    starts = np.cumsum([0] + [len(payload) for payload in payloads])
    tags = [
        tag(int(start), "packet_len", len(payload))
        for start, payload in zip(starts, payloads)
    ]
    return blocks.vector_source_b(list(b"".join(payloads)), False, 1, tags)


def pdu(payload, **meta):
    return pmt.cons(pmt.to_pmt(meta), pmt.init_u8vector(len(payload), list(payload)))


def post(block, port, *messages, done=False):
    for message in messages:
        block.to_basic_block()._post(pmt.intern(port), message)
    if done:
        post(block, "system", pmt.cons(pmt.intern("done"), pmt.from_long(1)))


def listen(graph, block, port):
    """Returns a function that gives the port's messages, after the run."""
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")

    def messages():
        found = [store.get_message(i) for i in range(store.num_messages())]
        while not store.empty_p(pmt.intern("store")):
            found.append(store.delete_head_nowait(pmt.intern("store")))
        return found

    return messages


def payload_of(message):
    return bytes(pmt.u8vector_elements(pmt.cdr(message)))


def receive(samples, link="mrim", *between, **options):
    """The payloads and statistics that the receiver block gets from these samples."""
    receiver = mrimci.receiver(link, **options)
    graph = chain(samples_source(samples), *between, receiver)
    pdus = listen(graph, receiver, "pdus")
    run(graph)
    return [payload_of(message) for message in pdus()], receiver.statistics()
