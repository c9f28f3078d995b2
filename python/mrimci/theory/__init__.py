# SPDX-License-Identifier: GPL-3.0-or-later
"""Bounds, closed forms and capacities. SNRs are per subcarrier, in dB.

Every function returns a dictionary of arrays. Its key "sampled" says whether the
figures come from a seeded random sample rather than from an exact sum.
"""

from ._bound import union_bound
from ._capacity import achievable_rate, bicm_capacity
from ._distributions import papr_distribution, rank_distribution
from ._remo import remo_closed_form

__all__ = [
    "achievable_rate",
    "bicm_capacity",
    "papr_distribution",
    "rank_distribution",
    "remo_closed_form",
    "union_bound",
]
