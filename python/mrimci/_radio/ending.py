"""Ends a program that GRC generated, with one message and no traceback."""

import atexit
import contextlib
import os
import signal
import sys
import threading
from typing import Iterator

# A driver that does not answer keeps the flowgraph from stopping.
_LONGEST_STOP_SECONDS = 5
_ending = threading.Lock()


@contextlib.contextmanager
def exiting_on_refusal(wanted: bool) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        if wanted:
            sys.exit(f"mrimci: {error}")
        raise


def end_program(cause: str) -> None:
    """For any thread. The sink and the source of one device fail together."""
    if not _ending.acquire(blocking=False):
        return
    print(f"mrimci: {cause}", file=sys.stderr, flush=True)
    # GRC's programs stop their flowgraph on this signal, but then report success.
    atexit.register(_exit_with_failure)
    timer = threading.Timer(_LONGEST_STOP_SECONDS, _exit_with_failure)
    timer.daemon = True
    timer.start()
    os.kill(os.getpid(), signal.SIGTERM)


def _exit_with_failure() -> None:
    sys.stdout.flush()
    os._exit(1)
