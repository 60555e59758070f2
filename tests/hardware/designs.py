"""Small discrete designs from closed forms and seeded noise, so that no test here depends on an optimizer."""

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.design import Design
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.workflow.registry import STRUCTURES, make_spec


def rounded(values, bits):
    return np.round(np.asarray(values, float) * 2.0**bits) / 2.0**bits


def _design(table, filter, name, hardware):
    spec = make_spec(table | {"name": name, "hardware": hardware})
    return Design(STRUCTURES[spec.structure], spec, filter, filter, imported=True)


def farrow(rows, gain=1.0, name="core", spec=None, segments=1, **hardware):
    filter = FarrowFilter(np.array(rows, float), gain, segments)
    table = {"structure": "farrow", "taps": filter.taps, "subfilters": filter.subfilters, "tuning": [0, 1]}
    return _design(table | {"segments": segments} | (spec or {}), filter, name, hardware)


def lagrange(taps=4, bits=12, **options):
    """The Lagrange interpolator whose delay is (taps − 1)/2 + u/2."""
    nodes = 2 * np.arange(taps) - (taps - 1)
    rows = rounded(np.linalg.inv(polynomial.polyvander(nodes, taps - 1)), bits)
    return farrow(rows, spec={"delay_offset": [-0.5, 0.5]}, **options)


def noise_rows(subfilters, taps, bits, seed=0):
    return rounded(np.random.default_rng(seed).uniform(-1, 1, (subfilters, taps)), bits)


def allpass(order=3, degree=3, bits=12, tuning=(-0.5, 0.5), name="core", **hardware):
    """Thiran's all-pass, with each coefficient fitted by a polynomial in p."""
    p, n = np.linspace(*tuning, 40)[:, None], np.arange(order)
    taps = np.cumprod(-(order - n) / (n + 1) * (p + n) / (p + order + n + 1), axis=1)
    rows = np.linalg.lstsq(p ** np.arange(1, degree + 1), taps)[0]
    table = {"structure": "allpass", "order": order, "degree": degree, "tuning": tuning, "bandwidth": 0.5}
    return _design(table, AllpassFilter(rounded(rows, bits)), name, hardware)


def windowed_sinc(length, cutoff, bits):
    taps = rounded(cutoff * np.sinc(cutoff * (np.arange(length) - (length - 1) / 2)) * np.hamming(length), bits)
    return (taps + taps[::-1]) / 2


def frm(factor=4, lengths=(9, 9, 5), bits=9, cutoffs=(0.5, 0.62, 0.4), name="core", **hardware):
    parts = [windowed_sinc(length, cutoff, bits) for length, cutoff in zip(lengths, cutoffs, strict=True)]
    edges = {"passband_edge": 0.55, "stopband_edge": 0.7, "passband_ripple": 0.5, "stopband_ripple": 0.5}
    return _design({"structure": "frm"} | edges, FrmFilter(factor, *parts), name, hardware)


def mirrored_rows(subfilters, taps, bits, seed=0, zeros=0.0, segments=1):
    """Rows that are even and odd in turn, with the same share of zeros in every segment."""
    rows = noise_rows(segments * subfilters, taps, bits, seed).reshape(segments, subfilters, taps) / 2
    rows *= np.random.default_rng(seed).random((subfilters, taps)) >= zeros**0.5
    return (rows + (-1.0) ** np.arange(subfilters)[:, None] * rows[..., ::-1]).reshape(-1, taps)


def random_core(seed):
    """Any structure, size, number of channels and clocks, interface and pipeline."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    hardware = {
        "channels": pick(1, 1, 2, 3, 9),
        "clocks_per_sample": pick(
            1, 2, 3, 4, *rng.integers(5, 24, 3).tolist(), int(rng.integers(24, 90)), 3000
        ),
        "pipeline": pick("none", "balanced", "balanced", "full", "dsp"),
        "input_bits": pick(5, 12, 16),
        "tune_bits": pick(3, 8, 12),
        "output_bits": pick(6, 14, 18, 24),
    }
    hardware["interface"] = pick(
        "valid", "valid", "axi-stream" if hardware["clocks_per_sample"] < 99 else "valid"
    )
    match seed % 4:
        case 0:
            return allpass(pick(1, 2, 4, 7), pick(1, 2, 3), **hardware)
        case 1:
            return frm(pick(2, 4, 10), pick((9, 9, 5), (3, 4, 8), (6, 3, 1), (11, 5, 7)), **hardware)
    size, segments = (int(rng.integers(1, 6)), int(rng.integers(1, 20)), pick(3, 9, 17)), pick(1, 1, 2, 8)
    segments = segments if size[0] > 1 else 1
    rows = mirrored_rows(*size, seed, pick(0, 0.3), segments)
    rows = pick(rows, rows, noise_rows(len(rows), *size[1:], seed))
    spec = {"variable": "raw", "tuning": pick((0, 1), (-0.3, 0.2), (1, 3))} if segments == 1 else {}
    return farrow(rows, pick(1.0, -0.25, 0.731), spec=pick({}, spec), segments=segments, **hardware)


WIDE = {"input_bits": 32, "tune_bits": 32, "output_bits": 48}
NARROW = {"input_bits": 2, "tune_bits": 3, "output_bits": 4}

CORNERS = {
    "lagrange": lambda: lagrange(gain=1.0371),
    "lagrange-odd-unpipelined": lambda: lagrange(5, pipeline="none"),
    "lagrange-multiply": lambda: lagrange(6, gain=-0.77, pipeline="full", constants="multiply"),
    "raw-off-centre": lambda: farrow(noise_rows(3, 5, 6), 0.3, spec={"variable": "raw", "tuning": [2.5, 7.3]}),
    "zero-rows-and-ends": lambda: farrow([[0] * 5, [0, 0.5, -0.75, 0, 0], [0] * 5], pipeline="full"),
    "tune-not-needed": lambda: farrow([[-0.5, -0.25], [0, 0]]),
    "one-tap": lambda: farrow([[1.0]]),
    "all-zero": lambda: farrow([[0.0, 0.0], [0.0, 0.0]]),
    "narrow": lambda: farrow(noise_rows(3, 4, 2), 1.9, **NARROW),
    "wide": lambda: farrow(noise_rows(3, 3, 32), np.pi, pipeline="full", **WIDE),
    "allpass": lambda: allpass(pipeline="full"),
    "allpass-wide-multiply": lambda: allpass(
        2, 2, 32, (0.2, 0.9), pipeline="none", constants="multiply", **WIDE
    ),
    "frm": lambda: frm(pipeline="full"),
    "frm-even-long-line": lambda: frm(70, (3, 4, 8), pipeline="none"),
}
