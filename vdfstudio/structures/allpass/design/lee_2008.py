"""The two methods of Lee et al. (2008): constrained least squares, and its iterative reweighting.

    minimise  Σ w·E² + ζ·Σ F²   over a uniform grid in (ω, p)

E and F are the delay and phase errors of `linearised`. The first method has w = 1. The second repeats
w ← w·max(|delay error| / γ, 1). The penalty ζ is bisected, on a logarithmic scale, to meet the phase limits.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.structures.allpass.design.basis import Basis, triangle
from vdfstudio.structures.allpass.design.goal import worst_ratio
from vdfstudio.structures.allpass.design.linearised import StableSolution, linear_system, solve_stably
from vdfstudio.structures.allpass.metrics import measure_error
from vdfstudio.structures.allpass.response.errors import Region, Response
from vdfstudio.structures.allpass.response.metric_keys import KIND
from vdfstudio.structures.allpass.spec import AllpassSpec

# The paper's grid. Past order 50 it has too few frequencies, and grows.
GRID_FREQUENCIES, GRID_TUNINGS, FREQUENCIES_PER_ORDER = 201, 51, 4
# ζ where no limit decides it: the paper's first trial, and its choice for reweighting.
USUAL_PENALTY = {"linearised": 1.0, "reweighted": 10.0}
# Below this the phase error is not small, as the linearisation assumes; above it the delay has no say.
MIN_PENALTY, MAX_PENALTY = 1e-2, 1e7
PENALTY_STEP = 10.0
# The search ends when a phase limit is met this closely, or ζ is known this closely.
LIMIT_TOLERANCE, PENALTY_TOLERANCE = 5e-4, 1e-2


class LeeMethod:
    """Solves the spec's method for any penalty ζ on the phase error."""

    def __init__(self, spec: AllpassSpec, basis: Basis, progress: Progress) -> None:
        self.spec, self.basis, self.progress = spec, basis, progress
        self.region = Region.of(spec)
        frequencies = max(GRID_FREQUENCIES, FREQUENCIES_PER_ORDER * basis.order + 1)
        self.nodes = self.region.uniform_nodes(frequencies, GRID_TUNINGS)
        self.delay_system = linear_system(basis, self.nodes, "delay")
        self.phase_system = linear_system(basis, self.nodes, "phase")

    def solve(self, penalty: float) -> StableSolution:
        solution = self._solve(self.delay_system, penalty)
        return self._reweighted(solution, penalty) if self.spec.criterion == "reweighted" else solution

    def _solve(self, delay_system: Array, penalty: float) -> StableSolution:
        system = triangle(delay_system, np.sqrt(penalty) * self.phase_system)
        return solve_stably(system, self.basis, self.region, self.spec.pole_radius_limit, self.progress)

    def _reweighted(self, solution: StableSolution, penalty: float) -> StableSolution:
        """Multiply the weights by the delay error wherever it is over γ. The flattest iterate is kept."""

        def delay_error(solution: StableSolution) -> Array:
            return np.abs(Response.on_grid(solution.filter, self.nodes.omega, self.nodes.p).error("delay"))

        error = delay_error(solution)
        threshold, emphasis = self.spec.threshold * error.max(), np.ones_like(error)
        best, lowest_peak = solution, error.max()
        for done in range(self.spec.iterations):
            self.progress.update(done / self.spec.iterations, "Reweighting")
            emphasis = emphasis * np.maximum(error / threshold, 1)
            # A common factor on both terms changes nothing, and keeps many iterations from overflowing.
            common = emphasis.mean()
            emphasis, penalty = emphasis / common, penalty / common
            solution = self._solve(linear_system(self.basis, self.nodes, "delay", emphasis), penalty)
            error = delay_error(solution)
            if error.max() < lowest_peak:
                best, lowest_peak = solution, error.max()
        return best


def design_lee_2008(spec: AllpassSpec, basis: Basis, progress: Progress) -> tuple[StableSolution, float]:
    """The filter and its ζ: the spec's own, or the least that meets the limits on the phase."""
    limits = {metric: limit for metric, limit in spec.error_limits.items() if KIND[metric] == "phase"}
    usual = USUAL_PENALTY[spec.criterion]
    if spec.phase_penalty is not None or not limits:
        penalty = spec.phase_penalty or usual
        return LeeMethod(spec, basis, progress).solve(penalty), penalty
    method = LeeMethod(spec, basis, progress.muted())
    solutions: dict[float, StableSolution] = {}

    def ratio_at(penalty: float) -> float:
        progress.update(len(solutions) / (len(solutions) + 4), "Finding the phase penalty")
        solutions[penalty] = solution = method.solve(penalty)
        return worst_ratio({m: measure_error(solution.filter, method.region, m) for m in limits}, limits)

    penalty = _least_penalty(ratio_at, usual, MIN_PENALTY if spec.criterion == "linearised" else usual)
    return solutions[penalty], penalty


def _least_penalty(ratio_at: Callable[[float], float], first: float, least: float) -> float:
    """The least ζ with a ratio of at most 1, or else the ζ with the lowest ratio."""
    ratios = {first: ratio_at(first)}
    penalty = first
    while ratios[penalty] <= 1 and penalty > least * 1.001:
        penalty /= PENALTY_STEP
        ratios[penalty] = ratio_at(penalty)
    while min(ratios.values()) > 1 and penalty < MAX_PENALTY:
        penalty *= PENALTY_STEP
        ratios[penalty] = ratio_at(penalty)
    if min(ratios.values()) > 1:
        return min(ratios, key=ratios.__getitem__)
    meeting = min(penalty for penalty, ratio in ratios.items() if ratio <= 1)
    missing = max((penalty for penalty in ratios if penalty < meeting), default=meeting)
    while meeting > missing * (1 + PENALTY_TOLERANCE) and ratios[meeting] < 1 - LIMIT_TOLERANCE:
        middle = float(np.sqrt(meeting * missing))
        ratios[middle] = ratio_at(middle)
        meeting, missing = (middle, missing) if ratios[middle] <= 1 else (meeting, middle)
    return meeting
