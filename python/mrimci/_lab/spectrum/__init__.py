# SPDX-License-Identifier: GPL-3.0-or-later
"""What a spectrum analyser shows of a capture. Frequencies are in channel widths, and a
channel is as wide as the link's sample rate."""

from .analyser import Analyser

__all__ = ["Analyser"]
