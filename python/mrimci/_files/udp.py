# SPDX-License-Identifier: GPL-3.0-or-later
"""udp://HOST:PORT in place of a file, as ffmpeg, GStreamer and VLC spell it."""

import ipaddress
import re
import socket
from contextlib import contextmanager
from typing import Any, Iterator, Optional

_LONGEST_DATAGRAM = 65507
_RECEIVE_BUFFER = 1 << 22  # a video's key frame comes as one burst of datagrams


def is_udp(name: Optional[str]) -> bool:
    return str(name).lower().startswith("udp://")


@contextmanager
def _errors_named(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None


def _address_of(name: str) -> tuple[socket.AddressFamily, Any]:
    """Without a host it is loopback. VLC puts an @ before an address to listen on."""
    parts = re.fullmatch(r"(?i:udp)://@?(?:\[([^]]+)\]|([\w.-]*)):(\d{1,5})/?", name)
    if not parts or not 0 < int(parts[3]) < 65536:
        raise ValueError(
            f"{name} is impossible; allowed: udp://HOST:PORT or udp://:PORT, with a port"
            " from 1 to 65535 and no options"
        )
    with _errors_named(name):
        found = socket.getaddrinfo(
            parts[1] or parts[2] or "127.0.0.1", int(parts[3]), type=socket.SOCK_DGRAM
        )
    # The other programs take "localhost" for its IPv4 address.
    family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    return family, address


@contextmanager
def listening(name: str) -> Iterator[socket.socket]:
    family, address = _address_of(name)
    if ipaddress.ip_address(address[0]).is_multicast:
        raise ValueError(f"{name} is a multicast group; allowed: this computer's address")
    with socket.socket(family, socket.SOCK_DGRAM) as listener:
        with _errors_named(name):
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
            listener.bind(address)
        yield listener


class UdpOutput:
    """Each write is one datagram, if it fits one. Nobody needs to be listening."""

    def __init__(self, name: str) -> None:
        self.name = name
        family, self._address = _address_of(name)
        self._socket = socket.socket(family, socket.SOCK_DGRAM)

    def __enter__(self) -> "UdpOutput":
        return self

    def __exit__(self, *_: Any) -> None:
        self._socket.close()

    def write(self, data: Any) -> None:
        with _errors_named(self.name):
            for start in range(0, max(len(data), 1), _LONGEST_DATAGRAM):
                piece = data[start : start + _LONGEST_DATAGRAM]
                self._socket.sendto(piece, self._address)
