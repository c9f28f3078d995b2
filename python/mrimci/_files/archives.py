# SPDX-License-Identifier: GPL-3.0-or-later
"""Tar and zip archives, compressed or not, opened without unpacking them to disk."""

import bz2
import gzip
import lzma
import os
import tarfile
import zipfile
import zlib
from contextlib import ExitStack, contextmanager
from typing import Any, Callable, Iterator, NamedTuple

from .capture import check_unpacked_size

_UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    b"BZh": bz2.open,
}
_ZIP = b"PK\x03\x04"
_MAX_MEMBERS = 10_000
_LARGEST_READ = 1 << 26


class Member(NamedTuple):
    size: int
    open: Callable[[], Any]


def begins(start: bytes) -> bool:
    is_bzip2 = start[:3] == b"BZh" and start[4:10] == b"1AY&SY"
    is_other = start[:3] != b"BZh" and start.startswith((*_UNPACKERS, _ZIP))
    return is_bzip2 or is_other or start[257:262] == b"ustar"


@contextmanager
def damage_named(name: str) -> Iterator[None]:
    damage = tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError
    try:
        yield
    except (*damage, RuntimeError, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise ValueError(f"{name} is not a whole SigMF archive: {error}") from None


class _Unpacked:
    """Stops tarfile from following a header that claims more than is allowed."""

    def __init__(self, file: Any, name: str, packed_size: int) -> None:
        self._file, self._name, self._packed_size = file, name, packed_size
        self.tell, self.seekable = file.tell, file.seekable

    def seek(self, position: int) -> Any:
        check_unpacked_size(self._name, position, self._packed_size)
        return self._file.seek(position)

    def read(self, count: int) -> Any:
        if count > _LARGEST_READ:
            raise tarfile.ReadError(f"it has a header of {count} bytes")
        check_unpacked_size(self._name, self.tell() + count, self._packed_size)
        return self._file.read(count)


def members_of(name: str, stack: ExitStack) -> dict[str, Member]:
    """The regular files in an archive, by their paths."""
    file = stack.enter_context(open(name, "rb"))
    start, packed_size = file.peek(8), os.fstat(file.fileno()).st_size
    members: dict[str, Member] = {}

    def add(path: str, size: int, opener: Callable[[Any], Any], entry: Any) -> None:
        check_unpacked_size(name, size, packed_size)
        members[path.removeprefix("./")] = Member(size, lambda: opener(entry))

    with damage_named(name):
        if start.startswith(_ZIP):
            archive = stack.enter_context(zipfile.ZipFile(file))
            for info in archive.infolist():
                if not info.is_dir():
                    add(info.filename, info.file_size, archive.open, info)
            return members
        for magic, unpack in _UNPACKERS.items():
            if start.startswith(magic):
                unpacked: Any = _Unpacked(unpack(file), name, packed_size)
                file = unpacked
        tar = stack.enter_context(tarfile.open(fileobj=file, mode="r:"))
        for count, entry in enumerate(tar):
            if count == _MAX_MEMBERS:
                raise ValueError(f"{name} holds too many files; allowed: {count}")
            if entry.isfile():
                add(entry.name, entry.size, tar.extractfile, entry)
    return members
