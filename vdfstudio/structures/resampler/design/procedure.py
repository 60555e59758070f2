"""From a resampler's spec to its full-precision kernel, by least squares."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.structures.resampler.design.size_limits import check_size, estimated_taps, fewest_subfilters
from vdfstudio.structures.resampler.filter import ResamplerFilter, mirror_signs
from vdfstudio.structures.resampler.response.model import LeakModel, TonePoints
from vdfstudio.structures.resampler.spec import ResamplerSpec

LEAST_SQUARES_LENGTH = 1.5  # times the taps of an equiripple kernel


def design_resampler(spec: ResamplerSpec, progress: Progress) -> Outcome[ResamplerFilter]:
    check_size(spec)
    taps = spec.taps or round(LEAST_SQUARES_LENGTH * estimated_taps(spec))
    subfilters = spec.subfilters or fewest_subfilters(spec) + 1
    model, signs = LeakModel(spec, taps, subfilters), mirror_signs(subfilters)[:, None]
    rows, targets = model.error_rows(TonePoints.join(points for points, _ in model.quadrature()))
    rows = rows.reshape(-1, subfilters, taps)
    rows = (rows + signs * rows[..., ::-1])[..., : (taps + 1) // 2].reshape(len(rows), -1)
    half = np.linalg.lstsq(np.r_[rows.real, rows.imag], np.r_[targets, 0 * targets])[0].reshape(subfilters, -1)
    half = np.pad(half, ((0, 0), (0, taps // 2)))
    return Outcome(ResamplerFilter(half + signs * half[:, ::-1]))
