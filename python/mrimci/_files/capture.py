# SPDX-License-Identifier: GPL-3.0-or-later
"""What every reader of captures gives, and the stream that they read from."""

from dataclasses import dataclass, field
from typing import Any, Iterator, NamedTuple, Optional, Sequence

from .samples import Layout

CHUNK_BYTES = 1 << 20
# A compressed file may unpack to this many times its size, within these bounds.
_UNPACKED_RATIO, _ALWAYS_UNPACKED, _MAX_UNPACKED = 100, 1 << 28, 1 << 32


class Overflow(NamedTuple):
    """Samples that a radio dropped while it was recorded."""

    sample: int  # the first after the gap
    lost: Optional[int]  # None if the driver did not say how many


@dataclass
class Capture:
    chunks: Iterator[bytes]  # nothing but samples, cut anywhere
    layout: Layout
    rate: Optional[float] = None
    # Whether the layout is only what the user or the file's ending says.
    is_raw: bool = False
    settings: dict[str, Any] = field(default_factory=dict)  # of the link
    other_files: list[str] = field(default_factory=list)  # that are read too
    # What is wrong with the file, known once the chunks have been read.
    faults: list[str] = field(default_factory=list)
    link_rate: Optional[float] = None  # if it states one beside its own
    overflows: list[Overflow] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)  # SigMF's global object


class Stream:
    """A file or pipe whose start can be looked at before it is read."""

    def __init__(self, file: Any, name: str) -> None:
        self.file, self.name = file, name
        self._ahead = b""

    def peek(self, count: int) -> bytes:
        while len(self._ahead) < count and (more := self.file.read1(CHUNK_BYTES)):
            self._ahead += more
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        return b"".join(self.chunks(count))

    def skip(self, count: int) -> None:
        for _ in self.chunks(count):
            pass

    def chunks(self, count: Optional[int] = None) -> Iterator[bytes]:
        """Up to `count` bytes, as they come."""
        while count != 0 and self.peek(1):
            chunk = self._ahead[:count]
            self._ahead = self._ahead[len(chunk) :]
            count = None if count is None else count - len(chunk)
            yield chunk


def stated_rate(value: Any) -> Optional[float]:
    """Tools write 0 or 1 where they do not know it."""
    is_number = isinstance(value, (int, float))
    return float(value) if is_number and 1 < value < 1e12 else None


def check_unpacked_size(name: str, unpacked: int, packed: int) -> None:
    limit = min(max(_UNPACKED_RATIO * packed, _ALWAYS_UNPACKED), _MAX_UNPACKED)
    if unpacked > max(limit, packed):
        raise ValueError(
            f"{name} unpacks to {unpacked} bytes or more; allowed for a compressed file"
            f" of its size: {limit}. Unpack it, or save it without compression"
        )


def choose_recording(file: str, names: Sequence[str], wanted: Optional[str]) -> str:
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    listed = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
    if wanted is not None:
        raise ValueError(f"{file} holds no recording {wanted!r}; allowed: {listed}")
    raise ValueError(
        f"{file} holds {len(names)} recordings; say which with --recording: {listed}"
    )
