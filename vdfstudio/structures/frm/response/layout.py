"""The free coefficients of a filter as one vector, and the response as a function of it.

H(ω) = Mc(ω) + Ha(factor·ω)·(Ma(ω) − Mc(ω))        (Lim, 1986)
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.structures.frm.response.amplitude import mirrored, offsets

Lengths = tuple[int, int, int]


@dataclass(frozen=True)
class FrmLayout:
    """A vector holds the later half of each subfilter, from the centre outwards."""

    factor: int
    lengths: Lengths

    @cached_property
    def parts(self) -> tuple[slice, ...]:
        ends = accumulate(((length + 1) // 2 for length in self.lengths), initial=0)
        return tuple(slice(start, stop) for start, stop in pairwise(ends))

    @property
    def multipliers(self) -> int:
        return int(self.parts[-1].stop)

    @property
    def span(self) -> int:
        """The length of the overall impulse response."""
        return (self.lengths[0] - 1) * self.factor + max(self.lengths[1:])

    @cached_property
    def owner(self) -> Array:
        """The subfilter of each coefficient: 0, 1 or 2."""
        return np.repeat(np.arange(3), [part.stop - part.start for part in self.parts])

    @cached_property
    def distances(self) -> Array:
        """Each coefficient's distance from the centre, in samples."""
        shaping, mask, complement = map(offsets, self.lengths)
        return np.concatenate([shaping * self.factor, mask, complement])

    @cached_property
    def counts(self) -> Array:
        """How many taps each coefficient stands for."""
        return np.where(self.distances, 2.0, 1.0)

    def halves(self, vector: Array) -> list[Array]:
        return [vector[..., part] for part in self.parts]

    def subfilters(self, vector: Array) -> list[Array]:
        return list(map(mirrored, self.halves(vector), self.lengths))


@dataclass(frozen=True, eq=False)
class FrmPoint:
    """One filter, in the form that the optimizers work on."""

    layout: FrmLayout
    vector: Array

    @classmethod
    def of(cls, filter: FrmFilter) -> FrmPoint:
        halves = [row.values[len(row.values) // 2 :] for row in filter.rows]
        return cls(FrmLayout(filter.factor, filter.lengths), np.concatenate(halves))

    @cached_property
    def filter(self) -> FrmFilter:
        return FrmFilter(self.layout.factor, *self.layout.subfilters(self.vector))

    @property
    def impulse_response(self) -> Array:
        shaping, mask, complement = self.layout.subfilters(self.vector)
        length = max(len(mask), len(complement))
        mask, complement = centred(mask, length), centred(complement, length)
        taps = np.convolve(stretched(shaping, self.layout.factor), mask - complement)
        return taps + centred(complement, len(taps))

    def moved(self, step: Array) -> FrmPoint:
        return FrmPoint(self.layout, self.vector + step)

    def resized(self, lengths: Lengths) -> FrmPoint:
        """With outer taps dropped or zeros added. No length may change its parity."""
        layout = FrmLayout(self.layout.factor, lengths)
        vector = np.zeros(layout.multipliers)
        for new, old in zip(layout.halves(vector), self.layout.halves(self.vector), strict=True):
            new[: len(old)] = old[: len(new)]
        return FrmPoint(layout, vector)

    def swapped(self) -> FrmPoint:
        """The same response with the two branches exchanged. The shaping length must be odd."""
        shaping, mask, complement = self.layout.halves(self.vector)
        first, second, third = self.layout.lengths
        vector = np.concatenate([-shaping, complement, mask])
        vector[0] += 1.0
        return FrmPoint(FrmLayout(self.layout.factor, (first, third, second)), vector)

    def rescaled(self, scale: float) -> FrmPoint:
        """The same response with the longer mask's input scaled, and the masks' difference scaled back."""
        layout = self.layout
        if layout.lengths[1] < layout.lengths[2]:
            return self.swapped().rescaled(scale).swapped() if layout.lengths[0] % 2 else self
        shaping, mask, complement = layout.halves(self.vector)
        mask = mask / scale
        mask[: len(complement)] += complement * (1 - 1 / scale)
        return FrmPoint(layout, np.concatenate([shaping * scale, mask, complement]))


def centred(taps: Array, length: int) -> Array:
    """With zeros on both sides."""
    padded = np.zeros(length)
    margin = (length - len(taps)) // 2
    padded[margin : length - margin] = taps
    return padded


def stretched(taps: Array, factor: int) -> Array:
    spread = np.zeros((len(taps) - 1) * factor + 1)
    spread[::factor] = taps
    return spread


class Samples:
    """The subfilters' basis functions at some frequencies. Rows are frequencies, columns coefficients."""

    def __init__(self, layout: FrmLayout, omega: Array) -> None:
        self.layout, self.omega = layout, omega
        self.cosines = np.cos(np.outer(omega, layout.distances)) * layout.counts

    @cached_property
    def slopes(self) -> Array:
        """The derivative of `cosines` by frequency."""
        distances = self.layout.distances
        return np.sin(np.outer(self.omega, distances)) * (-distances * self.layout.counts)

    def amplitudes(self, vector: Array, basis: Array | None = None) -> list[Array]:
        """The three subfilters' responses. With several vectors in rows, there is a row for each."""
        basis = self.cosines if basis is None else basis
        return [vector[..., part] @ basis[:, part].T for part in self.layout.parts]

    def response(self, vector: Array) -> Array:
        shaping, mask, complement = self.amplitudes(vector)
        return complement + shaping * (mask - complement)

    def jacobian(self, vector: Array) -> Array:
        return self.cosines * sensitivities(*self.amplitudes(vector)).T[:, self.layout.owner]

    def jacobian_slope(self, vector: Array) -> Array:
        """The derivative of `jacobian` by frequency."""
        shaping, mask, complement = self.amplitudes(vector, self.slopes)
        changes = np.array([mask - complement, shaping, -shaping])
        values = sensitivities(*self.amplitudes(vector))
        return self.slopes * values.T[:, self.layout.owner] + self.cosines * changes.T[:, self.layout.owner]

    def hessian(self, weights: Array) -> Array:
        """The second derivatives of a weighted sum of the response. They pair shaping taps with mask taps."""
        shaping = self.layout.parts[0]
        signs = np.array([0.0, 1.0, -1.0])[self.layout.owner]
        upper = np.zeros((len(signs), len(signs)))
        upper[shaping] = (self.cosines[:, shaping].T * weights) @ self.cosines * signs
        return upper + upper.T


def sensitivities(shaping: Array, mask: Array, complement: Array) -> Array:
    """How much the response changes with each subfilter's response: equation 3 of Lim et al. (2007)."""
    return np.array([mask - complement, shaping, 1 - shaping])
