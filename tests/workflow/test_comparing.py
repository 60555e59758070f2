from dataclasses import replace

import numpy as np

from tests.hardware.designs import lagrange
from tests.signals.designs import designed, discrete
from vdfstudio.workflow.comparing import comparison_table, multipliers
from vdfstudio.workflow.hardware import build_core


def test_unlike_designs_share_rows_where_they_can():
    farrow, allpass = discrete("delay"), designed("allpass")
    table = comparison_table([farrow, allpass, lagrange(name="plain")])
    rows = {label: cells for label, *cells in table.rows}
    assert table.header[1:] == ("Delay", "All-pass delay", "plain")
    assert rows["Total delay"] == ["3 to 4 samples", "4.5 to 5.5 samples", "1 to 2 samples"]
    assert rows["Stored coefficients"] == ["16", "15", "8"]
    band = np.linspace(0, allpass.spec.bandwidth, 2001)  # by brute force, against a pure delay
    errors = [
        allpass.response(band, p) - np.exp(-1j * np.pi * band * allpass.delay(p))
        for p in np.linspace(-0.5, 0.5, 51)
    ]
    decibels = farrow.metrics["peak_error_db"], 20 * np.log10(np.abs(errors).max())
    assert rows["Peak error"] == [*(f"−{-value:.2f} dB" for value in decibels), "–"]
    assert rows["Pole radius"] == ["–", f"{allpass.metrics['pole_radius']:.4f}", "–"]


def test_the_method_the_cost_and_the_bands_figures_are_compared():
    farrow, frm = discrete("delay"), designed("frm")
    rows = {label: cells for label, *cells in comparison_table([farrow, frm, lagrange()]).rows}
    assert rows["Method"] == [f"minimax, {farrow.spec.discrete.method}", frm.spec.criterion, "imported"]
    assert rows["Non-zero coefficients"][:2] == [str(np.count_nonzero(farrow.discrete.coefficients) // 2), "24"]
    assert rows["Adders in the core"][:2] == [str(build_core(farrow).adders), "–"]
    assert rows["Multipliers in the core"][0] == "3"  # Horner's rule on four rows
    assert rows["Phase-delay error"][0].endswith("samples")
    deviation, leak = frm.metrics["passband_ripple"], frm.metrics["stopband_ripple"]
    assert rows["Passband ripple"][1] == f"{20 * np.log10((1 + deviation) / (1 - deviation)):.4g} dB p-p"
    assert rows["Stopband attenuation"][:2] == ["–", f"{-20 * np.log10(leak):.2f} dB"]


def test_empty_top_subfilters_cost_no_multiplier():
    base = designed("delay")
    padded = base.filter.with_rows([*base.filter.coefficients, np.zeros(base.filter.taps)])
    assert multipliers(replace(base, filter=padded)) == multipliers(base)


def test_no_designs_give_no_rows():
    assert comparison_table([]).rows == ()


def test_multipliers_are_the_stored_coefficients_and_the_powers():
    counts = [multipliers(designed(name)) for name in ("delay", "allpass", "frm")]
    assert counts == [4 * 4 + 3, 5 * 3 + 3, 10 + 8 + 6]
