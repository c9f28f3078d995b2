# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves from frames that really were sent and received.

A Sender follows a Schedule, in which each frame's sequence number tells its level and its
place in time. A Tally needs only the received frames, so it works alike live, on another
computer and on a recording.
"""
