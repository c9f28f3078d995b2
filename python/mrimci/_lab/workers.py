# SPDX-License-Identifier: GPL-3.0-or-later
"""Spreads numbered batches over threads, and under mpirun over ranks as well."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, Optional

from .._checks import whole

Rows = list[list[int]]

_RANK_COUNTS = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")


def communicator() -> Any:
    """MPI's world if this process is one of several ranks, or else None."""
    if all(os.environ.get(name, "1") == "1" for name in _RANK_COUNTS):
        return None
    try:
        from mpi4py import MPI
    except ImportError:
        raise ValueError(
            "running on several ranks needs mpi4py (Debian: python3-mpi4py)"
        ) from None
    return MPI.COMM_WORLD


def is_first_rank() -> bool:
    world = communicator()
    return world is None or world.rank == 0


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    def __init__(self, threads: Optional[int]) -> None:
        self._world = communicator()
        cores = _cores()
        self._threads = cores if threads is None else whole("threads", threads, 1, 1024)
        self._pool = ThreadPoolExecutor(self._threads)
        counts = self._world.allgather(self._threads) if self._world else [self._threads]
        self._first = sum(counts[: self._world.rank]) if self._world else 0
        self.count = sum(counts)

    def from_first_rank(self, make: Callable[[], Any]) -> Any:
        """Runs `make` once. Every rank gets its value, or its error."""
        value, error = None, None
        try:
            value = make() if is_first_rank() else None
        except (ValueError, OSError) as raised:
            error = raised
        if self._world:
            value, error = self._world.bcast((value, error))
        if error:
            raise error
        return value

    def run(self, work: Callable[[range], Rows], first: int, each: int) -> Rows:
        """The results of `each` batches per worker from `first` on, in order."""
        starts = (first + (self._first + i) * each for i in range(self._threads))
        try:
            parts = list(self._pool.map(work, (range(s, s + each) for s in starts)))
        except Exception as error:
            # The other ranks would wait for ever.
            if self._world:
                self._world.allgather(str(error))
            raise
        ranks = self._world.allgather(parts) if self._world else [parts]
        for number, rank in enumerate(ranks):
            if isinstance(rank, str):
                raise RuntimeError(f"on rank {number}, {rank}")
        return [row for rank in ranks for part in rank for row in part]

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
