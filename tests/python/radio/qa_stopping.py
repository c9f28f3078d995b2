# SPDX-License-Identifier: GPL-3.0-or-later
"""Ctrl-C stops a command's flowgraph in good order, wherever it strikes."""

import itertools
import sys
import threading

from gnuradio.mrimci._cli import flowgraphs
from support import Case, main


class EndlessGraph:
    def __init__(self):
        self.stopped = threading.Event()
        self.stop, self.wait = self.stopped.set, self.stopped.wait

    def start(self):
        pass


def interrupt_at_step(step):
    """Returns a `goes_on` that lets Ctrl-C strike so many calls and returns later."""
    steps = itertools.count()

    def count(*_):
        if next(steps) == step:
            raise KeyboardInterrupt

    def goes_on():
        sys.setprofile(count)
        return True

    return goes_on


class Stopping(Case):
    def test_ctrl_c_at_any_step_of_the_wait_stops_the_flowgraph(self):
        for step in range(40):
            graph = EndlessGraph()
            self.assertFalse(flowgraphs.run(graph, goes_on=interrupt_at_step(step)))
            self.assertTrue(graph.stopped.is_set(), step)


if __name__ == "__main__":
    main()
