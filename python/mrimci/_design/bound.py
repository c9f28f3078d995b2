# SPDX-License-Identifier: GPL-3.0-or-later
"""MRIM's union bound and its gradient, in a form quick enough to minimise.

Position i of the two clusters carries one symbol of each, and nothing else touches
those two carriers. So an error event's integrand is a product over positions, of one
factor where both patterns are lit and another where only one is. Symbols that an event
moves to another slot are taken to have half their bits wrong.
"""

from dataclasses import dataclass

import numpy as np

from .._checks import Array
from .._schemes import counting_bits
from ..theory._bound import craig_nodes


def hamming_table(count: int) -> Array:
    bits = counting_bits(count.bit_length() - 1).astype(float)
    return bits @ (1 - bits.T) + (1 - bits) @ bits.T


@dataclass
class Design:
    """Point i + M/2 of a mode is the negative of point i, which halves detection."""

    halves: Array  # [mode, M/2]
    labels: Array  # [mode, M]
    patterns: Array  # [pattern, k] lit positions, rising

    @property
    def points(self) -> Array:
        """Scaled so that a lit carrier has unit mean power."""
        both = np.hstack([self.halves, -self.halves])
        return both / np.sqrt(np.mean(np.abs(both) ** 2))


def overlaps(patterns: Array) -> tuple[Array, Array]:
    """Per pair of patterns: the positions they share, and those in the same slot."""
    lit = np.zeros((len(patterns), patterns.max() + 1), int)
    np.put_along_axis(lit, patterns, 1, axis=1)
    return lit @ lit.T, np.sum(patterns[:, None] == patterns[None], axis=2)


class Bound:
    """For designs with the labels and patterns of `design`, and any points."""

    def __init__(self, design: Design, n: int) -> None:
        self.modes, self.order = design.labels.shape
        count, self.k = design.patterns.shape
        self.boost = n / self.k
        self.label_bits = np.log2(self.order)
        bits = np.log2(count * self.modes**2) + 2 * self.k * self.label_bits
        self.scale = 1 / (bits * count * self.modes**2)
        self._classify_point_pairs(design.labels)

        shared, aligned = (part.ravel() for part in overlaps(design.patterns))
        weights = [None, aligned, hamming_table(count).ravel()]
        self.pairs, self.aligned, self.pattern_errors = (
            np.bincount(shared, weight, self.k + 1) for weight in weights
        )
        mode_errors = hamming_table(self.modes).ravel()
        self.mode_errors = mode_errors[:, None] + mode_errors[None]

    def _classify_point_pairs(self, labels: Array) -> None:
        """Pairs that differ only by order or by sign have the same distances."""
        size = labels.size
        a, b = np.divmod(np.arange(size * size), size)
        minus_a, minus_b = a ^ self.order // 2, b ^ self.order // 2
        twins = [(a, b), (b, a), (minus_a, minus_b), (minus_b, minus_a)]
        keys = np.min([p * size + q for p, q in twins], axis=0)
        chosen, self.pair_class = np.unique(
            np.where(a == b, 0, keys), return_inverse=True
        )
        self.first, self.second = np.divmod(chosen, size)
        self.mode_pair = a // self.order * self.modes + b // self.order
        wrong = hamming_table(self.order)[labels.flat[a], labels.flat[b]]
        self.members, self.wrong = np.zeros((2, self.modes**2, len(chosen)))
        np.add.at(self.members, (self.mode_pair, self.pair_class), 1 / self.order)
        np.add.at(self.wrong, (self.mode_pair, self.pair_class), wrong / self.order)

    def evaluate(self, points: Array, snr: float) -> "Evaluation":
        result = Evaluation(self, points.ravel())
        for node, weight in zip(*craig_nodes(3)):
            result.add_node(node * snr * self.boost / 4, weight * self.scale)
        return result


