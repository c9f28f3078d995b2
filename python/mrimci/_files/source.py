# SPDX-License-Identifier: GPL-3.0-or-later
"""Any capture, as samples at the link's rate, a chunk at a time."""

import functools
from contextlib import ExitStack, contextmanager
from typing import Any, Callable, Iterator, Optional, Sequence, Union

from .. import _native
from .._checks import Array
from . import formats
from .capture import Capture
from .output import open_input
from .reading import Converter, Reading, fault_of

DEFAULT_RATE = 1.92e6
_MAX_ANTENNAS = 4


class Source:
    """An open capture. It can be read once."""

    def __init__(self, capture: Capture, reading: Reading, settings: Any) -> None:
        self.capture, self.reading, self.settings = capture, reading, settings
        self.antennas, self.rate = len(reading.channels), reading.link_rate
        self.stated_link_rate = capture.link_rate
        self.converter = Converter(reading, settings)

    def chunks(self) -> Iterator[tuple[int, Array]]:
        """The samples that a radio lost before each chunk, and its row per antenna."""
        for missed, data in self.stored_chunks():
            yield missed, self.converter.convert(data)
        yield 0, self.converter.convert(b"", is_end=True)

    def stored_chunks(self) -> Iterator[tuple[int, bytes]]:
        """The same before conversion."""
        size = self.reading.layout.sample_bytes
        ratio = self.reading.link_rate / self.reading.capture_rate
        ahead = sorted(self.capture.overflows, key=lambda each: -each.sample)
        position = missed = 0
        for data in self.capture.chunks:
            while data:
                while ahead and ahead[-1].sample * size <= position:
                    missed += round((ahead.pop().lost or 0) * ratio)
                count = ahead[-1].sample * size - position if ahead else len(data)
                piece, data = data[:count], data[count:]
                yield missed, piece
                position, missed = position + len(piece), 0


def _channels(name: str, capture: Capture, wanted: Sequence[int]) -> tuple[int, ...]:
    held = capture.layout.channels
    chosen = range(held) if capture.is_raw else wanted or range(held)
    if len(chosen) > _MAX_ANTENNAS or not 0 <= min(chosen) <= max(chosen) < held:
        raise ValueError(
            f"{name} has {held} channel{'s' * (held > 1)}; allowed: --channels with"
            f" up to {_MAX_ANTENNAS} of the numbers from 0 to {held - 1}"
        )
    return tuple(chosen)


def _settings(given: Any, stored: dict[str, Any]) -> Any:
    if given is not None and not isinstance(given, dict):
        return _native.link_settings(given) if isinstance(given, str) else given
    try:
        return _native.link_settings(**{**stored, **(given or {})})
    except TypeError as error:
        raise ValueError(f"the recording's {error}") from None


@contextmanager
def open_samples(
    name: Any,
    settings: Any = None,
    *,
    sample_format: Optional[str] = None,
    channels: Optional[Sequence[int]] = None,
    recording: Optional[str] = None,
    rate: Union[float, str, None] = None,
    capture_rate: Optional[float] = None,
    shift: float = 0,
    swap_iq: bool = False,
    on_wait: Optional[Callable[[float], None]] = None,
) -> Iterator[Source]:
    """The keywords are the flags of `mrimci rx`.

    `settings` replace those that a recording holds; a dictionary replaces only its keys.
    `rate` is the link's, or "capture" to leave the samples at the rate that they have.
    `on_wait` is given the seconds that pass while a pipe is empty.
    """
    name = str(name)
    opener = functools.partial(open_input, on_wait=on_wait)
    with ExitStack() as stack:
        capture = formats.open_capture(
            name, sample_format, len(channels or [0]), recording, opener, stack
        )
        settings = _settings(settings, capture.settings)
        stated = None if capture_rate else capture.rate
        if isinstance(rate, str):
            link_rate = capture_rate or stated or DEFAULT_RATE
        else:
            link_rate = rate or capture.link_rate or stated or DEFAULT_RATE
        reading = Reading(
            capture.layout,
            _channels(name, capture, channels or ()),
            capture_rate or stated or link_rate,
            link_rate,
            shift,
            swap_iq,
        )
        if fault := fault_of(reading, settings):
            raise ValueError(fault)
        yield Source(capture, reading, settings)
