"""Cuts a file into frames, and puts it together again with every gap accounted for."""

from typing import Any, BinaryIO, Callable, Iterator, Optional

Frame = dict[str, Any]

_RESTART = 1 << 24
_ZEROS = bytes(1 << 20)


def file_parts(file: BinaryIO, size: int, name: str) -> Iterator[tuple[bytes, str]]:
    """Each payload with its frame's kind. An empty file is refused at the call."""
    first = file.read(size)
    if not first:
        raise ValueError(f"{name} is empty; allowed: 1 byte or more")

    def parts(part: bytes) -> Iterator[tuple[bytes, str]]:
        while following := file.read(size):
            yield part, "file_part"
            part = following
        yield part, "file_end"

    return parts(first)


class Assembler:
    """Writes zeros for what is missing, so that every byte keeps its place.

    A file's frames are numbered from 0 and all but the last are equally long, so its
    gaps are exact. A lost plain packet is taken to be as long as its neighbour.
    """

    def __init__(self, write: Callable[[Any], None]) -> None:
        self._write = write
        self._next: Optional[int] = None
        self._part_size = 0
        self._open_file = False
        self._zeros_due = 0
        self.size = 0
        self.frames_lost = 0
        self.ended = False
        # Where each transmission begins in the output.
        self.starts: list[int] = []
        # Ranges [first, end). The end is None where the length is unknown.
        self.missing: list[list[Any]] = []

    def add(self, frame: Frame) -> None:
        gap = self._gap_before(frame)
        if frame["kind"] != "file_end":
            self._part_size = frame["length"]
        self.frames_lost += gap
        if gap and not self._part_size:
            self.missing.append([self.size, None])
        self._skip(gap * self._part_size)
        if frame["status"] == "ok":
            self._write_zeros()
            self._write(frame["payload"])
            self.size += frame["length"]
        else:
            self._skip(frame["length"])
        self._open_file = frame["kind"] == "file_part"
        self.ended = frame["kind"] == "file_end"
        self._next = None if self.ended else frame["sequence"] + 1

    def finish(self) -> None:
        self._close_file()
        if self._zeros_due < self.size:
            self._write_zeros()

    def _gap_before(self, frame: Frame) -> int:
        if self._next is not None:
            gap: int = (frame["sequence"] - self._next) % 2**32
            if gap < _RESTART:
                return gap
        self._close_file()
        self.starts.append(self.size)
        self._part_size = 0
        return 0 if frame["kind"] == "packet" else min(frame["sequence"], _RESTART)

    def _close_file(self) -> None:
        if self._open_file:
            self.frames_lost += 1
            self.missing.append([self.size, None])
            self._open_file = False

    def _skip(self, count: int) -> None:
        if count and self.missing and self.missing[-1][1] == self.size:
            self.missing[-1][1] += count
        elif count:
            self.missing.append([self.size, self.size + count])
        self.size += count
        self._zeros_due += count

    def _write_zeros(self) -> None:
        """Late, so that a capture with no good frame leaves an old output file alone."""
        while self._zeros_due:
            count = min(self._zeros_due, len(_ZEROS))
            self._write(memoryview(_ZEROS)[:count])
            self._zeros_due -= count


def describe_missing(ranges: list[list[Any]]) -> str:
    words = [
        f"an unknown number at {first}" if end is None else f"{first} to {end - 1}"
        for first, end in ranges
    ]
    return "missing bytes: " + ", ".join(words)
