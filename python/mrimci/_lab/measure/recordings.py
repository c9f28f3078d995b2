# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's received samples as SigMF, with all that is needed to score them again."""

import itertools
import re
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator, NamedTuple, Optional

from ..._checks import real, whole
from ..._files import samples, sigmf
from ..results import SETUP_KEYS
from .measurement import Limits, Measurement
from .schedule import Sweep

_FIELD = "mrimci:sweep"


class Recorded(NamedTuple):
    sweep: Sweep
    limits: Limits
    setup: dict[str, Any]


def unused_name(name: str) -> str:
    """Numbered, if a recording has this one."""
    stem, ending = re.split(r"(?=\.sigmf(?:-meta|-data)?$)|$", name, maxsplit=1)
    for number in itertools.count(2):
        if not any(Path(each).exists() for each in sigmf.paths_of(name, "sigmf")):
            break
        name = f"{stem}-{number}{ending}"
    return name


@contextmanager
def recording(name: Optional[str], measurement: Measurement) -> Iterator[None]:
    """Keeps exactly the samples that are scored, if there is a name."""
    if name is None:
        yield
        return
    sweep, setup = measurement.schedule.sweep, measurement.setup
    described = {**sweep.as_fields(), **vars(measurement.limits), "setup": setup}
    with sigmf.writing(
        name,
        sweep.links[0],
        sweep.rate,
        channels=measurement.antennas,
        frequency=setup.get("freq"),
        hardware=setup.get("device"),
        fields={_FIELD: described},
    ) as output:
        measurement.on_samples = lambda rows: output.write(
            samples.encode(rows, samples.CF32)
        )
        yield


def recorded_in(fields: dict[str, Any], path: str) -> Optional[Recorded]:
    """From a capture's global object."""
    if _FIELD not in fields:
        return None
    try:
        stored = fields[_FIELD]
        errors = stored["errors"] and whole("errors", stored["errors"], 1, 10**15)
        setup = {
            key: value
            for key, value in stored["setup"].items()
            if key in SETUP_KEYS and key != "sweep"
        }
        return Recorded(
            Sweep.from_fields(stored, path),
            Limits(errors, max(real("max_bits", stored["max_bits"]), 1)),
            setup,
        )
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"{path} has a damaged {_FIELD}: {error}") from None
