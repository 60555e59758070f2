"""Recognises a polyphase table, and fits a Farrow filter to it.

The rows of such a table have one magnitude response, and delays that advance evenly by about a sample in all.
The step between two rows is the least-squares slope of the phase of their cross-spectrum. Each tap is then
fitted by a polynomial in the position along the table, by least squares.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.numerics.delay_fit import SPECTRUM_POINTS, spectrum

COMPARED_BAND = 0.4  # of Nyquist: the phases of even a linear interpolator are alike up to here
LIKE_MAGNITUDES = 0.2  # the RMS difference from their mean, as a share of it
SPANS = (0.3, 2.2)  # samples: half a table, kept for its symmetry, up to one that covers ±1
EVEN_STEPS = 0.1  # the largest departure from a straight line, as a share of the span
MAX_COMPARED_PHASES = 65
# A table is extrapolated by half a step at each end only where the step is small.
MIN_EXTENDED_PHASES = 8
MAX_FITTED_SUBFILTERS = 8
CLOSE_FIT = 1e-6  # −120 dB: a further subfilter would only follow the rounding of the table
LISTED_TAPS = range(2, 65)  # the row lengths that are tried on a flat list
MIN_LISTED_PHASES = 4


@dataclass(frozen=True)
class PhaseTable:
    """`rows[k]` is phase k. `span` is the delay of the last row less that of the first, in samples."""

    rows: Array
    span: float
    orientation: str = "rows"

    def spread(self) -> tuple[Array, Array]:
        """The rows, and where each lies in the tuning range, from 0 to 1.

        A mirror-symmetric table of K phases in steps of 1/K covers a whole sample. The row that it lacks at
        one end is the mirror of that at the other; or else it lacks half a step at each.
        """
        rows, count = self.rows, len(self.rows)
        is_a_step_short = abs(abs(self.span) * count / (count - 1) - 1) <= EVEN_STEPS and not self._is_closed
        if is_a_step_short:
            for whole in (np.vstack([rows, rows[0, ::-1]]), np.vstack([rows[-1, ::-1], rows])):
                if _is_mirrored(whole):
                    return whole, np.linspace(0, 1, count + 1)
            if count >= MIN_EXTENDED_PHASES and _is_mirrored(rows):
                return rows, (np.arange(count) + 0.5) / count
        return rows, np.linspace(0, 1, count)

    @property
    def _is_closed(self) -> bool:
        """Whether the last row is the first again, one tap along."""
        shifted = np.roll(self.rows[0], 1 if self.span > 0 else -1)
        return bool(np.linalg.norm(self.rows[-1] - shifted) < np.linalg.norm(self.rows[-1] - self.rows[-2]) / 2)


def _is_mirrored(rows: Array) -> bool:
    """To within half a step, which tells the three ways in which a table can lie in its range."""
    return bool(np.abs(rows - rows[::-1, ::-1]).max() < np.abs(np.diff(rows, axis=0)).max() / 2)


def find_phases(matrix: Array, orientation: str, phases: int | None) -> PhaseTable | None:
    """The table, if the numbers are one. With `phases` they must be."""
    for layout, rows in _layouts(matrix, phases):
        if orientation in ("auto", layout) or 1 in matrix.shape:
            span = _span(rows)
            if span is not None:
                return PhaseTable(rows, span, layout)
    if phases is not None:
        problem = (
            f"is {phases}, but the numbers are not that many filters with evenly rising delays; correct it"
        )
        raise InputError(problem, "phases")
    return None


def _layouts(matrix: Array, phases: int | None) -> Iterator[tuple[str, Array]]:
    if 1 not in matrix.shape:
        yield from (
            pair for pair in (("rows", matrix), ("columns", matrix.T)) if phases in (None, len(pair[1]))
        )
    elif phases is None:
        lengths = (
            taps for taps in LISTED_TAPS if matrix.size % taps == 0 and matrix.size >= taps * MIN_LISTED_PHASES
        )
        yield from (("rows", matrix.reshape(-1, taps)) for taps in lengths)
    elif phases < matrix.size:
        if matrix.size % phases == 0:
            yield "rows", matrix.reshape(phases, -1)
        # A prototype at the high rate, whose phase k has taps k, k + K, …
        yield "columns", np.pad(matrix.ravel(), (0, -matrix.size % phases)).reshape(-1, phases).T


def _span(rows: Array) -> float | None:
    picked = np.unique(np.linspace(0, len(rows) - 1, MAX_COMPARED_PHASES).round().astype(int))
    omega = np.linspace(0, np.pi, SPECTRUM_POINTS + 1)[: round(COMPARED_BAND * SPECTRUM_POINTS)]
    responses = spectrum(rows[picked])[:, : len(omega)]
    mean = np.abs(responses).mean(axis=0)
    if not np.linalg.norm(np.abs(responses) - mean, axis=1).max() < LIKE_MAGNITUDES * np.linalg.norm(mean):
        return None
    cross = responses[1:] * responses[:-1].conj()
    weights = np.abs(cross) * omega
    steps = -(weights * np.angle(cross)).sum(axis=1) / (weights @ omega)
    residue = np.abs(cross - np.abs(cross) * np.exp(-1j * np.outer(steps, omega))).sum(axis=1)
    delays = np.r_[0, steps.cumsum()]
    span = float(delays[-1])
    is_even = np.abs(delays - span * picked / picked[-1]).max() <= EVEN_STEPS * abs(span)
    is_delay = (residue <= EVEN_STEPS * np.abs(cross).sum(axis=1)).all()
    is_likely = abs(abs(span) - 0.5) < EVEN_STEPS / 2 if len(rows) == 2 else SPANS[0] <= abs(span) <= SPANS[1]
    return span if is_even and is_delay and is_likely else None


def fit_phases(rows: Array, variables: Array, subfilters: int | None) -> tuple[Array, float]:
    """The Farrow matrix, and the largest error of its response from a row's, as a share of their gain.

    Without `subfilters`, it has the fewest whose error is within twice the least. Half as many as there are
    rows are tried at most, so that the polynomials cannot swing between the rows.
    """
    most = max(min(len(rows), 4), min(len(rows) // 2 + 1, MAX_FITTED_SUBFILTERS))
    gain = np.abs(spectrum(rows[:1])).max()
    fits = []
    for count in [min(subfilters, len(rows))] if subfilters else range(2, most + 1):
        matrix = np.linalg.lstsq(polynomial.polyvander(variables, count - 1), rows)[0]
        residual = polynomial.polyval(variables, matrix).T - rows
        error = max(np.abs(spectrum(part)).max() for part in np.array_split(residual, 1 + len(rows) // 1000))
        fits.append((np.pad(matrix, ((0, (subfilters or count) - count), (0, 0))), float(error / gain)))
    allowed = max(2 * min(error for _, error in fits), CLOSE_FIT)
    return next(fit for fit in fits if fit[1] <= allowed)
