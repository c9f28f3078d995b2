# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves: running them, keeping them and drawing them."""
