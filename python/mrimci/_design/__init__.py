"""Searches for MRIM constellations and patterns with a low union bound."""
