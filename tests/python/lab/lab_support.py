# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs commands in this process, which saves loading numpy and matplotlib for each."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout

from gnuradio.mrimci import _cli
from support import Case


class LabCase(Case):
    def here(self, line, status=0):
        """Returns standard output, and keeps standard error as `said`."""
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
            found = _cli.main(line.split())
        self.said = err.getvalue()
        self.assertEqual(found, status, f"{line}\n{self.said}")
        return out.getvalue()

    def here_json(self, line, status=0):
        return json.loads(self.here(f"{line} --json", status))
