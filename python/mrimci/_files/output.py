# SPDX-License-Identifier: GPL-3.0-or-later
"""Output that leaves an existing file alone until there is something to write."""

import os
import stat
import sys
import tempfile
from pathlib import Path
from typing import Any, BinaryIO, Iterable, Optional, Union

Name = Union[str, Path, None]

_STANDARD_INPUT, _STANDARD_OUTPUT = 0, 1


def _status(name: Name, stream: int) -> Optional[os.stat_result]:
    try:
        return os.stat(stream if str(name) == "-" else name or "")
    except OSError:
        return None


def is_standard_output(name: Name) -> bool:
    """True for "-", and for any other name of the same pipe or file."""
    named, own = _status(name, _STANDARD_OUTPUT), _status("-", _STANDARD_OUTPUT)
    if not named or not own or str(name) == os.devnull:
        return str(name) == "-"
    return os.path.samestat(named, own)


def check_writable(path: Path) -> None:
    if is_standard_output(path):
        return
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a directory")
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no directory {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ValueError(f"cannot write {path}: permission denied")


def check_distinct(sources: Iterable[Name], targets: Iterable[Name]) -> None:
    read = [_status(source, _STANDARD_INPUT) for source in sources]
    for target in targets:
        written = _status(target, _STANDARD_OUTPUT)
        if not written or not stat.S_ISREG(written.st_mode):
            continue
        if any(status and os.path.samestat(status, written) for status in read):
            name = "standard output" if str(target) == "-" else target
            raise ValueError(f"{name} is also the input; allowed: another file")


def replace_file(path: Path, content: bytes) -> None:
    """The file holds either its old content or all of the new."""
    check_writable(path)
    if is_standard_output(path) or (path.exists() and not path.is_file()):
        with Output(str(path), is_text=True) as device:
            device.write(content)
        return
    path = path.resolve()
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".mrimci") as folder:
        draft = Path(folder) / path.name
        try:
            draft.write_bytes(content)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        draft.replace(path)


class Output:
    """A file that is opened at the first write, or standard output for "-"."""

    def __init__(self, name: str, is_text: bool = False) -> None:
        self.name = name
        self._piped = is_standard_output(name)
        self._file: Optional[BinaryIO] = None
        self.size = 0
        check_writable(Path(name))
        if self._piped and not is_text and sys.stdout.isatty():
            raise ValueError("standard output is a terminal; allowed: a pipe or a file")

    def __enter__(self) -> "Output":
        return self

    def __exit__(self, *_: Any) -> None:
        if self._file:
            self._file.close()

    def write(self, data: Any) -> None:
        try:
            if not self._file:
                target: Any = sys.stdout.fileno() if self._piped else self.name
                self._file = open(target, "wb", buffering=0, closefd=not self._piped)
            rest = memoryview(data).cast("B")
            self.size += len(rest)
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            name = "standard output" if self._piped else self.name
            raise OSError(error.errno, error.strerror, name) from None

    def rewrite_start(self, data: bytes) -> None:
        """Does nothing to a pipe."""
        if self._file and not self._piped and self._file.seekable():
            os.pwrite(self._file.fileno(), data, 0)


def is_file(name: Name, stream: int) -> bool:
    """False for a pipe or a device. "-" is the standard stream with that number."""
    status = _status(name, stream)
    return not status or stat.S_ISREG(status.st_mode)


def open_input(name: str) -> BinaryIO:
    if name == "-":
        return open(sys.stdin.fileno(), "rb", closefd=False)
    return open(name, "rb")
