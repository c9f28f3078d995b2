# SPDX-License-Identifier: GPL-3.0-or-later
"""Output that leaves an existing file alone until its new content is whole."""

import io
import os
import select
import shutil
import stat
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, Callable, Iterable, Iterator, Optional, Union

Name = Union[str, Path, None]

_STANDARD_INPUT, _STANDARD_OUTPUT = 0, 1
_WAIT_STEP = 0.01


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


def check_writable_apart(names: Iterable[str], others: Iterable[Name]) -> None:
    """For outputs that need not exist yet."""
    taken = {Path(other).resolve() for other in others if other}
    for name in names:
        check_writable(Path(name))
        if Path(name).resolve() in taken:
            raise ValueError(f"{name} is named for two things; allowed: another file")


def replace_file(path: Path, content: bytes) -> None:
    """The file holds either its old content or all of the new."""
    with Output(str(path), is_text=True, drafts_new_file=True) as output:
        output.write(content)


class Output:
    """A file that is opened at the first write, or standard output for "-".

    What is to replace a file goes into a draft beside it, which an error discards.
    """

    def __init__(
        self, name: str, is_text: bool = False, drafts_new_file: bool = False
    ) -> None:
        self.name = name
        self._piped = is_standard_output(name)
        self._file: Optional[BinaryIO] = None
        self._target = Path(name).resolve()
        self._drafts = (
            not self._piped
            and (Path(name).is_file() or (drafts_new_file and not Path(name).exists()))
            and os.access(self._target.parent, os.W_OK)
        )
        self._draft: Optional[Path] = None
        self.size = 0
        check_writable(Path(name))
        if self._piped and not is_text and sys.stdout.isatty():
            raise ValueError("standard output is a terminal; allowed: a pipe or a file")

    def __enter__(self) -> "Output":
        return self

    def __exit__(self, _: Any, error: Optional[BaseException], __: Any) -> None:
        try:
            with self._errors_named():
                self._close(keep_draft=not isinstance(error, Exception))
        finally:
            if self._draft:
                shutil.rmtree(self._draft.parent, ignore_errors=True)

    def _close(self, keep_draft: bool) -> None:
        if not self._file:
            return
        with self._file:
            if self._draft and keep_draft:
                # Some file systems report a full disk only now.
                os.fsync(self._file.fileno())
        if self._draft and keep_draft:
            if self._target.exists():
                shutil.copymode(self._target, self._draft)
            self._draft.replace(self._target)

    @contextmanager
    def _errors_named(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            name = "standard output" if self._piped else self.name
            raise OSError(error.errno, error.strerror, name) from None

    def skip_draft(self) -> None:
        """For a stream, whose reader cannot wait for the end. Call it before writing."""
        self._drafts = False

    @property
    def can_restart(self) -> bool:
        return not self._piped and is_file(self.name, _STANDARD_OUTPUT)

    def restart(self) -> None:
        self.truncate(0)
        if self._file:
            self._file.seek(0)

    def _open(self) -> BinaryIO:
        if self._drafts:
            folder = tempfile.mkdtemp(dir=self._target.parent, prefix=".mrimci")
            self._draft = Path(folder) / self._target.name
        target: Any = sys.stdout.fileno() if self._piped else self._draft or self.name
        return open(target, "wb", buffering=0, closefd=not self._piped)

    def write(self, data: Any) -> None:
        with self._errors_named():
            self._file = self._file or self._open()
            rest = memoryview(data).cast("B")
            self.size += len(rest)
            while rest:
                rest = rest[self._file.write(rest) :]

    def truncate(self, size: int) -> None:
        """Shortens a file."""
        if self._file and size < self.size:
            with self._errors_named():
                self.size = self._file.truncate(size)

    def rewrite_start(self, data: bytes) -> None:
        """Does nothing to a pipe."""
        if self._file and not self._piped and self._file.seekable():
            os.pwrite(self._file.fileno(), data, 0)


def is_file(name: Name, stream: int) -> bool:
    """False for a pipe or a device. "-" is the standard stream with that number."""
    status = _status(name, stream)
    return not status or stat.S_ISREG(status.st_mode)


class _WatchedPipe(io.FileIO):
    """Tells how long it has waited for bytes, every few milliseconds."""

    on_wait: Callable[[float], None]

    def readinto(self, buffer: Any) -> Optional[int]:
        while not select.select([self], [], [], _WAIT_STEP)[0]:
            self.on_wait(_WAIT_STEP)
        return super().readinto(buffer)


def open_input(name: str, on_wait: Optional[Callable[[float], None]] = None) -> BinaryIO:
    source: Any = sys.stdin.fileno() if name == "-" else name
    if not on_wait or is_file(name, _STANDARD_INPUT):
        return open(source, "rb", closefd=name != "-")
    pipe = _WatchedPipe(source, closefd=name != "-")
    pipe.on_wait = on_wait
    return io.BufferedReader(pipe)
