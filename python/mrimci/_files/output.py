"""Output that leaves an existing file alone until there is something to write."""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any, BinaryIO, Optional


def check_writable(path: Path) -> None:
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a directory")
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no directory {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ValueError(f"cannot write {path}: permission denied")


def check_distinct(source: str, target: Optional[str]) -> None:
    paths = [Path(name) for name in (source, target) if name and name != "-"]
    if (
        len(paths) == 2
        and all(path.is_file() for path in paths)
        and paths[0].samefile(paths[1])
    ):
        raise ValueError(f"{target} is also the input; allowed: another file")


def replace_file(path: Path, content: bytes) -> None:
    """The file holds either its old content or all of the new."""
    check_writable(path)
    if path.exists() and not path.is_file():
        with Output(str(path)) as device:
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

    def __init__(self, name: str) -> None:
        self.name = name
        self._file: Optional[BinaryIO] = None
        if name != "-":
            check_writable(Path(name))
        elif sys.stdout.isatty():
            raise ValueError("standard output is a terminal; allowed: a pipe or a file")

    def __enter__(self) -> "Output":
        return self

    def __exit__(self, *_: Any) -> None:
        if self._file:
            self._file.close()

    def write(self, data: Any) -> None:
        piped = self.name == "-"
        try:
            if not self._file:
                target: Any = sys.stdout.fileno() if piped else self.name
                self._file = open(target, "wb", buffering=0, closefd=not piped)
            rest = memoryview(data).cast("B")
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            name = "standard output" if piped else self.name
            raise OSError(error.errno, error.strerror, name) from None


def open_input(name: str) -> BinaryIO:
    if name == "-":
        return open(sys.stdin.fileno(), "rb", closefd=False)
    return open(name, "rb")
