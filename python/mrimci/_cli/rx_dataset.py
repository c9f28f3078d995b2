# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci rx --dataset"""

import argparse
from collections import Counter
from pathlib import Path
from typing import Any, Iterator

from .._files.output import check_distinct, check_writable
from .._link import receive, save_dataset
from . import flags, rx_capture
from .console import DATA_LOST, SUCCESS, complain, show


def run(args: argparse.Namespace) -> int:
    if args.input is None:
        raise ValueError("--dataset is for captures; --record makes one from a radio")
    if args.output or args.file_id:
        raise ValueError("--dataset saves frames, not a file; allowed: without -o")
    check_writable(Path(args.dataset))
    statuses: Counter[str] = Counter()

    def counted(frames: Iterator[Any]) -> Iterator[Any]:
        for frame in frames:
            statuses[frame.status] += 1
            yield frame

    with rx_capture.opened(args) as source:
        check_distinct([args.input, *source.capture.other_files], [args.dataset])
        flags.spare_scheme_files([source.settings.scheme], [args.dataset])
        frames = receive(source, **flags.receiver_options(args))
        saved = save_dataset(counted(frames), args.dataset)
    for fault in source.capture.faults:
        complain(f"{args.input} {fault}")
    left_out = sum(statuses.values()) - saved
    if not saved:
        complain("no frame could be saved; without --dataset, rx looks for the cause")
    elif left_out:
        complain(
            f"{left_out} frames are left out, as their bits are not known: they were cut"
            " off, had other settings, or failed their CRC and are no test frames"
        )
    totals = {"frames_saved": saved, "frames_left_out": left_out}
    show({**totals, "frames_ok": statuses["ok"]}, args.json)
    return SUCCESS if saved else DATA_LOST
