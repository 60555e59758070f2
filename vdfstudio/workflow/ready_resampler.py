"""The resampler to offer someone who has only two rates."""

from __future__ import annotations

from vdfstudio.core.spec import Spec
from vdfstudio.core.units import hertz_text
from vdfstudio.workflow.registry import make_spec

RIPPLE_DB = 0.01
ATTENUATION_DB = 100.0  # under the rounding noise of 16-bit samples
AUDIO_RATES, AUDIO_BAND = (44_100, 48_000), 20_000.0
PASSBAND_SHARE = 0.45  # of any other lower rate: about that of a compact disc


def ready_resampler(input_rate: float, output_rate: float) -> Spec:
    """Its stopband starts at the lower Nyquist frequency. Raises `InputError` for rates too far apart."""
    return make_spec(
        {
            "structure": "resampler",
            "name": f"{hertz_text(input_rate)} to {hertz_text(output_rate)}",
            "input_rate": input_rate,
            "output_rate": output_rate,
            "passband_edge": _passband_edge(min(input_rate, output_rate)),
            "ripple_db": RIPPLE_DB,
            "attenuation_db": ATTENUATION_DB,
        }
    )


def described(input_rate: float, output_rate: float) -> str:
    """That resampler in a sentence."""
    edge = hertz_text(_passband_edge(min(input_rate, output_rate)))
    return (
        f"{hertz_text(input_rate)} to {hertz_text(output_rate)}: within {RIPPLE_DB:g} dB up to {edge}, with "
        f"{'aliases' if output_rate < input_rate else 'images'} {ATTENUATION_DB:g} dB down."
    )


def _passband_edge(lower_rate: float) -> float:
    return AUDIO_BAND if lower_rate in AUDIO_RATES else float(f"{PASSBAND_SHARE * lower_rate:.3g}")
