# SPDX-License-Identifier: GPL-3.0-or-later
"""The files that the command line reads and writes."""
