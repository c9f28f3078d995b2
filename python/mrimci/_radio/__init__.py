# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs and SoapySDR devices, as blocks that work at the link's sample rate."""

from .blocks import radio_sink, radio_source

__all__ = ["radio_sink", "radio_source"]
