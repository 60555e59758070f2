"""Whether the core meets the spec, which its filter alone does not settle: its words are short.

Two things are measured. The filter is measured again with its variable off by half a step of `tune`, each way,
and must still meet the spec's limits. The rounding noise of the bit-true model, against a full-scale sine, must
be below the smallest error that a band allows.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Protocol

import numpy as np

from vdfstudio.core.datapath import Datapath
from vdfstudio.core.design import Design
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.table import upper_bound
from vdfstudio.core.units import amplitude_of, decibel_text
from vdfstudio.fixedpoint.formats import TuneFormat, WordFormat
from vdfstudio.numerics.bisection import least_passing

POSITIONS = np.linspace(0, 1, 9)  # at which the bands' tolerances are read
GUESSED_EXTRA_BITS = 4  # of tune, beyond the error allowed: a sign, a whole bit, and two for the margin
NOISE_MARGIN = 1.15  # on a suggested width, since the noise only roughly halves with each bit


class Measurable(Protocol):
    """What the verdict needs of a core."""

    @property
    def spec(self) -> HardwareSpec: ...
    @property
    def datapath(self) -> Datapath: ...
    @property
    def tune(self) -> TuneFormat | None: ...
    @property
    def output(self) -> WordFormat: ...
    @property
    def rms_error(self) -> float: ...


@dataclass(frozen=True)
class CoreVerdict:
    """`widths` are the keys of `[hardware]` with which it would pass; empty if it does, or if none would."""

    passes: bool
    text: str
    widths: Mapping[str, int] = field(default_factory=dict)


def judge_core(design: Design, core: Measurable) -> CoreVerdict | None:
    """The core's own verdict, or None where the spec limits no error."""
    if not design.meets_spec:
        return CoreVerdict(False, "The core misses the spec, since its filter does.")
    misses_at = cache(partial(_tuning_misses, design, core.datapath))
    tuning = misses_at(core.spec.tune_bits)
    allowed = _smallest_allowed_error(design, has_limits=tuning is not None)
    if allowed is None:
        return None
    faults, widths = [], {}
    if tuning:
        faults.append(f"with {core.spec.tune_bits} bits of tune, {' and '.join(tuning)}")
        wider = _wider(core.spec, "tune_bits")
        widths["tune_bits"] = least_passing(lambda bits: not misses_at(bits), wider, _guess(allowed, wider))
    if (noise := math.sqrt(2) * core.rms_error * core.output.step) > allowed:
        levels = f"{decibel_text(noise)}, above the {decibel_text(allowed)} allowed"
        faults.append(f"with {core.spec.output_bits} bits of output, the rounding noise is {levels}")
        enough = core.spec.output_bits + math.ceil(math.log2(NOISE_MARGIN * noise / allowed))
        widths["output_bits"] = enough if enough in _wider(core.spec, "output_bits") else None
    if not faults:
        return CoreVerdict(True, "The core meets the spec.")
    found = {key: bits for key, bits in widths.items() if bits}
    if len(found) < len(widths):
        return CoreVerdict(False, f"The core misses the spec: {'; '.join(faults)}. Design with more margin.")
    remedy = " and ".join(f"{key} to {bits}" for key, bits in found.items())
    return CoreVerdict(False, f"The core misses the spec: {'; '.join(faults)}. Raise {remedy}.", found)


def _tuning_misses(design: Design, datapath: Datapath, tune_bits: int) -> list[str] | None:
    """A clause for each limit that is missed with this tune. None where no limit depends on the tuning."""
    if datapath.detuned_metrics is None or datapath.variable_range is None or not design.spec.limits():
        return None
    tune, (low, high) = TuneFormat.covering(*datapath.variable_range, tune_bits), datapath.variable_range
    metrics = datapath.detuned_metrics(max(tune.step / 2, tune.ends[0] - low, high - tune.ends[1]))
    is_limited = metrics.keys() & design.spec.limits().keys()
    return design.structure.missed_limits(design.spec, metrics) if is_limited else None


def _smallest_allowed_error(design: Design, has_limits: bool) -> float | None:
    """As an amplitude. Where only the delay or the phase is limited, it is the filter's own peak error."""
    deviations = [band.deviation for at in POSITIONS for band in design.spec.bands_at(at) if band.deviation]
    if deviations or not has_limits:
        return min(deviations, default=None)
    return amplitude_of(design.structure.peak_error_db(design.spec, design.delivered, design.metrics))


def _wider(spec: HardwareSpec, key: str) -> range:
    return range(getattr(spec, key) + 1, int(upper_bound(HardwareSpec.model_fields[key])) + 1)


def _guess(allowed: float, widths: range) -> int | None:
    """Where to start the search for a width of tune."""
    return min(widths, key=lambda bits: abs(bits - GUESSED_EXTRA_BITS + math.log2(allowed)), default=None)
