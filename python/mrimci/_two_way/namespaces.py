# SPDX-License-Identifier: GPL-3.0-or-later
"""Two tunnels in network namespaces of their own, joined by the UHD test device.

The namespaces have no other interface, so no packet can leave them.
"""

import contextlib
import functools
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Iterator, Optional, Sequence

from .. import _native

_ADDRESSES = "10.73.0.1", "10.73.0.2"
_FREQUENCIES = "2.41e9", "2.45e9"
# The test device is not installed, so this runs from a build tree.
_BUILD = Path(_native.__file__).parents[3]
_DEVICE_FOLDER = _BUILD / "tests/uhd-modules"
# Nothing that is started here outlives this, even if its parent is killed.
_LONGEST_SECONDS = 600
_TIMEOUT_SECONDS = 120


@functools.cache
def _unshare() -> Optional[list[str]]:
    for prefix in ["unshare", "--net"], ["unshare", "--net", "--map-root-user"]:
        trial = [*prefix, "ip", "tuntap", "add", "trial", "mode", "tun"]
        if subprocess.run(trial, capture_output=True).returncode == 0:
            return prefix
    return None


def obstacle() -> str:
    """Why this cannot run here, or an empty string."""
    for program in "unshare", "nsenter", "timeout", "ip", "ping", "iperf3":
        if not shutil.which(program):
            return f"the program {program} is missing"
    if not any(_DEVICE_FOLDER.glob("*.so")):
        return "the UHD test device is missing; it is built with the tests, in build/"
    return "" if _unshare() else "network namespaces or TUN interfaces are not permitted"


class Tunnels:
    """Station 0 pings and sends, and station 1 answers."""

    def __init__(self, folder: Path, device: str, flags: Sequence[str]) -> None:
        self._folder, self._flags = folder, flags
        self._device = f"type=mrimci_loopback,air={folder / 'air'},{device}".rstrip(",")
        self._stations: dict[int, subprocess.Popen[str]] = {}

    def start(self, station: int) -> None:
        prefix = _unshare()
        if not prefix:
            raise ValueError(obstacle())
        words = (
            f"tunnel --address {station + 1} --peer {2 - station} --json --ip"
            f" {_ADDRESSES[station]}/24 --tx-freq {_FREQUENCIES[station]} --rx-freq"
            f" {_FREQUENCIES[1 - station]} --duration {_LONGEST_SECONDS}"
        ).split()
        with self._log(station).open("w") as log:
            self._stations[station] = subprocess.Popen(
                [
                    *prefix,
                    str(_BUILD / "bin/mrimci"),
                    *words,
                    "--usrp",
                    self._device,
                    *self._flags,
                ],
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                env={
                    **os.environ,
                    "UHD_MODULE_PATH": str(_DEVICE_FOLDER),
                    "PYTHONFAULTHANDLER": "1",
                },
            )

    def _log(self, station: int) -> Path:
        return self._folder / f"station-{station}.log"

    def wait_for_link(self) -> None:
        deadline = time.monotonic() + _TIMEOUT_SECONDS
        for station, process in self._stations.items():
            while "scheme=" not in (said := self._log(station).read_text()):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise ValueError(f"a tunnel did not connect: {said[-1000:]}")
                time.sleep(0.1)

    def stop(self, station: int) -> dict[str, Any]:
        """Returns its totals."""
        process = self._stations.pop(station)
        process.terminate()
        try:
            totals = process.communicate(timeout=30)[0]
        finally:
            process.kill()
            process.wait()
        if not totals:
            raise ValueError(
                f"a tunnel ended with status {process.returncode} and without its totals:"
                f" {self._log(station).read_text()[-3000:]}"
            )
        return dict(json.loads(totals))

    def close(self) -> None:
        for process in self._stations.values():
            process.kill()
            process.communicate()

    @contextlib.contextmanager
    def _inside(self, station: int, command: str) -> Iterator[Any]:
        pid = self._stations[station].pid
        if os.readlink(f"/proc/{pid}/ns/net") == os.readlink("/proc/self/ns/net"):
            raise ValueError("the station has no network namespace of its own")
        as_user = "--map-root-user" in (_unshare() or ())
        entry = f"nsenter -t {pid} -n" + " -U --preserve-credentials" * as_user
        words = f"{entry} timeout {_TIMEOUT_SECONDS} {command}".split()
        with subprocess.Popen(
            words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            try:
                yield process
            finally:
                process.terminate()

    def ping(
        self, count: int, interval: float, size: int = 56, wait: int = 1
    ) -> list[float]:
        """The round trips in ms of those that were answered, in the order of arrival."""
        command = f"ping -n -c {count} -i {interval} -s {size} -W {wait} {_ADDRESSES[1]}"
        with self._inside(0, command) as process:
            return [
                float(ms) for ms in re.findall(r"time=([\d.]+)", process.stdout.read())
            ]

    @contextlib.contextmanager
    def tcp(self, options: str) -> Iterator[dict[str, Any]]:
        """Runs iperf3 meanwhile. Its report is filled in at the end."""
        report: dict[str, Any] = {}
        with self._inside(1, f"iperf3 -s -1 --forceflush -B {_ADDRESSES[1]}") as server:
            for line in server.stdout:
                if "listening" in line:
                    break
            with self._inside(0, f"iperf3 -J -c {_ADDRESSES[1]} {options}") as client:
                yield report
                report.update(json.loads(client.stdout.read() or "{}"))
        if "error" in report or not report:
            raise ValueError(f"iperf3 failed: {report.get('error', 'it timed out')}")


@contextlib.contextmanager
def tunnels(device: str = "", flags: Sequence[str] = ()) -> Iterator[Tunnels]:
    """`device` holds more arguments of the test device, and `flags` of the command."""
    with tempfile.TemporaryDirectory(prefix="mrimci") as folder:
        with contextlib.closing(Tunnels(Path(folder), device, flags)) as pair:
            pair.start(0)
            pair.start(1)
            pair.wait_for_link()
            yield pair
