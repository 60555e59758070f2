"""Matching pursuit with a beam: sums of a few nodes, each times a signed power of two, near a target vector.

Each step adds to a sum the atom a and the power s that most lower rᵀQr, where r is what is left of the target:
by s·(2·aᵀQr − s·aᵀQa). The atoms are the graph's nodes and the sum itself. The true metric P is often nearly
singular, where greedy steps would zigzag, so Q = (P⁻¹ + ρ²I)⁻¹, with ρ falling to zero as r does.
"""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array

EXPONENT_BITS = 0x7FF << 52  # of a double: masking leaves the power of two at or below its magnitude
LEVELS = np.r_[0.0, 2.0 ** np.arange(-8, 96)]  # the values of ρ² that are tried
UNUSABLE = 1e30  # the finest factor of an atom that is padding, or has rows that the column lacks
TWINS = 1e-9  # sums whose distances agree this closely are one sum, reached in another order


def finest_factors(vectors: Array) -> Array:
    """The least power of two by which each integer vector stays whole."""
    bits = np.bitwise_or.reduce(np.abs(vectors).astype(np.int64), axis=-1)
    return np.where(bits == 0, UNUSABLE, 1 / np.maximum(bits & -bits, 1))


class Pursuit:
    """One column, for several parents at once: the first axis of every array.

    Args:
        targets: Parents × rows.
        precision: P, in which a distance of 1 is worth one adder.
        atoms: Parents × atoms × rows.
        finest: For each atom, the least factor that it may take.
        width: The sums that each parent keeps.
        focus: ρ is the least at which the nearest sum's rᵀQr is at most this.
    """

    def __init__(
        self, targets: Array, precision: Array, atoms: Array, finest: Array, width: int, focus: float
    ) -> None:
        stiffnesses, self._axes = np.linalg.eigh(precision)
        self._stiffnesses = np.maximum(stiffnesses, 1e-16 * stiffnesses[-1])
        self._metrics = 1 / (1 / self._stiffnesses + LEVELS[:, None])
        self._atoms, self._finest, self._width, self._focus = atoms, finest, width, focus
        self._turned, self._targets = atoms @ self._axes, (targets @ self._axes)[:, None]
        self._parents = np.arange(len(targets))[:, None]
        # By count of terms: the sums; and for each the shorter sum that it extends, its atom and the factor.
        self.sums = [np.zeros((len(targets), 1, targets.shape[1]))]
        self.history: list[tuple[Array, Array, Array]] = []

    @property
    def itself(self) -> int:
        """The number of the atom that is the sum being extended."""
        return self._atoms.shape[1]

    def distances(self) -> Array:
        """rᵀPr of the latest sums."""
        return (self._targets - self.sums[-1] @ self._axes) ** 2 @ self._stiffnesses

    def extend(self) -> None:
        """Adds one term to the sums."""
        sums, parents = self.sums[-1], self._parents
        turned = sums @ self._axes
        rests = self._targets - turned
        is_near = rests[:, 0] ** 2 @ self._metrics.T <= self._focus
        is_near[:, -1] = True
        metric = self._metrics[is_near.argmax(axis=1), None]
        pulls = rests * metric
        overlaps, norms, finest = np.empty((3, *sums.shape[:2], self.itself + 1))
        overlaps[..., :-1], overlaps[..., -1] = (
            pulls @ self._turned.transpose(0, 2, 1),
            (pulls * turned).sum(axis=2),
        )
        norms[..., :-1], norms[..., -1] = (
            (self._turned**2 * metric).sum(axis=2)[:, None],
            (turned**2 * metric).sum(axis=2),
        )
        finest[..., :-1], finest[..., -1] = self._finest[:, None], finest_factors(sums)
        norms += 1e-40
        sizes = np.abs(overlaps)
        below = np.maximum(((sizes / norms).view(np.int64) & EXPONENT_BITS).view(float), finest)
        linear, square = 2 * below * sizes, below * below * norms
        lower = (pulls * rests).sum(axis=2)[..., None] - linear
        distances = np.stack([lower + square, lower - linear + 4 * square], axis=1).reshape(len(sums), -1)
        doubled, source, atom = np.unravel_index(self._distinct_lowest(distances), (2, *overlaps.shape[1:]))
        factors = np.copysign(below[parents, source, atom] * (1 + doubled), overlaps[parents, source, atom])
        factors[np.abs(factors) >= UNUSABLE] = 0.0
        shorter = sums[parents, source]
        added = np.where((atom == self.itself)[..., None], shorter, self._atoms[parents, atom % self.itself])
        self.sums.append(shorter + factors[..., None] * added)
        self.history.append((source, atom, factors))

    def _distinct_lowest(self, distances: Array) -> Array:
        parents, count = self._parents, min(2 * self._width, distances.shape[1])
        places = distances.argpartition(count - 1, axis=1)[:, :count]
        places = places[parents, distances[parents, places].argsort(axis=1)]
        rising = distances[parents, places]
        is_twin = np.diff(rising, axis=1, prepend=-np.inf) <= TWINS * np.abs(rising)
        return places[parents, is_twin.argsort(axis=1, kind="stable")[:, : self._width]]
