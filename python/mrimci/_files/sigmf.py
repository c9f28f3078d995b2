"""SigMF recordings, as a pair of files or as an archive. They carry the link settings."""

import base64
import json
import tarfile
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Iterator

import numpy as np

from .. import _native
from .._schemes import codebook
from .output import Output, check_writable, replace_file

_DATATYPES = {"cf32_le": "cf32", "ci16_le": "sc16"}
_SETTINGS = {
    "scheme": str,
    "code": str,
    "fft_len": int,
    "cp_len": int,
    "data_carriers": list,
    "pilot_carriers": list,
}
_LARGEST_METADATA = 1 << 26


def _pair_of(name: str) -> tuple[Path, Path]:
    base = (
        name.removesuffix(".sigmf-data")
        .removesuffix(".sigmf-meta")
        .removesuffix(".sigmf")
    )
    if name == "-":
        raise ValueError("SigMF cannot go through a pipe; allowed there: cf32, sc16")
    return Path(base + ".sigmf-data"), Path(base + ".sigmf-meta")


def paths_of(name: str, sample_format: str) -> list[str]:
    """Every file that this name may stand for."""
    return [name, *map(str, _pair_of(name) if sample_format == "sigmf" else ())]


def _scheme_fields(spec: str) -> dict[str, Any]:
    """They name no other file, as that may change or go."""
    _, table_path = _native.files_of_scheme(spec)
    if not table_path:
        return {"mrimci:scheme": _native.scheme(spec).name}
    table = np.array(_native.read_codeword_table(table_path), "<c8")
    return {
        "mrimci:scheme": _native.scheme_identity(spec),
        "mrimci:codebook": {
            "columns": table.shape[1],
            "cf32_le": base64.b64encode(table.tobytes()).decode(),
        },
    }


def _remember_codebook(stored: Any, path: Path) -> None:
    try:
        values = np.frombuffer(base64.b64decode(stored["cf32_le"]), "<c8")
        codebook(values.reshape(-1, stored["columns"]))
    except (ValueError, KeyError, TypeError, OverflowError) as error:
        raise ValueError(f"{path} has a damaged mrimci:codebook: {error}") from None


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
            "core:extensions": [{"name": "mrimci", "version": "1.0.0", "optional": True}],
            **{f"mrimci:{key}": getattr(settings, key) for key in _SETTINGS},
            **_scheme_fields(settings.scheme),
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


@contextmanager
def reading(name: str) -> Iterator[tuple[Any, str, dict[str, Any]]]:
    """The samples as an open file, their format, and any link settings."""
    data, meta = _pair_of(name)
    with ExitStack() as stack:
        if name.endswith(".sigmf") and (Path(name).exists() or not meta.exists()):
            try:
                archive = stack.enter_context(tarfile.open(name))
                members = {
                    Path(member.name).suffix: member
                    for member in archive
                    if member.isfile()
                }
                files: list[Any] = [
                    archive.extractfile(members[part.suffix]) for part in (meta, data)
                ]
            except (tarfile.TarError, KeyError, EOFError):
                raise ValueError(f"{name} is not a whole SigMF archive") from None
        else:
            files = [stack.enter_context(open(part, "rb")) for part in (meta, data)]
        yield files[1], *_parse(files[0].read(_LARGEST_METADATA), meta)


def _parse(content: bytes, path: Path) -> tuple[str, dict[str, Any]]:
    try:
        fields = dict(json.loads(content)["global"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise ValueError(
            f"{path} is not SigMF metadata: it needs JSON with a 'global' object"
        ) from None
    datatype = str(fields.get("core:datatype"))
    if datatype not in _DATATYPES:
        raise ValueError(
            f"{path} has the datatype {datatype}; allowed: {', '.join(_DATATYPES)}"
        )
    if fields.get("core:num_channels", 1) != 1:
        raise ValueError(f"{path} has {fields['core:num_channels']} channels; allowed: 1")
    settings = {
        key: fields[f"mrimci:{key}"] for key in _SETTINGS if f"mrimci:{key}" in fields
    }
    for key, value in settings.items():
        if not isinstance(value, _SETTINGS[key]):
            raise ValueError(
                f"{path} has mrimci:{key}={value!r}; allowed: a {_SETTINGS[key].__name__}"
            )
    if "mrimci:codebook" in fields:
        _remember_codebook(fields["mrimci:codebook"], path)
    return _DATATYPES[datatype], settings
