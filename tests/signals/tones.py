"""Measures what a converter makes of a tone, with an FFT."""

import numpy as np
from scipy.signal import get_window

# Side lobes near −190 dB. The padding reads a peak between bins to 0.001 dB.
WINDOW, PADDING = ("kaiser", 24.0), 32


def measured_tone(output, frequency):
    """The gain at `frequency`, in cycles an output sample, and the largest spur, for a tone of amplitude 1.

    A real output is that of a real tone. A tone above Nyquist has no place in the output, and so no gain.
    """
    window, times = get_window(WINDOW, len(output)), np.arange(len(output))
    weights = window / window.sum() * (1 if np.iscomplexobj(output) else 2)
    tone, gain = np.exp(2j * np.pi * frequency * times), 0.0
    if abs(frequency) < 0.5:
        gain = np.sum(weights * output * tone.conj())
        output = output - (gain * tone if np.iscomplexobj(output) else (gain * tone).real)
    return abs(gain), np.abs(np.fft.fft(weights * output, PADDING * len(output))).max()
