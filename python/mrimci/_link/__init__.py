# SPDX-License-Identifier: GPL-3.0-or-later
"""The link on numpy arrays, with no flowgraph."""

from .dataset import save_dataset
from .receiving import frames_in, receive
from .sending import emulate, transmit

__all__ = ["emulate", "frames_in", "receive", "save_dataset", "transmit"]
