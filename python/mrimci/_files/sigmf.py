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
from .capture import Capture, Overflow, Stream, choose_recording, stated_rate
from .output import Output, check_writable, replace_file
from .samples import CF32, Datatype, Layout

_DATA, _META = ".sigmf-data", ".sigmf-meta"
_LARGEST_METADATA = 1 << 26
_MAX_CHANNELS = 1024
_OVERFLOW = "overflow"  # the label of an annotation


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


class SigmfOutput(Output):
    """Takes cf32 samples."""

    def __init__(self, name: str, channels: int) -> None:
        super().__init__(name)
        self._sample_bytes = Layout(CF32, channels).sample_bytes
        self.overflows: list[Overflow] = []

    def mark_gap(self, lost: Optional[int]) -> None:
        """The radio dropped so many samples before those that are written next."""
        self.overflows.append(Overflow(self.size // self._sample_bytes, lost))

    def truncate_samples(self, count: int) -> None:
        """Keeps the first `count`. Nothing may be written after this."""
        self.truncate(count * self._sample_bytes)
        self.overflows = [each for each in self.overflows if each.sample < count]


def _timeline(overflows: list[Overflow], frequency: Optional[float]) -> dict[str, Any]:
    """Each overflow begins a segment, whose global index counts the lost samples too."""
    tuning = {} if frequency is None else {"core:frequency": frequency}
    segments: list[dict[str, Any]] = [{"core:sample_start": 0, **tuning}]
    annotations, missed = [], 0
    for sample, lost in overflows:
        missed += lost or 0
        start = {"core:sample_start": sample}
        segments.append({**start, "core:global_index": sample + missed, **tuning})
        comment = f"{lost or 'an unknown number of'} samples were lost before this one"
        annotations.append(
            {
                **start,
                "core:sample_count": 1,
                "core:label": _OVERFLOW,
                "core:comment": comment,
            }
        )
    return {"captures": segments, "annotations": annotations}


@contextmanager
def writing(
    name: str,
    settings: Any,
    sample_rate: float,
    channels: Optional[int] = None,
    frequency: Optional[float] = None,
    hardware: Optional[str] = None,
    fields: Optional[dict[str, Any]] = None,
) -> Iterator[SigmfOutput]:
    """There is a channel for each port by default. `fields` join the global object.

    Ctrl-C leaves a whole recording of what was written until then.
    """
    data, meta = _pair_of(name)
    channels = channels or settings.ports
    described = {
        "core:datatype": "cf32_le",
        "core:version": "1.0.0",
        "core:sample_rate": sample_rate,
        "core:recorder": f"gr-mrimci {_native.version}",
        "core:num_channels": channels,
        **({"core:hw": hardware} if hardware else {}),
        **sigmf_extension.fields_of(settings),
    }
    with ExitStack() as stack:
        archived = name.endswith(".sigmf")
        check_writable(Path(name) if archived else meta)
        if archived:
            folder = Path(
                stack.enter_context(tempfile.TemporaryDirectory(dir=data.parent))
            )
            data, meta = folder / data.name, folder / meta.name
        interruption = None
        output = SigmfOutput(str(data), channels)
        with output:
            try:
                yield output
            except KeyboardInterrupt as error:
                interruption = error
            if output.size:
                whole = {
                    "global": {**described, **(fields or {})},
                    **_timeline(output.overflows, frequency),
                }
                replace_file(meta, json.dumps(whole, indent=2).encode())
        if archived and output.size:
            with Output(name) as packed:
                stream: Any = packed
                with tarfile.open(fileobj=stream, mode="w|", bufsize=1 << 16) as archive:
                    for part in (meta, data):
                        archive.add(part, f"{part.stem}/{part.name}")
        if interruption:
            raise interruption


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
            notes = whole.get("annotations")
            self._annotations = notes if isinstance(notes, list) else []
        except json.JSONDecodeError as error:
            raise ValueError(
                f"{path} is not SigMF metadata: its JSON has an error in line"
                f" {error.lineno}, column {error.colno}: {error.msg}"
            ) from None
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
        parts = re.fullmatch(r"([cr])(f32|f64|[iu](?:8|16|32))(_le|_be)?", name)
        channels = self._count(self._fields, "num_channels", 1, _MAX_CHANNELS)
        if not parts or (parts[1] == "r" and channels % 2):
            raise ValueError(
                f"{self._path} has the datatype {name}; allowed: SigMF's complex ones,"
                " such as cf32_le, ci16_be and cu8, or two real channels for I and Q"
            )
        order = ">" if parts[3] == "_be" else "<"
        datatype = Datatype(parts[2][0], int(parts[2][1:]) // 8, order)
        return Layout(datatype, channels // 2 if parts[1] == "r" else channels)

    def _first_sample(self) -> int:
        """A recording that continues another may count its samples from core:offset."""
        offset = self._count(self._fields, "offset", 0, 2**63)
        starts = [
            self._count(each, "sample_start", 0, 2**63) for each in self._segments
        ]
        return offset if min(starts, default=0) >= offset else 0

    def _overflows(self) -> list[Overflow]:
        """Jumps of the global index, and annotations where the size is not known."""
        lost: dict[int, Optional[int]] = {
            self._count(each, "sample_start", 0, 2**63): None
            for each in self._annotations
            if isinstance(each, dict) and each.get("core:label") == _OVERFLOW
        }
        lead = None  # of the global index over the file's
        for segment in self._segments:
            start = self._count(segment, "sample_start", 0, 2**63)
            if "core:global_index" in segment:
                now = self._count(segment, "global_index", 0, 2**63) - start
                if lead is not None and now > lead:
                    lost[start] = now - lead
                lead = now
            elif lead is None:
                lead = 0
        first = self._first_sample()
        return [Overflow(start - first, lost[start]) for start in sorted(lost)]

    def _gaps(self, layout: Layout, size: int) -> list[tuple[int, int]]:
        """Pairs of byte counts, in the file's order: samples, and then other bytes."""
        starts = [
            self._count(each, "sample_start", 0, 2**63) for each in self._segments
        ]
        done = self._first_sample()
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
        if str(self._fields["core:datatype"]).startswith("r"):
            faults.append("has real channels, which are taken in pairs as I and Q")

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
            link_rate=stated_rate(self._fields.get("mrimci:link_rate")),
            overflows=self._overflows(),
            fields=self._fields,
        )
