# SPDX-License-Identifier: GPL-3.0-or-later
"""The payload of a "file_check" frame. docs/frame-format.md has the layout."""

import hashlib
import struct
from typing import NamedTuple, Optional, Sequence

from .. import _native

_HEADER = struct.Struct("<B8sHQ32sIBBB")
HEADER_BYTES, TAG_BYTES, ID_BYTES = _HEADER.size, 4, 8
MAX_STRIDE = 16
_TAGS, _PARITY = 0, 1


class Manifest(NamedTuple):
    """What every check frame says of its file."""

    identifier: bytes
    part_size: int
    length: int = 0  # 0 while the sender has not read the end of its input
    sha256: bytes = bytes(32)

    @property
    def parts(self) -> int:
        return -(-self.length // self.part_size)

    def length_of(self, number: int) -> int:
        rest = self.length - number * self.part_size
        return min(self.part_size, rest) if self.length else self.part_size


class Block(NamedTuple):
    """The parts that a check frame is about."""

    first: int
    size: int
    stride: int = 1

    @property
    def numbers(self) -> range:
        return range(self.first, self.first + self.size * self.stride, self.stride)


class CheckFrame(NamedTuple):
    manifest: Manifest
    block: Block
    row: Optional[int]  # of parity; None if the body is a tag for each part
    body: bytes

    @property
    def tags(self) -> list[bytes]:
        starts = range(0, len(self.body), TAG_BYTES)
        return [self.body[start : start + TAG_BYTES] for start in starts]


def tag_of(part: bytes) -> bytes:
    """A part's frame does not name its file, so the file names its parts by these."""
    return hashlib.sha256(part).digest()[:TAG_BYTES]


def pack_tags(manifest: Manifest, first: int, tags: Sequence[bytes]) -> bytes:
    return _HEADER.pack(_TAGS, *manifest, *Block(first, len(tags)), 0) + b"".join(tags)


def pack_parity(manifest: Manifest, block: Block, row: int, parity: bytes) -> bytes:
    return _HEADER.pack(_PARITY, *manifest, *block, row) + parity


def parse(payload: bytes) -> Optional[CheckFrame]:
    """None for anything that no sender makes."""
    if len(payload) < HEADER_BYTES:
        return None
    content, *fields, row = _HEADER.unpack_from(payload)
    manifest, block = Manifest(*fields[:4]), Block(*fields[4:])
    body = payload[HEADER_BYTES:]
    if not manifest.part_size or not 1 <= block.stride <= MAX_STRIDE:
        return None
    parts = manifest.parts or 2**32
    if parts > 2**32 or (block.size and block.numbers[-1] >= parts):
        return None
    if content == _TAGS and len(body) == TAG_BYTES * block.size:
        return CheckFrame(manifest, block, None, body)
    fits_code = block.size > 0 and block.size + row < _native.max_block_size
    if content == _PARITY and fits_code and len(body) == manifest.length_of(block.first):
        return CheckFrame(manifest, block, row, body)
    return None
