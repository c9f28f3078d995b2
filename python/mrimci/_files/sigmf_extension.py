# SPDX-License-Identifier: GPL-3.0-or-later
"""The mrimci extension of SigMF, as docs/mrimci.sigmf-ext.md describes it."""

import base64
from typing import Any

import numpy as np

from .. import _native
from .._schemes import codebook

_SETTINGS = {
    "scheme": str,
    "code": str,
    "fft_len": int,
    "cp_len": int,
    "data_carriers": list,
    "pilot_carriers": list,
    "training": int,
    "streams": int,
}


def fields_of(settings: Any) -> dict[str, Any]:
    """They name no other file, as that may change or go."""
    fields = {
        "core:extensions": [{"name": "mrimci", "version": "1.2.0", "optional": True}],
        **{f"mrimci:{key}": getattr(settings, key) for key in _SETTINGS},
        "mrimci:scheme": _native.describe_link(settings, 1)["scheme"],
    }
    if rows := _native.codebook_of(settings.scheme):
        table = np.array(rows, "<c8")
        fields["mrimci:scheme"] = _native.scheme_identity(settings.scheme)
        fields["mrimci:codebook"] = {
            "columns": table.shape[1],
            "cf32_le": base64.b64encode(table.tobytes()).decode(),
        }
    return fields


def _whole(value: Any) -> Any:
    """JSON has one type of number, and some tools write 128 as 128.0."""
    if isinstance(value, list):
        return [each if isinstance(each, list) else _whole(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def settings_in(fields: dict[str, Any], path: str) -> dict[str, Any]:
    settings = {
        key: _whole(fields[f"mrimci:{key}"])
        for key in _SETTINGS
        if f"mrimci:{key}" in fields
    }
    for key, value in settings.items():
        if not isinstance(value, _SETTINGS[key]):
            raise ValueError(
                f"{path} has mrimci:{key}={value!r}; allowed: a {_SETTINGS[key].__name__}"
            )
    if "mrimci:codebook" in fields:
        try:
            stored = fields["mrimci:codebook"]
            values = np.frombuffer(base64.b64decode(stored["cf32_le"]), "<c8")
            codebook(values.reshape(-1, _whole(stored["columns"])))
        except (ValueError, KeyError, TypeError, OverflowError) as error:
            raise ValueError(f"{path} has a damaged mrimci:codebook: {error}") from None
    return settings
