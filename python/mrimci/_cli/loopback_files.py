# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a loopback: the file that is sent, and what arrives of it."""

import argparse
import hashlib
import io
from contextlib import ExitStack
from typing import Any, Sequence

import numpy as np

from .._files.output import Output, check_distinct, open_input
from .._files.transfer import Parts, file_parts
from . import flags

_DEMO_BYTES = 1_000_000


class LoopbackFiles:
    """Compares the two by their hashes, so that neither is held in memory."""

    def __init__(
        self, args: argparse.Namespace, schemes: Sequence[str], stack: ExitStack
    ) -> None:
        check_distinct([args.file], [args.output])
        flags.spare_scheme_files(schemes, [args.output])
        self._output = stack.enter_context(Output(args.output)) if args.output else None
        file = stack.enter_context(
            open_input(args.file)
            if args.file
            else io.BytesIO(np.random.default_rng(args.seed).bytes(_DEMO_BYTES))
        )
        self._parts = file_parts(file, args.payload, args.file)
        self._sent, self._received = hashlib.sha256(), hashlib.sha256()

    def parts(self) -> Parts:
        for part in self._parts:
            self._sent.update(part[0])
            yield part

    def write(self, data: Any) -> None:
        self._received.update(data)
        if self._output:
            self._output.write(data)

    def identical(self) -> bool:
        return self._sent.digest() == self._received.digest()
