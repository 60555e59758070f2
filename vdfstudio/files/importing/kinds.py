"""Names a matrix that is no Farrow filter: complex taps, a recursive filter, or several filters."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing import names
from vdfstudio.files.importing.choosing import filters_in
from vdfstudio.files.importing.reading import COMPLEX, RECURSIVE, ChoiceNeededError, Guess, NumberBlock
from vdfstudio.files.text import shortened
from vdfstudio.numerics.delay_fit import spectrum

# Separate filters each peak near one gain, whereas a Farrow filter's subfilters differ by factors.
LIKE_GAINS = 1.25
# The DC gain of a tunable filter counts as steady while the other subfilters add less than this share.
STEADY_GAIN = 0.05
MAX_RECURSIVE_ORDER = 40  # past it, no one keeps a denominator in direct form
STABLE_RADIUS = 1 - 1e-6


def refuse_named_kinds(array: str, block: NumberBlock) -> None:
    """By the names of the array, its columns and its rows."""
    for titles in (block.header, block.labels):
        if len(titles) == 2 and names.complex_pair(titles):
            raise InputError(COMPLEX)
        if pair := names.recursive_pair(titles):
            raise InputError(f"holds {RECURSIVE} ({shortened(' and '.join(pair))}); give an FIR filter")
    if names.names_sections(array) and not (block.values.size % 5 and block.values.size % 6):
        raise _recursive("second-order sections")


def _recursive(form: str) -> InputError:
    return InputError(
        f"is needed, since the file seems to hold {RECURSIVE} ({form}); say farrow if it does not", "structure"
    )


def refuse_recursive(block: NumberBlock) -> None:
    """By the numbers alone."""
    matrix = block.matrix
    if len(matrix) > 1 and (_is_sections(matrix) or _is_sections(matrix.T)):
        raise _recursive("second-order sections")
    values = block.values
    if len(values) == 6 and values[3] == 1 and values[0] == values[2] != 0 and _is_stable(values[3:]):
        raise _recursive("a second-order section")
    for rows in (matrix, matrix.T):
        if len(rows) == 2 and rows[1, 0] == 1 and _is_stable(rows[1]):
            raise _recursive("b and a")


def doubts(array: str, block: NumberBlock) -> list[Guess]:
    """For a matrix that is no fractional delay and no polyphase table. Named separate filters are refused."""
    line, filters = filters_in(block)
    rows = np.array([one.values for one in filters.values()])
    if _has_steady_gain(rows):
        return []
    peaks = np.abs(spectrum(rows)).max(axis=1)
    are_alike = peaks.max() <= LIKE_GAINS * peaks.min()
    if are_alike and not all(map(str.isdecimal, filters)):
        prefix = f"{array}." if array and "," not in array else ""
        raise ChoiceNeededError.among(
            [prefix + name for name in filters], f"holds separate filters, one in each {line}"
        )
    sign = f"Each {line} looks like a separate filter" if are_alike else "Nothing shows what this matrix is"
    others = (
        f"one of its {line}s by number"
        if len(rows) > 2
        else f"{line} 1 or 2, if they are two filters or complex taps"
    )
    return [
        Guess(f"{sign}; it was read as a Farrow filter.", "structure"),
        Guess(f"The array to read may instead be {others}.", "array"),
    ]


def _has_steady_gain(rows: Array) -> bool:
    """At zero frequency or at Nyquist, as in a tunable low-pass or high-pass, in either order of powers."""
    for gains in np.abs(spectrum(rows)[:, [0, -1]]).T:
        peak = np.abs(spectrum(rows[[gains.argmax()]])).max()
        is_at_an_end = gains.argmax() in (0, len(rows) - 1) and gains.max() > peak / LIKE_GAINS
        # Of just two rows, a low-pass beside a high-pass would pass, so the other end must be quiet too.
        is_pair = len(rows) == 2 and np.abs(spectrum(rows)[gains.argmin(), [0, -1]]).max() > peak / 2
        if is_at_an_end and not is_pair and gains.sum() <= (1 + STEADY_GAIN) * gains.max():
            return True
    return False


def _is_stable(denominator: Array) -> bool:
    if not denominator[1:].any() or len(denominator) > MAX_RECURSIVE_ORDER + 1:
        return False
    return bool(np.abs(np.roots(denominator)).max() < STABLE_RADIUS)


def _is_sections(matrix: Array) -> bool:
    """Rows of b0 b1 b2 a0 a1 a2 with one a0, or, without a0, rows whose zeros lie on the unit circle."""
    if matrix.shape[1] == 6:
        return bool(
            matrix[0, 3] and (matrix[:, 3] == matrix[0, 3]).all() and matrix[:, 4].any() and matrix[:, 0].all()
        )
    if matrix.shape[1] != 5 or not matrix[:, 0].all() or (np.abs(matrix[:, 4]) >= 1).any():
        return False
    return bool(np.allclose(np.abs(matrix[:, 0]), np.abs(matrix[:, 2]), rtol=1e-3) and matrix[:, 3].all())
