# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings, as a pair of files or as an archive. They carry the link settings."""

import hashlib
import json
import os
import re
import tarfile
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, Iterator, Optional

from .. import _native
from . import archives, sigmf_extension
from .archives import Member
from .capture import Capture, Stream, choose_recording, stated_rate
from .output import Output, check_writable, replace_file
from .samples import Datatype, Layout

_DATA, _META = ".sigmf-data", ".sigmf-meta"
_LARGEST_METADATA = 1 << 26
_MAX_CHANNELS = 1024


def _pair_of(name: str) -> tuple[Path, Path]:
    if name == "-":
        raise ValueError(
            "SigMF cannot go through a pipe; allowed there: raw samples, WAV"
        )
    base = name.removesuffix(_DATA).removesuffix(_META).removesuffix(".sigmf")
    return Path(base + _DATA), Path(base + _META)


def paths_of(name: str, sample_format: str) -> list[str]:
    """Every file that this name may stand for."""
    return [name, *map(str, _pair_of(name) if sample_format == "sigmf" else ())]


@contextmanager
def writing(name: str, settings: Any, sample_rate: float) -> Iterator[Output]:
    """Takes cf32 samples."""
    data, meta = _pair_of(name)
    description = {
        "global": {
            "core:datatype": "cf32_le",
            "core:version": "1.0.0",
            "core:sample_rate": sample_rate,
            "core:recorder": f"gr-mrimci {_native.version}",
            "core:num_channels": settings.ports,
            **sigmf_extension.fields_of(settings),
        },
        "captures": [{"core:sample_start": 0}],
        "annotations": [],
    }
    with ExitStack() as stack:
        archived = name.endswith(".sigmf")
        check_writable(Path(name) if archived else meta)
        if archived:
            folder = Path(
                stack.enter_context(tempfile.TemporaryDirectory(dir=data.parent))
            )
            data, meta = folder / data.name, folder / meta.name
        with Output(str(data)) as output:
            yield output
        replace_file(meta, json.dumps(description, indent=2).encode())
        if archived:
            with tarfile.open(name, "w") as archive:
                for part in (meta, data):
                    archive.add(part, f"{part.stem}/{part.name}")


def read(name: str, wanted: Optional[str], stack: ExitStack) -> Capture:
    if name.endswith(".sigmf-collection"):
        raise ValueError(f"{name} only lists recordings; give the {_META} file of one")
    meta = _pair_of(name)[1]
    if not name.endswith((_DATA, _META)) and not meta.exists():
        return _read_archive(name, wanted, stack)
    if name.endswith(".sigmf") and Path(name).exists():
        return _read_archive(name, wanted, stack)
    with open(meta, "rb") as file:
        description = _Description(file, str(meta))
    data = meta.with_name(description.dataset or meta.stem + _DATA)
    samples = stack.enter_context(open(data, "rb"))
    capture = description.capture(Member(os.stat(data).st_size, lambda: samples))
    capture.other_files = [str(meta), str(data)]
    return capture


def _read_archive(name: str, wanted: Optional[str], stack: ExitStack) -> Capture:
    members = archives.members_of(name, stack)
    # macOS adds a hidden twin of each file to the archives it makes.
    metas = [
        path
        for path in map(PurePosixPath, members)
        if path.suffix == _META and not path.name.startswith("._")
    ]
    if not metas:
        raise ValueError(f"{name} is not a whole SigMF archive: it has no {_META} file")
    by_name = {path.stem: path for path in metas}
    if len(by_name) < len(metas):
        by_name = {str(path.with_suffix("")): path for path in metas}
    meta = by_name[choose_recording(name, list(by_name), wanted)]
    with archives.damage_named(name):
        description = _Description(members[str(meta)].open(), f"{meta} in {name}")
    data = str(meta.with_name(description.dataset or meta.stem + _DATA))
    if data not in members:
        raise ValueError(f"{name} is not a whole SigMF archive: it lacks {data}")
    return description.capture(members[data])


class _Description:
    """The fields of a metadata file that say where the samples are, and what."""

    def __init__(self, file: Any, path: str) -> None:
        self._path = path
        try:
            whole = json.loads(file.read(_LARGEST_METADATA))
            self._fields = dict(whole["global"])
            self._segments = [dict(each) for each in whole.get("captures") or []]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise ValueError(
                f"{path} is not SigMF metadata: it needs JSON with a 'global' object"
            ) from None
        self.dataset = self._fields.get("core:dataset")
        if self._fields.get("core:metadata_only") is True:
            raise ValueError(f"{path} says core:metadata_only: it has no samples")
        if self.dataset is not None and not (
            isinstance(self.dataset, str)
            and re.fullmatch(r"(?!\.+$)[^/\0]+", self.dataset)
        ):
            raise ValueError(
                f"{path} has core:dataset={self.dataset!r}; allowed: the name of a file"
                " in the same folder"
            )

    def _count(self, fields: dict[str, Any], key: str, low: int, high: int) -> int:
        value = fields.get(f"core:{key}", low)
        if not isinstance(value, (int, float)) or not low <= value <= high or value % 1:
            raise ValueError(
                f"{self._path} has core:{key}={value!r}; allowed here: whole numbers from"
                f" {low} to {high}"
            )
        return int(value)

    def _layout(self) -> Layout:
        name = str(self._fields.get("core:datatype"))
        parts = re.fullmatch(r"c(f32|f64|[iu](?:8|16|32))(_le|_be)?", name)
        if not parts:
            raise ValueError(
                f"{self._path} has the datatype {name}; allowed: SigMF's complex ones,"
                " such as cf32_le, ci16_be and cu8"
            )
        order = ">" if parts[2] == "_be" else "<"
        return Layout(
            Datatype(parts[1][0], int(parts[1][1:]) // 8, order),
            self._count(self._fields, "num_channels", 1, _MAX_CHANNELS),
        )

    def _gaps(self, layout: Layout, size: int) -> list[tuple[int, int]]:
        """Pairs of byte counts, in the file's order: samples, and then other bytes."""
        starts = [
            self._count(each, "sample_start", 0, 2**63) for each in self._segments
        ]
        # A recording that continues another may count its samples from core:offset.
        offset = self._count(self._fields, "offset", 0, 2**63)
        done = offset if min(starts, default=0) >= offset else 0
        gaps, left = [], size
        for start, segment in sorted(zip(starts, self._segments), key=lambda x: x[0]):
            if header := self._count(segment, "header_bytes", 0, size):
                gaps.append(((start - done) * layout.sample_bytes, header))
                done, left = start, left - sum(gaps[-1])
        trailing = self._count(self._fields, "trailing_bytes", 0, size)
        return [*gaps, (max(0, left - trailing), trailing)]

    def capture(self, data: Member) -> Capture:
        layout = self._layout()
        gaps = self._gaps(layout, data.size)
        expected = self._fields.get("core:sha512")
        faults: list[str] = []

        def chunks() -> Iterator[bytes]:
            checksum = hashlib.sha512()
            with archives.damage_named(self._path):
                stream = Stream(data.open(), self._path)
                for counts in gaps:
                    for count, are_samples in zip(counts, (True, False)):
                        for chunk in stream.chunks(count):
                            if expected:
                                checksum.update(chunk)
                            if are_samples:
                                yield chunk
            if expected and checksum.hexdigest() != str(expected).lower():
                faults.append(
                    "has a wrong checksum: its samples are not those that core:sha512"
                    " describes"
                )

        return Capture(
            chunks(),
            layout,
            stated_rate(self._fields.get("core:sample_rate")),
            settings=sigmf_extension.settings_in(self._fields, self._path),
            faults=faults,
        )
