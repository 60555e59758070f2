"""The linear least-squares problem of Lee et al. (2008), with a ridge that keeps its solution stable.

With a₀ = 1, the delay and phase errors are to first order in proportion to

    E = Σₙ (n + p/2)·aₙ(p)·cos((n + p/2)ω)        F = Σₙ aₙ(p)·sin((n + p/2)ω)

which are linear in the coefficients. The ridge (Tikhonov regularisation) pulls A towards 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.structures.allpass.design.basis import Basis, minimiser, triangle
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.errors import Nodes, Region, phasors_at
from vdfstudio.structures.allpass.response.stability import is_certified

# Always on. It keeps the errors of very easy specs above rounding noise, where they can be measured.
MIN_RIDGE = 1e-9
# Coefficients may cancel only so far that their rounding stays under 1e-6 of the error.
CANCELLATION_WEIGHT = 1e-6
# Ridges are tried upwards by this factor, and the last step is then bisected.
RIDGE_STEP = 10.0
RIDGE_BISECTIONS = 3


@dataclass(frozen=True)
class StableSolution:
    """A certified filter. `regularised` says that the plain solution had poles past the limit."""

    filter: AllpassFilter
    regularised: bool


def linear_system(basis: Basis, nodes: Nodes, kind: str, emphasis: Array | float = 1.0) -> Array:
    """The triangle of the paper's E ("delay") or F ("phase"): half the error times |A|, to first order."""
    half_p = nodes.p[:, None, None] / 2
    turned = phasors_at(nodes.omega, basis.order) * np.exp(-1j * half_p * nodes.omega[:, None])
    terms = (np.arange(basis.order + 1) + half_p) * turned.real if kind == "delay" else turned.imag
    return basis.compressed(terms[..., 1:], terms[..., 0], nodes.weights * emphasis, nodes.p)


def solve_stably(
    system: Array, basis: Basis, region: Region, radius: float, progress: Progress
) -> StableSolution:
    """The solution with the smallest ridge that is certified. A large one tends to A = 1, which always is."""

    cancellation = np.kron(CANCELLATION_WEIGHT * basis.cancellation, np.eye(basis.order))

    def attempt(ridge: float) -> AllpassFilter | None:
        progress.check()
        damping = np.pad(cancellation + ridge * np.eye(basis.size), ((0, 0), (0, 1)))
        filter = basis.filter(minimiser(triangle(system, damping)))
        return filter if is_certified(filter, (region.low, region.high), radius) else None

    ridge = MIN_RIDGE
    while (filter := attempt(ridge)) is None:
        ridge *= RIDGE_STEP
    if ridge == MIN_RIDGE:
        return StableSolution(filter, regularised=False)
    step = RIDGE_STEP
    for _ in range(RIDGE_BISECTIONS):
        step = np.sqrt(step)
        if (weaker := attempt(ridge / step)) is not None:
            filter, ridge = weaker, ridge / step
    return StableSolution(filter, regularised=True)


def starting_design(
    basis: Basis, region: Region, radius: float, progress: Progress, shrinkage: float = 0.0
) -> StableSolution:
    """A stable filter near the exact optima. `shrinkage` is a ridge on the coefficients themselves."""
    nodes = region.gauss_nodes(2 * basis.order + 10, basis.degree + 4)
    blocks = [linear_system(basis, nodes, "delay"), linear_system(basis, nodes, "phase")]
    if shrinkage:
        blocks.append(np.pad(shrinkage * np.kron(basis.to_powers, np.diag(basis.taper)), ((0, 0), (0, 1))))
    return solve_stably(triangle(*blocks), basis, region, radius, progress)
