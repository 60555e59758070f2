"""The keys of a Farrow spec's `[task]`: tunable filters and delays, in hertz and decibels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from vdfstudio.core.errors import InputError
from vdfstudio.core.spec import Range
from vdfstudio.core.table import FREQUENCY, REQUIRED, key, presentation
from vdfstudio.core.task import Task, agrees
from vdfstudio.polynomial.filter import SEGMENT_COUNTS

_EDGES, _CENTRED = ("low-pass", "high-pass"), ("band-pass", "band-stop")
_TUNABLE, _DELAYS = (*_EDGES, *_CENTRED), ("delay", "symbol-timing")
HALF_SAMPLE = [-0.5, 0.5]
# Edges that travel this many transition widths need about six subfilters; further, segments are cheaper.
MAX_TRAVEL_IN_ONE_PIECE = 0.75
TRAVEL_OF_A_SEGMENT = 0.4  # about four subfilters


def _key(kinds: tuple[str, ...], label: str, description: str, unit: str = "", **bounds: float) -> Any:
    return key(None, label, description, unit=unit, only_with={"kind": kinds}, **bounds)  # type: ignore[arg-type]


class FarrowTask(Task):
    """Each kind takes only its own keys, and needs them all."""

    spec_key_names = ("tuning", "delay", "delay_offset", "band", "peak_limit_db")

    kind: Literal["low-pass", "high-pass", "band-pass", "band-stop", "delay", "symbol-timing"] = key(
        REQUIRED, "Task", "What the filter is for. It sets the range of δ, the bands and the limits."
    )
    cutoff: Range | None = _key(
        _EDGES,
        "Cutoff",
        "Low- and high-pass: the lowest and highest passband edge. A wider range costs subfilters or segments.",
        FREQUENCY,
    )
    centre: Range | None = _key(
        _CENTRED,
        "Centre",
        "Band-pass and band-stop: the lowest and highest centre. A wider range costs subfilters or segments.",
        FREQUENCY,
    )
    width: float | None = _key(
        _CENTRED, "Width", "Of the band that is passed or stopped, without its transitions.", FREQUENCY, gt=0
    )
    transition: float | None = _key(
        _TUNABLE,
        "Transition",
        "From a passband's edge to a stopband's. Wider takes fewer taps.",
        FREQUENCY,
        gt=0,
    )
    ripple_db: float | None = _key(
        _TUNABLE, "Ripple", "In the passband, peak to peak. More takes fewer taps.", "dB p-p", ge=1e-9, le=20
    )
    attenuation_db: float | None = _key(
        _TUNABLE, "Attenuation", "In the stopband. More takes more taps.", "dB", gt=0, le=300
    )
    bandwidth: float | None = _key(
        ("delay",),
        "Bandwidth",
        "Delay: the highest frequency of the signal. More takes more taps.",
        FREQUENCY,
        gt=0,
    )
    samples_per_symbol: float | None = _key(
        ("symbol-timing",),
        "Samples a symbol",
        "Symbol timing: at the input. More take fewer taps.",
        gt=1,
        le=1024,
    )
    roll_off: float | None = _key(
        ("symbol-timing",),
        "Roll-off",
        "Symbol timing: the pulse's excess bandwidth. More takes more taps.",
        ge=0,
        le=1,
    )
    accuracy_db: float | None = _key(
        _DELAYS,
        "Accuracy",
        "Delay and symbol timing: the largest error at any frequency and delay. Lower takes a larger filter.",
        "dB",
        ge=-300,
        lt=0,
    )

    @field_validator("accuracy_db", mode="before")
    @classmethod
    def _below_the_signal(cls, level: Any) -> Any:
        """People say both "60 dB" and "−60 dB", and mean the same."""
        return -abs(level) if isinstance(level, int | float) and level else level

    @model_validator(mode="after")
    def _check_keys_of_kind(self) -> Self:
        for name, info in type(self).model_fields.items():
            if only_with := presentation(info).only_with:
                is_wanted, is_given = self.kind in only_with["kind"], getattr(self, name) is not None
                if is_wanted and not is_given:
                    raise InputError(f"is missing; a {self.kind} task needs it", name)
                if is_given and not is_wanted:
                    raise InputError(f"is not a key of a {self.kind} task; remove it", name)
        return self

    def spec_keys(self, sample_rate: float | None) -> dict[str, Any]:
        nyquist = sample_rate / 2 if sample_rate else 1.0
        if self.kind in _DELAYS:
            band = _band(0.0, self._highest_frequency(nyquist), gain=1.0)
            keys = {"tuning": HALF_SAMPLE, "delay": None, "delay_offset": HALF_SAMPLE}
            return keys | {"band": [band], "peak_limit_db": self.accuracy_db}
        edges = self._edges(nyquist)
        passes = self.kind in ("low-pass", "band-stop")  # the band at zero frequency
        levels = (
            {"gain": 0.0, "attenuation_db": self.attenuation_db},
            {"gain": 1.0, "ripple_db": self.ripple_db},
        )
        bands = [
            _band(low, high, **levels[passes == (index % 2 == 0)])
            for index, (low, high) in enumerate(zip(edges[::2], edges[1::2], strict=True))
        ]
        return {"tuning": list(self._travel), "band": bands, "peak_limit_db": None}

    def suggested_keys(self, table: Mapping[str, Any]) -> dict[str, Any]:
        if self.transition is None:
            return {}
        travel = (self._travel[1] - self._travel[0]) / self.transition
        discrete = table.get("discrete")
        is_multiplierless = isinstance(discrete, Mapping) and discrete.get("minimize") == "adders"
        if travel <= MAX_TRAVEL_IN_ONE_PIECE or is_multiplierless or table.get("variable") == "raw":
            return {"segments": 1}
        return {"segments": int(min(2 ** np.ceil(np.log2(travel / TRAVEL_OF_A_SEGMENT)), max(SEGMENT_COUNTS)))}

    def fitted_to(self, table: Mapping[str, Any]) -> Self | None:
        rate = table.get("sample_rate")
        try:
            task = self.replace(**self._numbers_of(table, rate / 2 if rate else 1.0))
            keys = task.spec_keys(rate)
        except (InputError, LookupError, TypeError, ValueError):  # the table is as typed, and may be anything
            return None
        return task if agrees(table["band"], keys["band"]) else None

    @property
    def _travel(self) -> tuple[float, float]:
        return self.cutoff or self.centre or (0.0, 0.0)

    def _highest_frequency(self, nyquist: float) -> float:
        if self.bandwidth is not None:
            if self.bandwidth >= nyquist:
                raise InputError(f"is {self.bandwidth:g}; keep it below Nyquist ({nyquist:g})", "bandwidth")
            return self.bandwidth
        excess, samples = 1 + (self.roll_off or 0.0), self.samples_per_symbol or 1.0
        if samples <= excess:
            raise InputError(
                f"is {samples:g}, so the signal reaches Nyquist; make it more than 1 + roll_off ({excess:g})",
                "samples_per_symbol",
            )
        return nyquist * excess / samples

    def _edges(self, nyquist: float) -> list[Any]:
        """Every band edge from 0 to Nyquist. The inner ones are laws, at fixed offsets from the tuning."""
        transition, half = self.transition or 0.0, (self.width or 0.0) / 2
        offsets = {"low-pass": [0.0, transition], "high-pass": [-transition, 0.0]}.get(
            self.kind, [-half - transition, -half, half, half + transition]
        )
        (lowest, highest), name = self._travel, "cutoff" if self.kind in _EDGES else "centre"
        if lowest + offsets[0] <= 0:
            raise InputError(
                f"starts at {lowest:g}, which leaves no band below it; start above {0.0 - offsets[0]:g}", name
            )
        if highest + offsets[-1] >= nyquist:
            advice = (
                f"end below {nyquist - offsets[-1]:g}" if nyquist != 1 or highest < 1 else "give sample_rate"
            )
            raise InputError(
                f"ends at {highest:g}, which leaves no band below Nyquist ({nyquist:g}); {advice}", name
            )
        return [0.0, *([_tidy(lowest + offset), _tidy(highest + offset)] for offset in offsets), nyquist]

    def _numbers_of(self, table: Mapping[str, Any], nyquist: float) -> dict[str, Any]:
        """The task's numbers, if the table's bands are of its kind."""
        bands, accuracy = table["band"], {"accuracy_db": table.get("peak_limit_db")}
        if self.kind == "delay":
            return accuracy | {"bandwidth": bands[0]["high"]}
        if self.kind == "symbol-timing":
            return accuracy | {
                "roll_off": _tidy(bands[0]["high"] / nyquist * (self.samples_per_symbol or 1) - 1)
            }
        below, middle = np.array(bands[0]["high"], float), np.array(bands[1]["low"], float)
        numbers: dict[str, Any] = {"transition": _tidy(middle[0] - below[0])}
        numbers |= {
            name: band[name] for band in bands for name in ("ripple_db", "attenuation_db") if name in band
        }
        if self.kind in _EDGES:
            return numbers | {"cutoff": (below if self.kind == "low-pass" else middle).tolist()}
        top = np.array(bands[1]["high"], float)
        return numbers | {
            "centre": [_tidy(end) for end in (middle + top) / 2],
            "width": _tidy(top[0] - middle[0]),
        }


def _band(low: Any, high: Any, **levels: float | None) -> dict[str, Any]:
    return {"low": low, "high": high, "weight": 1.0, **levels}


def _tidy(value: float) -> float:
    """Without the round-off of a sum, so that 0.1 + 0.2 reads 0.3 in the band table."""
    return float(f"{value:.12g}")
