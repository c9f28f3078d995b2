# SPDX-License-Identifier: GPL-3.0-or-later
"""What `mrimci bench` measures. A meter is a function that returns one rate."""
