# SPDX-License-Identifier: GPL-3.0-or-later
"""Searches for MRIM constellations and patterns with a low union bound."""
