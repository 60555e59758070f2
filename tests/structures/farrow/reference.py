"""Specs for the Farrow tests, and a brute-force measure that shares no code with the package."""

import numpy as np
from numpy.polynomial import legendre, polynomial

from vdfstudio.workflow.designing import design
from vdfstudio.workflow.registry import make_spec

HALF_SAMPLE = [-0.5, 0.5]
DELAY = {"taps": 12, "subfilters": 4, "delay_offset": HALF_SAMPLE, "band": [{"low": 0, "high": 0.75}]}
LOW_PASS = {
    "taps": 13,
    "subfilters": 3,
    "delay": 5,
    "band": [{"low": 0, "high": [0.2, 0.3]}, {"low": [0.5, 0.6], "high": 1, "gain": 0}],
}
# One gap is much wider than the other, so the unconstrained optimum has a large gain in it.
UNEQUAL_GAPS = {
    "taps": 31,
    "subfilters": 3,
    "delay_offset": HALF_SAMPLE,
    "band": [
        {"low": 0, "high": 0.3, "gain": 0},
        {"low": 0.38, "high": 0.5},
        {"low": 0.85, "high": 1, "gain": 0},
    ],
}


def farrow_spec(base=DELAY, **changes):
    return make_spec({"structure": "farrow", "tuning": [0, 1], **base, **changes})


def designed(base=DELAY, **changes):
    return design(farrow_spec(base, **changes))


def law(value, position):
    points = np.atleast_1d(value)
    return polynomial.polyval(
        position, polynomial.polyfit(np.linspace(0, 1, len(points)), points, len(points) - 1)
    )


def variable(spec, position):
    low, high = spec.tuning
    return low + (high - low) * position if spec.variable == "raw" else 2 * position - 1


def band_at(spec, band, taps, along, position):
    """Frequencies in radians, the ideal response, the weight and the width, at one position."""
    low, high = (np.pi * law(edge, position) / spec.nyquist for edge in (band.low, band.high))
    omega = low + (high - low) * along
    delay = (
        (taps - 1) / 2 + law(spec.delay_offset or 0, position)
        if spec.delay is None
        else law(spec.delay, position)
    )
    return omega, law(band.gain, position) * np.exp(-1j * omega * delay), law(band.weight, position), high - low


def powers_at(spec, subfilters, position):
    """What multiplies each row of the coefficients, by the manual's rule for segments."""
    count, u = spec.segments, variable(spec, position)
    segment = min(int(count * position), count - 1)
    local = u if count == 1 else count * (u + 1) - 2 * segment - 1
    return np.kron(np.eye(count)[segment], local ** np.arange(subfilters))


def response_at(spec, filter, omega, position):
    taps = (
        filter.gain * powers_at(spec, len(filter.coefficients) // spec.segments, position) @ filter.coefficients
    )
    return np.polyval(taps[::-1], np.exp(-1j * omega))


def crowded(count):
    return np.sin(np.linspace(0, np.pi / 2, count)) ** 2


def in_each_segment(spec, positions):
    return ((np.arange(spec.segments)[:, None] + positions * (1 - 1e-12)) / spec.segments).ravel()


def band_figures(spec, filter):
    """Each tolerance's figure by the manual's definitions, under the key of its metric."""
    figures = {}
    for number, band in enumerate(spec.band, 1):
        leak = ripple = delay = 0
        for position in in_each_segment(spec, crowded(max(101 // spec.segments, 21))):
            omega, ideal, _, _ = band_at(spec, band, filter.taps, crowded(30 * filter.taps + 100), position)
            response = response_at(spec, filter, omega, position)
            leak = max(leak, np.abs(response).max())
            if band.ripple_db:
                ratio = response / ideal
                ripple = max(ripple, np.abs((np.abs(ratio) if band.delay_tolerance else ratio) - 1).max())
                delay = max(delay, np.abs(np.angle(ratio[omega > 1e-6]) / omega[omega > 1e-6]).max())
        found = {
            "passband_ripple_db": band.ripple_db and 20 * np.log10((1 + ripple) / (1 - ripple)),
            "stopband_attenuation_db": band.attenuation_db and -20 * np.log10(leak),
            "phase_delay_error": band.delay_tolerance and delay,
        }
        figures |= {f"band[{number}].{name}": value for name, value in found.items() if value is not None}
    return figures


def assert_bands_measured_truly(result):
    expected = band_figures(result.spec, result.filter)
    assert [band.metric.key for band in result.band_results] == list(expected)
    for band in result.band_results:
        assert abs(band.value - expected[band.metric.key]) <= (
            0.03 if band.metric.is_minimum else 3e-3 * band.value
        )
    return expected


def brute_force(spec, filter):
    def response(omega, position):
        return response_at(spec, filter, omega, position)

    def error(band, along, position):
        omega, ideal, weight, width = band_at(spec, band, filter.taps, along, position)
        return weight * np.abs(response(omega, position) - ideal), width

    nodes, weights = legendre.leggauss(filter.taps + 25)
    nodes, weights = (nodes + 1) / 2, weights / 2
    along, positions = (
        crowded(30 * filter.taps + 100),
        in_each_segment(spec, crowded(max(101 // spec.segments, 21))),
    )
    areas = np.tile(weights, spec.segments) / spec.segments
    peak = max(error(band, along, position)[0].max() for band in spec.band for position in positions)
    energy = sum(
        weight * width * (weights @ values**2)
        for band in spec.band
        for position, weight in zip(in_each_segment(spec, nodes), areas, strict=True)
        for values, width in [error(band, nodes, position)]
    )
    return {
        "peak_error_db": 20 * np.log10(peak),
        "squared_error_db": 10 * np.log10(energy * np.ptp(spec.tuning)),
        "peak_gain": max(np.abs(response(np.pi * along, position)).max() for position in positions),
    }


def grid_rows(spec, along, positions):
    """The weighted error on a fixed grid as rows @ coefficients.ravel() − targets, and each row's width."""
    rows, targets, widths = [], [], []
    for band in spec.band:
        for position in positions:
            omega, ideal, weight, width = band_at(spec, band, spec.taps, along, position)
            powers = powers_at(spec, spec.subfilters, position)
            rows.append(weight * np.kron(powers, np.exp(-1j * np.outer(omega, np.arange(spec.taps)))))
            targets.append(weight * ideal)
            widths.append(np.full(len(along), width))
    return np.vstack(rows), np.concatenate(targets), np.concatenate(widths)


def assert_measured_truly(result):
    """A grid can only read a maximum low, so the reported ones must not be under it, nor far over."""
    expected, reported = brute_force(result.spec, result.filter), result.metrics
    assert -2e-3 <= reported["peak_error_db"] - expected["peak_error_db"] <= 0.03
    assert abs(reported["squared_error_db"] - expected["squared_error_db"]) <= 2e-3
    assert -1e-6 <= reported["peak_gain"] / expected["peak_gain"] - 1 <= 3e-3
    return expected
