# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds why a capture gave no good frame, by receiving parts of it in other ways.

It advises only what made the receiver find frames.
"""

import itertools
import math
from typing import Any, Callable, Iterable, Iterator, NamedTuple, Optional

import numpy as np

from .. import _native
from . import other_settings
from .excerpts import Excerpt, likely_format
from .reading import Converter, Reading, band_edge, fault_of
from .samples import CF32, LARGEST_VALUE, RAW_FORMATS, Layout

# The usual choices for an RTL-SDR, HackRF, Airspy, Pluto or USRP, in Msample/s.
_USUAL_RATES = [
    1e6 * rate
    for rate in (
        *(0.25, 0.5, 0.96, 1, 1.024, 1.4, 1.536, 1.8, 1.92, 100 / 52, 2, 2.048, 2.4, 2.5),
        *(2.56, 2.88, 3, 3.2, 3.84, 4, 5, 6, 7.68, 8, 10, 12.5, 15.36, 16, 20, 25, 30.72),
    )
]
_USUAL_FORMATS = "cf32", "sc16", "cs8", "cu8"
_PROBED_SAMPLES = 60_000  # at the link's rate: six frames of the default size
_SEARCHED_WIDELY = 3  # excerpts
_SPECTRUM_BINS = 512


class Trial(NamedTuple):
    reading: Reading
    settings: Any
    max_offset: float
    skipped: int = 0  # bytes at the start of the capture


class Outcome(NamedTuple):
    trial: Trial
    frames: list[Any]

    @property
    def good(self) -> int:
        return sum(frame["status"] == "ok" for frame in self.frames)

    @property
    def settings_match(self) -> bool:
        return any(frame["status"] != "other_settings" for frame in self.frames)

    @property
    def merit(self) -> tuple[int, bool, float]:
        """Headers survive some misreadings, so the SNR decides among equals."""
        snrs = [
            10 ** (frame["snr_db"] / 10)
            for frame in self.frames
            if frame["status"] not in ("other_settings", "cut_off")
        ]
        return self.good, self.settings_match, len(self.frames) + sum(snrs)


class Finding(NamedTuple):
    cause: str
    is_misreading: bool = False  # the bytes were taken for other samples than they are


def _receive(trial: Trial, excerpt: Excerpt, briefly: bool) -> Outcome:
    reading, size = trial.reading, trial.reading.layout.sample_bytes
    first = excerpt.onset if briefly else 0
    first += (trial.skipped - excerpt.offset - first) % size
    count = round(_PROBED_SAMPLES * reading.capture_rate / reading.link_rate)
    data = excerpt.data[first : first + size * count if briefly else None]
    try:
        receiver = _native.link_receiver(
            trial.settings, max_offset=trial.max_offset, antennas=len(reading.channels)
        )
    except ValueError:  # two streams on one antenna
        return Outcome(trial, [])
    values = Converter(reading, trial.settings).convert(data, is_end=True)
    return Outcome(trial, receiver.push(values) + receiver.flush())


def _with(trial: Trial, **changes: Any) -> Trial:
    return trial._replace(reading=trial.reading._replace(**changes))


def _mirrored_too(trials: Iterable[Trial]) -> Iterator[Trial]:
    for trial in trials:
        yield trial
        reading = trial.reading
        yield _with(trial, swapped=not reading.swapped, shift=-reading.shift)


class _Search:
    def __init__(
        self,
        used: Trial,
        is_raw: bool,
        has_rate: bool,
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self._used, self._is_raw, self._has_rate = used, is_raw, has_rate
        self._is_cancelled = is_cancelled

    def run(self, excerpts: list[Excerpt]) -> Outcome:
        """The best of all ways, or the first to give a good frame."""
        best = Outcome(self._used, [])
        for rank, excerpt in enumerate(excerpts):
            likely = self._likely(excerpt)
            for trials in self._stages(likely, excerpt, rank < _SEARCHED_WIDELY):
                probes = [
                    _receive(trial, excerpt, briefly=True)
                    for trial in trials
                    if not self._is_cancelled()
                ]
                # Floats read as integers are merely clipped, and still give headers.
                credible = [
                    each
                    for each in probes
                    if each.good
                    or each.trial.reading.layout.datatype
                    == likely.reading.layout.datatype
                ]
                probe = max(credible, key=lambda x: x.merit, default=Outcome(likely, []))
                if not probe.frames:
                    continue
                found = self._follow_up(probe.trial, excerpt)
                if found.good:
                    return self._simplest(found, excerpt)
                # Without a good frame, only finding what was not found before counts.
                newly_matches = found.settings_match and not best.settings_match
                if found.frames and (not best.frames or newly_matches):
                    best = self._simplest(found, excerpt)
        return best

    def _likely(self, excerpt: Excerpt) -> Trial:
        likely = self._used
        if self._is_raw:
            name, skipped = likely_format(excerpt.data)
            layout = likely.reading.layout._replace(datatype=RAW_FORMATS[name])
            if likely.reading.layout.datatype.size <= 4:
                likely = _with(likely, layout=layout)._replace(skipped=skipped)
        return likely

    def _stages(
        self, likely: Trial, excerpt: Excerpt, widely: bool
    ) -> Iterator[Iterable[Trial]]:
        yield [self._used]
        yield _mirrored_too(self._layouts(likely, excerpt, widely))
        yield _mirrored_too([likely._replace(max_offset=likely.settings.fft_len / 2)])
        if widely:
            yield _mirrored_too(self._rates_and_shifts(likely, excerpt))
            yield self._symbol_sizes(likely)

    def _layouts(self, likely: Trial, excerpt: Excerpt, widely: bool) -> Iterator[Trial]:
        yield self._used
        if not self._is_raw:
            return
        layout = likely.reading.layout
        for datatype in RAW_FORMATS.values() if widely else [layout.datatype]:
            is_usual = datatype in map(RAW_FORMATS.get, _USUAL_FORMATS)
            for skipped in range(2 * datatype.size if is_usual else 1):
                trial = _with(likely, layout=layout._replace(datatype=datatype))
                yield trial._replace(skipped=skipped)
        for count in {1, 2, 3, 4} - {layout.channels}:
            if layout.channels == 1 and _is_oversampled(likely, excerpt, count):
                continue
            yield _with(
                likely, layout=Layout(layout.datatype, count), channels=(*range(count),)
            )

    def _rates_and_shifts(self, likely: Trial, excerpt: Excerpt) -> Iterator[Trial]:
        """A capture that states its rate is believed, and then the link's is sought."""
        spectrum = _spectrum(likely, excerpt)
        key = "link_rate" if self._has_rate else "capture_rate"
        as_it_is = (
            likely.reading.capture_rate if self._has_rate else likely.reading.link_rate
        )
        multiples = [as_it_is * (1 / n if self._has_rate else n) for n in (1, 2, 3, 4)]
        for rate in dict.fromkeys(
            [getattr(likely.reading, key), *multiples, *_USUAL_RATES]
        ):
            trial = _with(likely, **{key: rate}, shift=0)
            reading = trial.reading
            if fault_of(reading, trial.settings):
                continue
            # The estimate of the centre is coarse, so the receiver searches further.
            trial = trial._replace(max_offset=trial.settings.fft_len / 8)
            yield trial
            width = (
                2 * band_edge(trial.settings) * reading.link_rate / reading.capture_rate
            )
            centre = _centre_of_band(spectrum, width) * reading.capture_rate
            if abs(centre) > reading.link_rate / 16:
                yield _with(trial, shift=-centre)

    def _symbol_sizes(self, likely: Trial) -> Iterator[Trial]:
        for size, share in itertools.product(2 ** np.arange(6, 13), (8, 4, 16)):
            changes = {"fft_len": size, "cp_len": size // share}
            try:
                settings = other_settings.changed(
                    likely.settings, **changes, data_carriers=[], pilot_carriers=[]
                )
            except ValueError:
                continue
            yield likely._replace(settings=settings)

    def _follow_up(self, trial: Trial, excerpt: Excerpt) -> Outcome:
        """Receives the whole excerpt, and with the settings that its headers suggest."""
        found = _receive(trial, excerpt, briefly=False)
        others = [each for each in found.frames if each["status"] == "other_settings"]
        if others and len(others) == len(found.frames):
            identifier = others[0]["settings_id"]
            for guess in other_settings.with_identifier(identifier, trial.settings):
                tried = _receive(trial._replace(settings=guess), excerpt, briefly=False)
                if tried.good:
                    return tried
        return found

    def _simplest(self, found: Outcome, excerpt: Excerpt) -> Outcome:
        """Trades a wide search for the offset that it measured, and tries that."""
        trial, used = found.trial, self._used
        if trial.max_offset == used.max_offset:
            return found
        offsets = [each["carrier_offset"] for each in found.frames]
        offset, reading = float(np.median(offsets)), trial.reading
        spacing = reading.link_rate / trial.settings.fft_len
        narrow = trial._replace(max_offset=used.max_offset)
        shifted = _with(narrow, shift=float(f"{reading.shift - offset * spacing:.4g}"))
        wider = trial._replace(max_offset=math.ceil(abs(offset)) + 1)
        unshifted = [_with(narrow, shift=used.reading.shift), _with(narrow, shift=0)]
        # Beyond this, the band's edge is lost when the capture is resampled.
        if not reading.shift and abs(offset) < trial.settings.fft_len / 8:
            unshifted.append(wider)
        for simpler in *unshifted, shifted:
            if not fault_of(simpler.reading, simpler.settings):
                tried = _receive(simpler, excerpt, briefly=False)
                if tried.frames and tried.good >= found.good:
                    return tried
        return found


def _spectrum(trial: Trial, excerpt: Excerpt) -> Any:
    """Bartlett's estimate from the signal's onset. In dB, tones count little."""
    as_it_is = trial.reading._replace(shift=0, link_rate=trial.reading.capture_rate)
    size = as_it_is.layout.sample_bytes
    first = excerpt.onset + (trial.skipped - excerpt.offset - excerpt.onset) % size
    values = Converter(as_it_is, trial.settings).convert(excerpt.data[first:])[0]
    values = np.nan_to_num(values[: len(values) // _SPECTRUM_BINS * _SPECTRUM_BINS])
    segments = values.reshape(-1, _SPECTRUM_BINS)[:512] * np.hanning(_SPECTRUM_BINS)
    return 10 * np.log10((np.abs(np.fft.fft(segments)) ** 2).sum(axis=0) + 1e-30)


def _is_oversampled(trial: Trial, excerpt: Excerpt, factor: int) -> bool:
    """Such samples would pass for so many interleaved channels, but those have images."""
    power = 10 ** (_spectrum(trial, excerpt) / 10)
    outside = np.abs(np.fft.fftfreq(len(power), 1)) > 0.5 / factor
    return bool(power[outside].sum() < 0.05 * power.sum())


def _centre_of_band(spectrum: Any, width: float) -> float:
    """Of the strongest band of that width. Both are shares of the sample rate."""
    frequencies = np.fft.fftfreq(len(spectrum), 1)
    band = np.abs(frequencies) <= width / 2
    sums = np.fft.ifft(np.fft.fft(spectrum) * np.fft.fft(band)).real
    return float(frequencies[np.argmax(sums)])


def _name_of(layout: Layout) -> str:
    return next(name for name, each in RAW_FORMATS.items() if each == layout.datatype)


def _misreadings(used: Trial, right: Trial) -> Iterator[str]:
    layout, used_layout = right.reading.layout, used.reading.layout
    if layout.datatype != used_layout.datatype:
        yield (
            f"the samples are {_name_of(layout)}, but were read as"
            f" {_name_of(used_layout)}; give --format {_name_of(layout)}"
        )
    if layout.channels != used_layout.channels:
        listed = ",".join(map(str, right.reading.channels))
        yield f"the number of channels is {layout.channels}; give --channels {listed}"
    if right.skipped:
        yield (
            "the capture starts inside a sample; cut that off, as with tail -c"
            f" +{right.skipped + 1}"
        )
    if right.reading.swapped != used.reading.swapped:
        yield (
            "I and Q are swapped, or the spectrum is mirrored; give --swap-iq"
            if right.reading.swapped
            else "I and Q are not swapped; leave out --swap-iq"
        )


def _mistunings(used: Trial, right: Trial, has_rate: bool) -> Iterator[str]:
    reading = right.reading
    if (
        reading.capture_rate != used.reading.capture_rate
        or reading.link_rate != used.reading.link_rate
    ):
        capture = "" if has_rate else f" --capture-rate {reading.capture_rate:.0f}"
        ratio = reading.capture_rate / reading.link_rate
        times = "" if ratio == 1 else f" {ratio:.4g} times"
        yield (
            f"the capture has{times} the link's sample rate;"
            f" give --rate {reading.link_rate:.0f}{capture}"
        )
    if reading.shift != used.reading.shift:
        yield (
            f"the signal lies off the capture's centre; give --shift {reading.shift:.10g}"
            if reading.shift
            else "the signal lies at the capture's centre; leave out --shift"
        )
    yield from _wrong_settings(used, right)


def _wrong_settings(used: Trial, right: Trial) -> Iterator[str]:
    if right.max_offset != used.max_offset:
        yield (
            "the carrier offset is beyond the search; give --max-offset"
            f" {right.max_offset:g}"
        )
    if advice := other_settings.flags_for(right.settings, used.settings):
        yield f"frames were sent with other link settings: {advice}"


@np.errstate(all="ignore")
def wrong_scale(used: Trial, excerpt: Excerpt) -> Optional[Finding]:
    """For floats far outside the range of any converter."""
    layout = used.reading.layout
    if layout.datatype.kind != "f":
        return None
    data = excerpt.data[-excerpt.offset % layout.sample_bytes :]
    stored = f"{layout.datatype.order}f{layout.datatype.size}"
    values = np.frombuffer(data, stored, len(data) // layout.datatype.size).astype(float)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    usual = float(np.percentile(sizes, 99)) if sizes.size else 1
    if 1e-4 < usual < LARGEST_VALUE / 10:
        return None
    scaled = excerpt._replace(data=(values / usual).astype("<f4").tobytes(), offset=0)
    trial = _with(used, layout=layout._replace(datatype=CF32))
    if not _receive(trial, scaled, briefly=False).good:
        return None
    cause = f"its values reach {usual:.0e}, outside the receiver's range; divide by that"
    return Finding(cause, True)


def _in_words(advice: list[str], best: Outcome) -> str:
    caveat = "" if best.good else ". That finds frames, though no good one"
    return "; also, ".join(advice) + caveat


@np.errstate(all="ignore")  # misread bytes are NaN, or overflow
def diagnose(
    excerpts: list[Excerpt], used: Trial, is_raw: bool, has_rate: bool
) -> Optional[Finding]:
    """None if no other way does better. `has_rate`: the capture's rate is known."""
    best = _Search(used, is_raw, has_rate).run(excerpts)
    misreadings = list(_misreadings(used, best.trial))
    advice = misreadings + list(_mistunings(used, best.trial, has_rate))
    if advice:
        return Finding(_in_words(advice, best), bool(misreadings))
    datatype = used.reading.layout.datatype
    if not best.frames and datatype.kind == "f":
        values = used.reading.layout.decode(excerpts[0].data).T.copy().view(np.float32)
        sizes = np.abs(values)
        if (
            sizes.size
            and np.mean(~(sizes < LARGEST_VALUE) | ((sizes < 1e-30) & (sizes > 0))) > 0.05
        ):
            return Finding(
                f"this does not look like {_name_of(used.reading.layout)} samples, and no"
                " other format gave a frame"
                if is_raw
                else "many of its values are not finite, or of an absurd size",
                True,
            )
    return None


def _stands_out(used: Trial, excerpt: Excerpt) -> bool:
    """From a radio's noise, which is steady and white."""
    bands = _spectrum(used, excerpt).reshape(16, -1).mean(axis=1)
    return bool(excerpt.peak > 3 * excerpt.typical or np.ptp(bands) > 2)


def _retunings(used: Trial, right: Trial, freq: float) -> Iterator[str]:
    reading = right.reading
    if reading.link_rate != used.reading.link_rate:
        yield f"the sender has another sample rate; give --rate {reading.link_rate:.0f}"
    if reading.shift:
        offset = reading.shift if reading.swapped else -reading.shift
        yield f"the signal lies {offset:+.0f} Hz off; give --freq {freq + offset:.0f}"
    yield from _wrong_settings(used, right)


@np.errstate(all="ignore")
def diagnose_radio(
    excerpts: list[Excerpt], used: Trial, freq: float, is_cancelled: Callable[[], bool]
) -> Optional[str]:
    """The same for a radio's samples, with advice for its flags."""
    heard = [each for each in excerpts if _stands_out(used, each)][:_SEARCHED_WIDELY]
    best = _Search(used, False, True, is_cancelled).run(heard)
    advice = [*_misreadings(used, best.trial), *_retunings(used, best.trial, freq)]
    return _in_words(advice, best) if advice else None
