# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a command without a process of its own, which would take most of the time."""

import contextlib
import io
import json

import numpy as np
from gnuradio.mrimci import _cli
from support import Case


class CommandCase(Case):
    def run_here(self, line):
        shown, said = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(shown), contextlib.redirect_stderr(
            said
        ), np.errstate(invalid="raise", over="raise"):
            status = _cli.main(line.split() + ["--json"])
        return status, json.loads(shown.getvalue() or "{}"), said.getvalue()

    def totals(self, line, status=0):
        """With what went to standard error, as "said"."""
        result, totals, said = self.run_here(line)
        self.assertEqual(result, status, f"{line}\n{said}")
        return {**totals, "said": said}
