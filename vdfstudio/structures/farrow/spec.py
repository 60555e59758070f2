"""The keys of a Farrow spec."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.laws import Law, law_at, law_polynomial, law_range, lowest_point
from vdfstudio.core.spec import Band, Range, adders_refusal
from vdfstudio.core.table import REQUIRED, key
from vdfstudio.core.task import TaskSpec
from vdfstudio.core.tolerances import RELATIVE_ERROR
from vdfstudio.core.units import amplitude_of, decibels
from vdfstudio.polynomial.filter import SEGMENT_COUNTS
from vdfstudio.polynomial.keys import MAX_SUBFILTERS as MAX_SUBFILTERS
from vdfstudio.polynomial.keys import prune_key, subfilters_key, taps_key
from vdfstudio.structures.farrow.band import BandSpec
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec
from vdfstudio.structures.farrow.task import FarrowTask

MAX_TAPS = 4096  # of a filter that is only measured
MAX_DESIGNED_TAPS = 512
MAX_FIR_TAPS = 2048  # of a design with one subfilter
MAX_DESIGNED_COEFFICIENTS = 3072
MAX_BANDS = 32
EDGE_TOLERANCE = 1e-9  # of Nyquist: laws are evaluated in floating point
OPTIMIZED_CRITERIA = 'use the criterion "minimax", "peak-constrained" or "least-squares"'


class FarrowSpec(TaskSpec):
    """H(ω, δ) = Σₗ uˡ Σₙ c[l][n] e^(−jωn), which should be gain · e^(−jω·delay) in each band."""

    refused_keys: ClassVar[Mapping[str, str]] = {"bands": "write one [[band]] table for each band"}

    structure: Literal["farrow"] = key("farrow", "Structure", "The kind of filter.")
    taps: int | None = taps_key(
        "Length of each subfilter. More taps allow wider bands and sharper edges, and add delay. "
        f"A design has up to {MAX_DESIGNED_TAPS} taps and {MAX_DESIGNED_COEFFICIENTS} coefficients in a "
        f"segment; with one subfilter, {MAX_FIR_TAPS} taps.",
        MAX_TAPS,
    )
    subfilters: int | None = subfilters_key(
        "One more than the degree in δ. More follow the tuning more closely; each costs a multiplier."
    )
    segments: int = key(
        1,
        "Segments",
        "Equal parts of the range of δ, each with its own subfilters; a power of two. More need fewer "
        "subfilters, and so fewer multiplications, but more stored coefficients.",
        ge=1,
        le=SEGMENT_COUNTS[-1],
    )
    prune: bool = prune_key()
    tuning: Range = key(REQUIRED, "Range of δ", "The lowest and highest δ. Laws are spread over this range.")
    delay: Law | None = key(
        None,
        "Total delay",
        "Law: the whole delay. The error is least near the middle of the taps.",
        unit="samples",
        blank="from the offset",
    )
    delay_offset: Law | None = key(
        None,
        "Delay offset",
        "Law: the delay less (taps − 1)/2, so that it follows the size. Raising it makes the output later.",
        unit="samples",
        blank="0",
    )
    band: tuple[BandSpec, ...] = key((), "Bands", "Where the response matters.", max_length=MAX_BANDS)
    criterion: Literal["minimax", "least-squares", "peak-constrained", "lagrange"] = key(
        "minimax",
        "Criterion",
        "Least peak error; least squared error; least squared error under the limits; "
        "or Lagrange interpolation, as a baseline.",
    )
    peak_limit_db: float | None = key(
        None,
        "Peak limit",
        "The largest error allowed. Raising it allows a smaller filter.",
        unit="dB",
        blank="none",
        ge=-300,
        le=100,
    )
    gain_limit: float | None = key(
        None,
        "Gain limit",
        "The largest |H| at any frequency and δ, between bands too. Raising it may lower the error.",
        unit="×",
        blank="none",
        advanced=True,
        ge=1e-15,
        le=1e18,
    )
    variable: Literal["centred", "raw"] = key(
        "centred",
        "Variable",
        "Centred: the polynomial takes u from −1 to 1, which keeps coefficients small. Raw: it takes δ.",
        advanced=True,
    )
    symmetry: bool = key(
        True,
        "Use symmetry",
        "Mirror the taps where the spec allows it, which halves the coefficients.",
        advanced=True,
    )
    exact_impulse: bool = key(
        False,
        "Exact at whole delays",
        "Make the filter a pure delay wherever the delay is a whole number of samples. Costs some error.",
        advanced=True,
    )
    exact_dc_gain: bool = key(
        False,
        "Exact DC gain",
        "Make the gain at zero frequency exact for every δ. Costs some error.",
        advanced=True,
    )
    solver: Literal["auto", "dense", "cvxpy"] = key(
        "auto",
        "Solver",
        "The fast dense solver, cvxpy with Clarabel, or auto: dense, with cvxpy taking over if it fails.",
        advanced=True,
    )
    task: FarrowTask | None = key(None, "Task", "The job in a few numbers, in place of the bands.")
    discrete: FarrowDiscreteSpec | None = key(None, "Discrete", "Rules for discrete coefficients.")

    @property
    def tuning_range(self) -> tuple[float, float]:
        return self.tuning

    @property
    def has_tolerances(self) -> bool:
        return any(band.tolerances() for band in self.band)

    @property
    def has_delay_tolerance(self) -> bool:
        return any(band.delay_tolerance for band in self.band)

    @property
    def has_error_limit(self) -> bool:
        return self.peak_limit_db is not None or self.has_tolerances

    @property
    def peak_limit(self) -> float:
        """The largest weighted error allowed, or infinity. Tolerances are the unit of error, so give 1."""
        if self.peak_limit_db is None:
            return 1.0 if self.has_tolerances else math.inf
        return amplitude_of(self.peak_limit_db)

    def variable_at(self, position: Any) -> Any:
        return self.delta_at(position) if self.variable == "raw" else 2 * position - 1

    def delay_at(self, position: Any, taps: int) -> Any:
        """The total delay in samples, for a filter of this many taps."""
        if self.delay is not None:
            return law_at(self.delay, position)
        return (taps - 1) / 2 + law_at(self.delay_offset or 0.0, position)

    def offset_law(self, taps: int) -> Array:
        """The delay less (taps − 1)/2, as powers of 2·position − 1."""
        if self.delay is None:
            return law_polynomial(self.delay_offset or 0.0).coef
        law = law_polynomial(self.delay).coef.copy()
        law[0] -= (taps - 1) / 2
        return law

    def bands_at(self, position: float) -> tuple[Band, ...]:
        return tuple(self._band_at(index, position) for index in range(len(self.band)))

    def _band_at(self, index: int, position: float) -> Band:
        band = self.band[index]
        low, high, gain, weight = (
            float(law_at(law, position)) for law in (band.low, band.high, band.gain, band.weight)
        )
        return Band(
            low / self.nyquist,
            high / self.nyquist,
            gain,
            weight,
            None if band.low == 0 else ("band", index, "low"),
            None if band.high == self.nyquist else ("band", index, "high"),
            band.allowed_error(gain) if self.peak_limit_db is None else self.peak_limit / weight,
            band.delay_tolerance,
        )

    def limits(self) -> dict[str, float]:
        limits = {
            RELATIVE_ERROR.key: 0.0 if self.has_tolerances else None,
            "peak_error_db": self.peak_limit_db,
            "peak_gain": self.gain_limit,
        }
        return {metric: limit for metric, limit in limits.items() if limit is not None}

    def tolerances(self) -> dict[str, float]:
        return {
            metric.of_band(number).key: limit
            for number, band in enumerate(self.band, 1)
            for metric, limit in band.tolerances().items()
        }

    def with_margin(self, share: float) -> Self:
        limit = None if self.peak_limit_db is None else self.peak_limit_db + decibels(share)
        bands = tuple(band.with_margin(share) for band in self.band)
        return self.model_copy(update={"peak_limit_db": limit, "band": bands, "task": None})

    @model_validator(mode="before")
    @classmethod
    def _plain_fir_needs_no_range(cls, table: Any) -> Any:
        if isinstance(table, Mapping):
            lowered = {str(name).lower(): value for name, value in table.items()}
            if lowered.get("subfilters") == 1 and lowered.get("tuning") is None:
                return {**table, "tuning": (0.0, 1.0)}
        return table

    @model_validator(mode="after")
    def _check_keys_together(self) -> Self:
        if self.delay is not None and self.delay_offset is not None:
            raise InputError("cannot be given with delay; keep one of the two", "delay_offset")
        self._check_limits()
        self._check_segments()
        for number, band in enumerate(self.band, 1):
            self._check_band(band, f"band[{number}]")
        self._check_no_overlap()
        return self

    def _check_limits(self) -> None:
        if self.has_tolerances and self.peak_limit_db is not None:
            raise InputError(
                "cannot be given with the bands' tolerances, which are the limits; remove it or them",
                "peak_limit_db",
            )
        for number, band in enumerate(self.band if self.has_tolerances else (), 1):
            if not band.tolerances():
                name = "attenuation_db" if band.is_stopband else "ripple_db"
                raise InputError("is missing; give every band a tolerance, or none", f"band[{number}].{name}")
        if self.criterion == "peak-constrained" and not self.has_error_limit:
            raise InputError(
                "is needed by the peak-constrained criterion; give a limit, or tolerances", "peak_limit_db"
            )
        if self.prune and not self.has_error_limit:
            raise InputError("needs a limit to meet; give peak_limit_db, or each band a tolerance", "prune")
        if self.prune and self.criterion == "lagrange":
            raise InputError(f"has nothing to choose in Lagrange interpolation; {OPTIMIZED_CRITERIA}", "prune")

    def _check_segments(self) -> None:
        if self.segments not in SEGMENT_COUNTS:
            below = 1 << (self.segments.bit_length() - 1)
            raise InputError(
                f"is {self.segments}; use a power of two, such as {below} or {2 * below}", "segments"
            )
        if self.segments > 1 and self.variable == "raw":
            raise InputError('needs the centred variable; set variable = "centred", or 1 segment', "segments")
        if self.segments > 1 and self.criterion == "lagrange":
            raise InputError(f"cannot cut Lagrange's one polynomial; {OPTIMIZED_CRITERIA}", "segments")
        if self.segments > 1 and self.discrete is not None and self.discrete.minimize == "adders":
            raise adders_refusal("a core with segments", "set segments = 1")

    def _check_band(self, band: BandSpec, name: str) -> None:
        slack = EDGE_TOLERANCE * self.nyquist
        if (lowest := law_range(band.low)[0]) < -slack:
            raise InputError(f"falls to {lowest:g}; keep it at 0 or above", f"{name}.low")
        if (highest := law_range(band.high)[1]) > self.nyquist + slack:
            remedy = "lower it" if self.sample_rate else "lower it, or give sample_rate to work in Hz"
            raise InputError(f"reaches {highest:g}, past Nyquist ({self.nyquist:g}); {remedy}", f"{name}.high")
        width = law_polynomial(band.high) - law_polynomial(band.low)
        narrowest, position = lowest_point(width)
        if narrowest < -slack or -lowest_point(-width)[0] <= slack:
            raise InputError(
                f"is not above the lower edge at δ = {self.delta_at(position):.4g}; raise it or swap the two",
                f"{name}.high",
            )
        if (lightest := law_range(band.weight)[0]) <= 0:
            raise InputError(f"falls to {lightest:g}; keep it above 0", f"{name}.weight")

    def _check_no_overlap(self) -> None:
        def middle(numbered: tuple[int, BandSpec]) -> float:
            return float(law_at(numbered[1].low, 0.5) + law_at(numbered[1].high, 0.5))

        for (below, lower), (above, upper) in pairwise(sorted(enumerate(self.band, 1), key=middle)):
            gap, position = lowest_point(law_polynomial(upper.low) - law_polynomial(lower.high))
            if gap < -EDGE_TOLERANCE * self.nyquist:
                raise InputError(
                    f"overlaps band {below} by {-gap:.4g} at δ = {self.delta_at(position):.4g}; "
                    "move the edges apart",
                    f"band[{above}].low",
                )
