# SPDX-License-Identifier: GPL-3.0-or-later
"""A TUN network interface, through GNU Radio's own block."""

import errno
import fcntl
import ipaddress
import os
import re
import shutil
import socket
import struct
import subprocess
from typing import Any, Optional

from gnuradio import gr, network

_DEVICE = "/dev/net/tun"
# From <linux/if_tun.h>.
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
# From <linux/sockios.h> and <linux/if.h>.
_SIOCGIFFLAGS, _IFF_UP = 0x8913, 0x0001


def _check_access(name: str) -> None:
    """GNU Radio's block fails in the same words whatever the cause, so try it first."""
    try:
        with open(_DEVICE, "r+b", buffering=0) as device:
            request = struct.pack("16sH22x", name.encode(), _IFF_TUN | _IFF_NO_PI)
            fcntl.ioctl(device, _TUNSETIFF, request)
    except OSError as error:
        missing = "this system has no TUN driver; try: sudo modprobe tun"
        cause = {
            errno.EPERM: (
                "no permission. Run as root, or let root make it for you once: sudo ip"
                f" tuntap add {name} mode tun user {os.getuid()}"
            ),
            errno.EACCES: (
                f"no permission to open {_DEVICE}. Run as root, or let root give it its"
                " usual mode, 0666"
            ),
            errno.ENOENT: missing,
            errno.ENODEV: missing,
            errno.EBUSY: "another program is using it; choose another name",
            errno.EINVAL: "it exists, and is no TUN interface; choose another name",
        }.get(error.errno or 0, error.strerror)
        raise ValueError(f"cannot open the interface {name}: {cause}") from None


def is_up(name: str) -> bool:
    with socket.socket(socket.AF_UNIX) as any_socket:
        request = struct.pack("16s24x", name.encode())
        answer = fcntl.ioctl(any_socket, _SIOCGIFFLAGS, request)
    return bool(struct.unpack_from("H", answer, 16)[0] & _IFF_UP)


def _ip(*words: str) -> None:
    program = shutil.which("ip", path=f"{os.environ.get('PATH', '')}:/usr/sbin:/sbin")
    if not program:
        raise ValueError("setting an address needs the program ip; install iproute2")
    done = subprocess.run([program, *words], capture_output=True, text=True)
    if done.returncode:
        cause = " ".join(done.stderr.split())
        if "not permitted" in cause:
            cause = "no permission. Let root run that, and give no address here"
        raise ValueError(f"cannot run 'ip {' '.join(words)}': {cause}")


def tun_interface(
    name: str = "mrimci0",
    address: Optional[str] = None,
    mtu: int = 1500,
    fatal: bool = False,
) -> Any:
    """Returns GNU Radio's TUN block, whose ports "pdus" carry IP packets.

    Arguments:
        name: of the network interface, which is made if it does not exist.
        address: such as "10.73.0.1/24". The interface gets it, and is brought up.
        mtu: the longest packet, in bytes.
        fatal: whether a missing permission ends the program with a message that says
            what to do. Otherwise it raises ValueError.
    """
    try:
        return _open(name, address, mtu)
    except ValueError as error:
        if fatal:
            raise SystemExit(f"mrimci: {error}") from None
        raise


def _open(name: str, address: Optional[str], mtu: int) -> Any:
    if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,14}", name):
        raise ValueError(
            f"interface {name!r} is impossible; allowed: up to 15 letters, digits or _.-"
        )
    if not 68 <= mtu <= 65535:
        raise ValueError(f"mtu={mtu} is out of range; allowed: 68 to 65535")
    if address:
        try:
            if "/" not in address:
                raise ValueError
            ipaddress.ip_interface(address)
        except ValueError:
            raise ValueError(
                f"address {address!r} is impossible; allowed: an IP address with its"
                " prefix length, such as 10.73.0.1/24"
            ) from None
    _check_access(name)
    # The block would print advice about ifconfig, on standard output.
    level = gr.logging().default_level()
    gr.logging().set_default_level(gr.log_levels.err)
    try:
        block = network.tuntap_pdu(name, mtu, True)
    finally:
        gr.logging().set_default_level(level)
    if address:
        _ip("address", "replace", address, "dev", name)
        _ip("link", "set", "dev", name, "up")
    return block
