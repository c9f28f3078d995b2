# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls a user's detector for the core, and checks what it returns."""

import inspect
import traceback
from typing import Any, Callable, Optional

import numpy as np

from ._checks import Array


def _takes_index(function: Callable[..., Any]) -> bool:
    try:
        return "index" in inspect.signature(function).parameters
    except ValueError:  # Compiled functions may have no signature.
        return False


class CheckedDetector:
    """Gives LLRs, whether the function gave those or bits."""

    def __init__(self, function: Callable[..., Any], hard_llr: float) -> None:
        self._function, self._hard_llr = function, hard_llr
        self._name = getattr(function, "__name__", type(function).__name__)
        self._takes_index = _takes_index(function)

    def __call__(
        self, y: Array, h: Array, noise_var: float, bits: int, index: Optional[Array]
    ) -> Optional[Array]:
        """None if the function has no use for the decoded index bits."""
        if index is not None and not self._takes_index:
            return None
        keywords = {"index": index} if self._takes_index else {}
        try:
            result = np.asarray(self._function(y, h, noise_var, **keywords))
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            inside = place.filename != __file__
            where = f" at {place.filename}:{place.lineno}" if inside else ""
            raise RuntimeError(
                f"the detector {self._name}(y, h, noise_var) raised"
                f" {type(error).__name__}{where}: {error}"
            ) from error
        return self._llrs(result, (len(y), bits))

    def _llrs(self, result: Array, shape: tuple[int, int]) -> Array:
        soft = result.dtype.kind == "f"
        if result.shape != shape:
            fault = f"shape {result.shape}"
        elif result.dtype.kind not in "biuf":
            fault = f"dtype {result.dtype}"
        elif soft and np.isnan(result).any():
            fault = "NaN"
        elif soft and np.isin(result, (0, 1)).all() and 0 < result.mean() < 1:
            fault = "floats that are all 0 or 1, which are no LLRs"
        elif not soft and (wrong := result[(result != 0) & (result != 1)]).size:
            fault = f"the integer {wrong[0]}"
        else:
            llrs = result if soft else np.where(result, -self._hard_llr, self._hard_llr)
            with np.errstate(over="ignore"):
                return np.ascontiguousarray(llrs, np.float32)
        raise ValueError(
            f"the detector {self._name} returned {fault}; allowed: shape {shape}, of"
            " bits as integers or booleans, or of LLRs as floats"
        )
