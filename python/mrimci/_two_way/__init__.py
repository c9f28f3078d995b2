# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way link: its simulation, network interface, dashboard and measurements."""
