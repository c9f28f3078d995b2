# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts check frames among a file's parts: its hash, a tag for each part, and parity.

The parts stay as they are, so a receiver that knows no check frames still gets the file.
"""

import hashlib
import itertools
import math
import os
from typing import BinaryIO, Iterable, Optional

from .. import _native
from . import check_frame
from .check_frame import ID_BYTES, TAG_BYTES, Block, Manifest
from .transfer import Parts, file_parts

_KIND = "file_check"
_MIN_TAGS, _MAX_TAGS = 64, 240  # in one frame
# Blocks are interleaved, so that a burst of losses takes a few parts from each.
_INTERLEAVED_BLOCKS, _MAX_GROUP_BYTES = 5, 1 << 22


def protected_parts(
    file: BinaryIO, size: int, name: str, copies: int, redundancy: float, is_file: bool
) -> Parts:
    """As file_parts(). A file is read twice, so that its first frame can name it."""
    manifest = _manifest_of(file, size) if is_file else None
    parts = file_parts(file, size, name, copies)
    protector = _Protector(
        manifest or Manifest(os.urandom(ID_BYTES), size), redundancy, name
    )
    return itertools.chain.from_iterable(protector.copy(parts) for _ in range(copies))


def _manifest_of(file: BinaryIO, size: int) -> Manifest:
    start, digest = file.tell(), hashlib.sha256()
    while chunk := file.read(1 << 20):
        digest.update(chunk)
    length = file.tell() - start
    file.seek(start)
    return Manifest(digest.digest()[:ID_BYTES], size, length, digest.digest())


def _until_end(parts: Parts, count: int) -> Parts:
    for payload, kind in itertools.islice(parts, count):
        yield payload, kind
        if kind == "file_end":
            return


class _Protector:
    def __init__(self, manifest: Manifest, redundancy: float, name: str) -> None:
        self._manifest, self._redundancy, self._name = manifest, redundancy, name
        self._run_size = min(max(manifest.part_size // TAG_BYTES, _MIN_TAGS), _MAX_TAGS)
        self._block_size = max(
            size
            for size in range(1, _native.max_block_size)
            if size + self._rows_for(size) < _native.max_block_size
        )
        fitting = _MAX_GROUP_BYTES // (self._block_size * manifest.part_size)
        self._group_size = self._block_size * min(max(fitting, 1), _INTERLEAVED_BLOCKS)

    def _rows_for(self, parts: int) -> int:
        return math.ceil(self._redundancy * parts * (1 - 1e-9))

    def copy(self, parts: Parts) -> Parts:
        """Parity lags one group behind, so that the last group is never a short one."""
        group: list[bytes] = []
        first, tags = 0, b""
        for payload, kind in self._tagged(parts):
            yield payload, kind
            if kind == _KIND:
                tags = payload
            elif self._redundancy:
                group.append(payload)
            if len(group) == 2 * self._group_size:
                yield from self._parity(first, group[: self._group_size])
                del group[: self._group_size]
                first += self._group_size
        yield from self._parity(first, group)
        yield tags, _KIND
        yield self._tags(0, [])

    def _tagged(self, parts: Parts) -> Parts:
        """The tags of a run go before it, after it, and amid the next run."""
        # A pipe may be slow, and without parity its parts have nothing to wait for.
        reads_ahead = self._manifest.length > 0 or self._redundancy > 0
        digest, length, kind = hashlib.sha256(), 0, ""
        previous: Optional[tuple[bytes, str]] = None
        for first in itertools.count(0, self._run_size):
            run: Iterable[tuple[bytes, str]] = _until_end(parts, self._run_size)
            if reads_ahead:
                run = list(run)
                yield self._tags(first, [check_frame.tag_of(part) for part, _ in run])
            elif not previous:
                yield self._tags(0, [])
            tags = []
            for payload, kind in run:
                yield payload, kind
                digest.update(payload)
                length += len(payload)
                tags.append(check_frame.tag_of(payload))
                if previous and len(tags) == self._run_size // 2:
                    yield previous
            if kind == "file_end":
                self._complete_manifest(length, digest.digest())
            yield (previous := self._tags(first, tags))
            if kind == "file_end":
                return

    def _complete_manifest(self, length: int, sha256: bytes) -> None:
        if self._manifest.length and self._manifest.sha256 != sha256:
            raise ValueError(f"{self._name} changed while it was sent; send it again")
        self._manifest = self._manifest._replace(length=length, sha256=sha256)

    def _tags(self, first: int, tags: list[bytes]) -> tuple[bytes, str]:
        return check_frame.pack_tags(self._manifest, first, tags), _KIND

    def _parity(self, first: int, group: list[bytes]) -> Parts:
        stride = -(-len(group) // self._block_size)
        frames = []
        for offset in range(stride):
            members = group[offset::stride]
            block = Block(first + offset, len(members), stride)
            rows = _native.parity_of(members, self._rows_for(len(members)))
            frames += [(row, block, parity) for row, parity in enumerate(rows)]
        for row, block, parity in sorted(frames):
            yield check_frame.pack_parity(self._manifest, block, row, parity), _KIND
