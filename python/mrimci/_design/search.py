# SPDX-License-Identifier: GPL-3.0-or-later
"""Alternates between moving points, swapping labels and swapping patterns."""

import itertools
import math
from dataclasses import replace
from typing import Any, Callable, Iterable, Iterator, Optional

import numpy as np
from scipy import optimize

from .._checks import Array
from .._schemes import counting_bits, scheme
from ..theory._common import gaussian
from .bound import Bound, Design, Evaluation, hamming_table, overlaps

_MAX_POINTS = 64
_MAX_PATTERNS = 500


class Search:
    """Lowers the SNR at which the bound reaches `ber`, for the size of one scheme."""

    def __init__(self, spec: str, ber: float) -> None:
        self.given = scheme(spec)
        name, _, keys = self.given.name.partition(":")
        if name not in ("mrim", "rim-ci"):
            raise ValueError(f"cannot design {self.given.name}; allowed: mrim, rim-ci")
        size = {"W": "1", **dict(key.split("=") for key in keys.split(","))}
        self.n, self.k, self.order, self.modes = (int(size[key]) for key in "nkMW")
        if (
            self.order * self.modes > _MAX_POINTS
            or math.comb(self.n, self.k) > _MAX_PATTERNS
        ):
            raise ValueError(
                f"{self.given.name} is too large to design; allowed: M × W up to "
                f"{_MAX_POINTS}, and up to {_MAX_PATTERNS} ways to choose k of n"
            )
        self.ber = ber
        self.candidates = np.array(list(itertools.combinations(range(self.n), self.k)))

    def spec(self, design: Design) -> str:
        keys = ",".join(f"{key}={value}" for key, value in self.keys(design).items())
        return f"mrim:n={self.n},k={self.k},M={self.order},W={self.modes},{keys}"

    def keys(self, design: Design) -> dict[str, str]:
        masks = (
            "".join("01"[i in lit] for i in range(self.n)) for lit in design.patterns
        )
        by_label = np.take_along_axis(design.points, np.argsort(design.labels), axis=1)
        points = (f"{point.real:.4f}{point.imag:+.4f}j" for point in by_label.flat)
        return {"patterns": "/".join(masks), "points": "/".join(points)}

    def start(self) -> Design:
        """The given scheme, read back from its codewords."""
        made = self.given
        width = made.bits_per_symbol
        bits = np.zeros((2**made.pattern_bits, made.bits_per_subblock), np.uint8)
        bits[:, : made.pattern_bits] = counting_bits(made.pattern_bits)
        patterns = np.nonzero(made.modulate(bits)[:, : self.n])[1].reshape(-1, self.k)

        # With the same mode and label everywhere, interleaving changes nothing.
        modes = np.tile(counting_bits(made.mode_bits // 2), 2)
        labels = np.tile(counting_bits(width), 2 * self.k)
        bits = np.zeros((self.modes, self.order, made.bits_per_subblock), np.uint8)
        bits[..., made.pattern_bits : made.index_bits] = modes[:, None]
        bits[..., made.index_bits :] = labels
        points = made.modulate(bits)[..., patterns[0, 0]].astype(complex)
        upper = np.argsort(np.angle(points * np.exp(1e-3j)), kind="stable")[
            :, self.order // 2 :
        ]
        halves = np.take_along_axis(points, upper, axis=1)
        lower = np.abs(halves[..., None] + points[:, None]).argmin(axis=2)
        if not np.allclose(np.take_along_axis(points, lower, axis=1), -halves, atol=1e-4):
            raise ValueError(
                "cannot start from these points; allowed: pairs of opposite points"
            )
        return Design(halves, np.hstack([upper, lower]), patterns)

    def snr_db(self, design: Design) -> float:
        bound = Bound(design, self.n)

        def excess(snr_db: float) -> float:
            return math.log(
                bound.evaluate(design.points, 10 ** (snr_db / 10)).value / self.ber
            )

        return float(optimize.brentq(excess, -20, 120, xtol=1e-3))

    def run(
        self,
        starts: Optional[int],
        seed: int,
        progress: Callable[[Iterable[Any]], Iterable[Any]] = iter,
    ) -> Design:
        rng = np.random.default_rng(seed)
        starts = starts or min(max(12288 // (self.order * self.modes) ** 2, 6), 200)
        best = self.start()
        best_snr = self.snr_db(best)
        for design in progress(list(itertools.islice(self._starts(rng), starts))):
            snr_db = best_snr
            for _ in range(4):
                design = self._improve(design, 10 ** (snr_db / 10), rng)
                snr_db = self.snr_db(design)
            if snr_db < best_snr - 1e-3:
                best, best_snr = design, snr_db
        return best

    def _starts(self, rng: np.random.Generator) -> Iterator[Design]:
        """The given design; then in turn its first mode turned and scaled, and noise."""
        given = self.start()
        yield given
        labels = np.tile(given.labels[0], (self.modes, 1))
        while True:
            gains = np.exp(
                rng.normal(0, 0.2, self.modes) + 1j * rng.uniform(0, np.pi, self.modes)
            )
            yield replace(given, halves=np.outer(gains, given.halves[0]), labels=labels)
            yield replace(given, halves=gaussian(rng, *given.halves.shape), labels=labels)

    def _improve(self, design: Design, snr: float, rng: np.random.Generator) -> Design:
        design = self._move_points(design, snr)
        design = self._swap_modes(design, snr)
        costs = Bound(design, self.n).evaluate(design.points, snr)
        labels = _swap_labels(design.labels, costs.label_cost)
        return Design(
            design.halves, labels, self._choose_patterns(design.patterns, costs, rng)
        )

    def _move_points(self, design: Design, snr: float) -> Design:
        bound = Bound(design, self.n)

        def moved(values: Array) -> Design:
            return replace(
                design, halves=values.view(complex).reshape(design.halves.shape).copy()
            )

        def objective(values: Array) -> tuple[float, Array]:
            result = bound.evaluate(moved(values).points, snr)
            plus, minus = np.hsplit(result.gradient.reshape(design.labels.shape), 2)
            slope = (plus - minus).ravel().view(float) / result.value
            # The points are scaled to unit power, so growing them all changes nothing.
            power = values @ values
            slope = (slope - values * (slope @ values) / power) * np.sqrt(
                design.halves.size / power
            )
            return math.log(result.value), slope

        first = design.points[:, : self.order // 2].ravel().view(float)
        found = optimize.minimize(
            objective, first, jac=True, method="L-BFGS-B", options={"maxiter": 60}
        )
        return moved(found.x)

    def _swap_modes(self, design: Design, snr: float) -> Design:
        def value(candidate: Design) -> float:
            return Bound(candidate, self.n).evaluate(candidate.points, snr).value

        # Flipping a mode bit everywhere changes nothing, so mode 0 can stay.
        for a, b in itertools.combinations(range(1, self.modes), 2):
            order = np.arange(self.modes)
            order[[a, b]] = b, a
            other = replace(
                design, halves=design.halves[order], labels=design.labels[order]
            )
            design = min(design, other, key=value)
        return design

    def _choose_patterns(
        self, patterns: Array, costs: Evaluation, rng: np.random.Generator
    ) -> Array:
        shared, aligned = overlaps(self.candidates)
        fixed = costs.pair_cost[shared] + aligned * costs.aligned_cost[shared]
        per_bit = costs.pattern_bit_cost[shared]
        count = len(patterns)
        # Places past `count` hold the patterns that are left out.
        used, distance = np.zeros((2, *shared.shape))
        used[:count, :count], distance[:count, :count] = 1, hamming_table(count)
        terms = [(used, fixed), (distance, per_bit)]

        rows = [tuple(row) for row in self.candidates]
        current = [rows.index(tuple(row)) for row in patterns]
        current += sorted(set(range(len(rows))) - set(current))
        orders = [np.array(current)] + [rng.permutation(len(rows)) for _ in range(3)]
        results = [
            _descend(order, terms, np.ones(shared.shape, bool)) for order in orders
        ]
        return self.candidates[min(results, key=lambda result: result[0])[1][:count]]


def _swap_labels(labels: Array, cost: Array) -> Array:
    modes, order = labels.shape
    distance = np.tile(hamming_table(order), (modes, modes))
    same_mode = np.kron(np.eye(modes), np.ones((order, order))) > 0
    points = (np.argsort(labels) + order * np.arange(modes)[:, None]).ravel()
    _, points = _descend(points, [(distance, cost + cost.T)], same_mode)
    return np.argsort(points.reshape(modes, order))


def _descend(
    items: Array, terms: list[tuple[Array, Array]], allowed: Array
) -> tuple[float, Array]:
    """Swaps items between places while the sum of by_place × by_item falls."""
    items = items.copy()
    while True:
        total = 0.0
        change = np.zeros(allowed.shape)
        for by_place, by_item in terms:
            placed = by_item[np.ix_(items, items)]
            total += float(np.sum(by_place * placed))
            change += _gaps(by_place) * _gaps(placed) - 2 * _gaps(by_place @ placed)
        a, b = np.unravel_index(np.argmin(change * allowed), change.shape)
        if not allowed[a, b] or change[a, b] > -1e-7 * abs(total):
            return total, items
        items[[a, b]] = items[[b, a]]


def _gaps(matrix: Array) -> Array:
    diagonal = np.diag(matrix)
    return diagonal[:, None] + diagonal[None] - matrix - matrix.T
