"""The names of the all-pass metrics, and how each is shown."""

from __future__ import annotations

from vdfstudio.core.metric import TERMS, Metric

PEAK_DELAY, PEAK_PHASE = "peak_delay_error", "peak_phase_error"
RMS_DELAY, RMS_PHASE = "rms_delay_error_percent", "rms_phase_error_percent"
RADIUS = "pole_radius"
PEAK_METRICS = (PEAK_DELAY, PEAK_PHASE)
# The error that each metric sums up.
KIND = {PEAK_DELAY: "delay", RMS_DELAY: "delay", PEAK_PHASE: "phase", RMS_PHASE: "phase"}

METRICS = {
    metric.key: metric
    for metric in (
        Metric(PEAK_DELAY, "Peak delay error", "The largest group delay error, in samples."),
        Metric(RMS_DELAY, "RMS delay error", "Relative to the RMS of p.", "%"),
        Metric(PEAK_PHASE, "Peak phase error", "The largest phase error.", "rad"),
        Metric(RMS_PHASE, "RMS phase error", "Relative to the RMS of pω.", "%"),
        Metric(RADIUS, "Pole radius", "The largest over the whole range of p.", digits=".4f"),
        Metric("phase_penalty", "Phase penalty", "ζ, the weight that the phase error was given.", digits=".3g"),
        Metric("bits", "Fraction bits", "The fewest that were found to meet the limits.", digits=".0f"),
        TERMS,
    )
}


def phrase(metric: str, value: float) -> str:
    """Such as "peak phase error 0.01 rad"."""
    label = METRICS[metric].label.replace("Peak", "peak").replace("Pole", "pole")
    return f"{label} {METRICS[metric].text(value)}"
