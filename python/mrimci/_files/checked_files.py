# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that came with check frames. Nothing is guessed here: tags and a hash decide."""

import hashlib
import itertools
from dataclasses import dataclass
from typing import Iterator, Optional

from . import check_frame
from .check_frame import Block, CheckFrame
from .checked_parts import CheckedFile, CheckedParts
from .spool import Spool, Stretch
from .writer import Writer

_MAX_FILES, _MAX_SURVEYED = 64, 8


@dataclass
class Survey:
    """How much of a file is at hand."""

    file: CheckedFile
    sure: int = 0
    unsure: int = 0
    rebuilt: int = 0
    verified: bool = False

    @property
    def fails_hash(self) -> bool:
        whole = self.sure + self.unsure == self.file.manifest.parts > 0
        return whole and not self.verified


class CheckedFiles:
    """`wanted` is the identifier of the only file to take."""

    def __init__(
        self, spool: Spool, writer: Writer, watches: bool, wanted: Optional[bytes] = None
    ) -> None:
        self._parts, self._writer = CheckedParts(spool), writer
        self._watches, self._wanted = watches, wanted
        self._keys = itertools.count()
        self._files: dict[tuple[bytes, int], CheckedFile] = {}
        self.current: Optional[CheckedFile] = None  # that of the latest check frame
        self._streamed: Optional[CheckedFile] = None  # that a live output has begun with
        self._shortages: dict[Block, int] = {}  # of the blocks that `current` waits for
        self.has_verified_file = False  # known before the end only if it `watches`

    @property
    def identifiers(self) -> list[str]:
        return list(dict.fromkeys(identifier.hex() for identifier, _ in self._files))

    def add_part(self, number: int, length: int, digest: Optional[bytes]) -> None:
        if self._parts.add_part(number, length, digest) and digest:
            for block in self._shortages:
                self._shortages[block] -= number in block.numbers
            self._advance()

    def add_check(self, payload: bytes) -> bool:
        """Returns whether the frame is about the end of its file."""
        frame = check_frame.parse(payload)
        file = frame and self._file_of(frame)
        if not frame or not file:
            return False
        file.frames += 1
        if self._wanted not in (None, file.manifest.identifier):
            return False
        if file is not self.current:
            self.current, self._shortages = file, {}
        if self._parts.add_check(file, frame):
            if frame.row is None:
                self._shortages.clear()
            elif frame.block in self._shortages:
                self._shortages[frame.block] -= 1
        self._advance()
        block = frame.block
        reach = block.first + block.size * block.stride
        return frame.manifest.length > 0 and (not block.size or reach >= file.end)

    def _file_of(self, frame: CheckFrame) -> Optional[CheckedFile]:
        stated = frame.manifest
        name = stated.identifier, stated.part_size
        if name not in self._files:
            if len(self._files) == _MAX_FILES:
                del self._files[min(self._files, key=lambda x: self._files[x].frames)]
            self._files[name] = CheckedFile(next(self._keys), stated)
        file = self._files[name]
        if not file.manifest.length:
            file.manifest = stated
        return file if not stated.length or stated == file.manifest else None

    def may_stream(self, number: int, payload: bytes) -> bool:
        """Whether a live output may get this part before its file is known."""
        if self._writer.early_parts and not self._streamed:
            self._streamed = self.current
        if self._wanted or self._streamed not in (None, self.current):
            return False
        tag = self.current and self._parts.tag(self.current, number)
        return not tag or tag == check_frame.tag_of(payload)

    def _advance(self) -> None:
        """Hashes the parts that are sure, in order, and repairs the first hole."""
        file = self.current
        while self._watches and file and file.ready < file.end:
            part = self._parts.find(file, file.ready)
            if not (part and part.is_sure) and self._repairs_next(file):
                part = self._parts.find(file, file.ready)
            if not part or not part.is_sure:
                return
            if self._streamed in (None, file) and self._writer.offer(
                file.ready, part.data
            ):
                self._streamed = file
            file.digest.update(part.data)
            file.ready += 1
        if file and file.ready == file.manifest.parts:
            self.has_verified_file |= file.digest.digest() == file.manifest.sha256

    def _repairs_next(self, file: CheckedFile) -> bool:
        blocks = self._parts.blocks_with(file, file.ready)
        self._shortages = {block: self._shortages.get(block, 0) for block in blocks}
        repaired = False
        for block in blocks:
            if self._shortages[block] <= 0:
                shortage = self._parts.repair(file, block)
                self._shortages[block] = max(shortage, 1)
                repaired |= not shortage
        return repaired

    def best(self) -> Optional[Survey]:
        """Ends the reception. None if most of the parts belong to no checked file."""
        files = [
            file
            for file in self._files.values()
            if self._wanted in (None, file.manifest.identifier)
        ]
        files = sorted(files, key=lambda file: (file is not self._streamed, -file.frames))
        surveys = [self._survey(file) for file in files[:_MAX_SURVEYED]]
        surveys = [each for each in surveys if each.sure or each.verified]
        if not surveys:
            return None
        best = max(
            surveys,
            key=lambda each: (
                each.file is self._streamed,
                each.verified,
                each.sure / each.file.end * (not each.verified),
                -each.file.key,
            ),
        )
        claimed = sum(each.sure + each.unsure for each in surveys)
        is_main = 2 * claimed >= self._parts.count("digest")
        return best if best.verified or is_main or self._wanted else None

    def _survey(self, file: CheckedFile) -> Survey:
        for block in self._parts.blocks(file):
            if block.numbers[-1] >= file.ready:
                self._parts.repair(file, block, last_chance=True)
        survey, digest, length = Survey(file), hashlib.sha256(), 0
        for _, part in self._parts.found(file):
            survey.sure += part.is_sure
            survey.unsure += not part.is_sure
            survey.rebuilt += part.is_rebuilt
            digest.update(part.data)
            length += len(part.data)
        is_whole = survey.sure + survey.unsure == file.manifest.parts
        survey.verified = is_whole and (length, digest.digest()) == file.manifest[2:]
        return survey

    def frames_lost(self, file: CheckedFile) -> int:
        """Parts of which not even a header arrived."""
        end = file.manifest.parts or file.tagged_end
        return end - self._parts.count("DISTINCT number", end)

    def stretches(self, survey: Survey) -> Iterator[Stretch]:
        """A part that is not sure is left out if there is any sign of another file."""
        manifest, position = survey.file.manifest, 0
        has_rival = len(self.identifiers) > 1 or survey.fails_hash
        all_in_doubt = survey.fails_hash and not survey.unsure
        for number, part in self._parts.found(survey.file):
            doubtful = not (part.is_sure or survey.verified)
            if doubtful and has_rival:
                continue
            if (start := number * manifest.part_size) > position:
                yield Stretch(start - position)
            yield Stretch(len(part.data), part.data, doubtful=doubtful or all_in_doubt)
            position = start + len(part.data)
        if position < manifest.length:
            yield Stretch(manifest.length - position)
        elif not manifest.length:
            yield Stretch(None)
