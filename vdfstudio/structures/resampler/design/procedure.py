"""From a resampler's spec to its minimax kernel, at the size given or at the least that will do."""

from __future__ import annotations

from vdfstudio.core.metric import LOWER_BOUND
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.tolerances import ATTENUATION, RELATIVE_ERROR, RIPPLE
from vdfstudio.core.units import decibels
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.numerics.bisection import Size
from vdfstudio.polynomial.pruning.procedure import prune
from vdfstudio.polynomial.sizing import smallest_size
from vdfstudio.structures.resampler.design.size_limits import check_size, fewest_subfilters
from vdfstudio.structures.resampler.design.sizing import ResamplerPruning, ResamplerSizes
from vdfstudio.structures.resampler.filter import ResamplerFilter
from vdfstudio.structures.resampler.metrics import measure_resampler
from vdfstudio.structures.resampler.spec import ResamplerSpec

FULL_MATRIX_SHARE = 0.2  # of the progress bar, where pruning follows
SEARCH_SHARE = 0.75  # of the progress bar, where the size is chosen first


def design_resampler(spec: ResamplerSpec, progress: Progress) -> Outcome[ResamplerFilter]:
    """Raises `UnreachableError`, with the nearest miss, where the limits cannot be met."""
    check_size(spec)
    sizes = ResamplerSizes(spec)
    if spec.prune:
        full = _full_matrix(spec, sizes, progress.part(0, FULL_MATRIX_SHARE))
        return prune(ResamplerPruning(sizes), full.filter, progress.part(FULL_MATRIX_SHARE, 1))
    return _full_matrix(spec, sizes, progress)


def _full_matrix(spec: ResamplerSpec, sizes: ResamplerSizes, progress: Progress) -> Outcome[ResamplerFilter]:
    if spec.taps and spec.subfilters:
        progress.update(0, "Fitting least squares")
        problem = sizes.problem(Size(spec.taps, spec.subfilters), progress)
    else:
        problem = smallest_size(sizes, progress.part(0, SEARCH_SHARE)).problem
        progress = progress.part(SEARCH_SHARE, 1)
    result = problem.best(progress)
    details = {} if result.lower_bound is None else {LOWER_BOUND.key: decibels(result.lower_bound)}
    unfinished = "The optimizer stopped before it converged, so a slightly better filter may exist."
    outcome = Outcome(result.filter, () if result.converged else (unfinished,), details=details)
    _check_limits(spec, outcome)
    return outcome


def _check_limits(spec: ResamplerSpec, outcome: Outcome[ResamplerFilter]) -> None:
    metrics = measure_resampler(spec, outcome.filter)
    if metrics[RELATIVE_ERROR.key] <= 0:
        return
    ripple, attenuation = (metric.text(metrics[metric.key]) for metric in (RIPPLE, ATTENUATION))
    raise UnreachableError(
        f"ripple_db and attenuation_db: {spec.ripple_db:g} and {spec.attenuation_db:g} dB cannot both be met; "
        f"the best is {ripple} and {attenuation}, with {outcome.filter.size}; {_remedy(spec)}",
        outcome,
    )


def _remedy(spec: ResamplerSpec) -> str:
    if spec.subfilters and spec.subfilters < (fewest := fewest_subfilters(spec)):
        return f"this attenuation takes at least {fewest} subfilters, whatever the taps, so raise subfilters"
    if spec.taps or spec.subfilters:
        return "ease either, add taps or subfilters, or leave the size out to have it chosen"
    return "ease either, lower passband_edge, or raise stopband_edge"