class Evaluation:
    """The bound, its gradient, and what each choice of label or pattern would cost."""

    def __init__(self, bound: Bound, points: Array) -> None:
        self.bound = bound
        self.points = points
        self.value = 0.0
        self.gradient = np.zeros_like(points)
        # Per wrong bit between two points.
        self.label_cost = np.zeros((len(points), len(points)))
        # Per pair of patterns that share so many positions.
        self.pair_cost, self.aligned_cost, self.pattern_bit_cost = np.zeros(
            (3, bound.k + 1)
        )

    def add_node(self, gain: float, weight: float) -> None:
        bound, modes, order = self.bound, self.bound.modes, self.bound.order
        steps = self.points[bound.first] - self.points[bound.second]
        both_factor, both_kernel = _kernel(steps, gain)
        one_factor, one_kernel = _kernel(self.points, gain)
        members_kernel = bound.members @ both_kernel
        both = members_kernel @ bound.members.T
        wrong = members_kernel @ bound.wrong.T
        wrong = wrong + wrong.T
        one = one_kernel.reshape(modes, order, modes, order).sum(axis=(1, 3)) / order
        moved = np.kron(one, one)

        by_both, by_wrong, by_moved = self._sum_events(both, wrong, moved, weight)
        by_kernel = bound.members.T @ (by_both @ bound.members + by_wrong @ bound.wrong)
        by_kernel += bound.wrong.T @ (by_wrong @ bound.members)
        by_steps = _kernel_gradient(steps, gain, by_kernel * both_kernel * both_factor)
        np.add.at(self.gradient, bound.first, by_steps)
        np.add.at(self.gradient, bound.second, -by_steps)

        by_moved = by_moved.reshape(modes, modes, modes, modes)
        by_one = np.einsum("acbd,cd->ab", by_moved, one) + np.einsum(
            "acbd,ab->cd", by_moved, one
        )
        by_one = np.kron(by_one, np.ones((order, order))) / order
        self.gradient += _kernel_gradient(
            self.points, gain, by_one * one_kernel * one_factor
        )
        per_bit = (by_wrong @ members_kernel)[bound.mode_pair, bound.pair_class]
        self.label_cost += per_bit.reshape(self.label_cost.shape)

    def _sum_events(
        self, both: Array, wrong: Array, moved: Array, weight: float
    ) -> Array:
        """Adds to the value, and returns its derivatives by the three arguments."""
        bound = self.bound
        slopes = np.zeros((3, *both.shape))
        for shared in range(bound.k + 1):
            rest = weight * moved ** (bound.k - shared)
            all_shared, but_one = both**shared, both ** max(shared - 1, 0)
            usual_bits = bound.mode_errors + bound.k * bound.label_bits
            self.pattern_bit_cost[shared] += np.sum(rest * all_shared)
            self.pair_cost[shared] += np.sum(rest * all_shared * usual_bits)
            self.aligned_cost[shared] += np.sum(
                rest * (wrong * but_one - bound.label_bits * all_shared)
            )

            aligned = bound.aligned[shared]
            bits = (
                bound.pattern_errors[shared]
                + bound.pairs[shared] * usual_bits
                - aligned * bound.label_bits
            )
            of_index, of_labels = (
                rest * bits * all_shared,
                rest * aligned * wrong * but_one,
            )
            self.value += float(np.sum(of_index + of_labels))
            slopes[0] += (shared * of_index + (shared - 1) * of_labels) / both
            slopes[1] += rest * aligned * but_one
            slopes[2] += (bound.k - shared) * (of_index + of_labels) / moved
        return slopes


def _kernel(values: Array, gain: float) -> tuple[Array, Array]:
    """The factor of one carrier and of both, for each pair of interleaved values."""
    factor = 1 / np.add.outer(1 + gain * values.real**2, gain * values.imag**2)
    return factor, factor * factor.T


def _kernel_gradient(values: Array, gain: float, weighted: Array) -> Array:
    return (
        -4
        * gain
        * (values.real * weighted.sum(axis=1) + 1j * values.imag * weighted.sum(axis=0))
    )
