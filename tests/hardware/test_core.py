"""The bit-true model against scipy's lfilter and closed forms."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial import polynomial
from scipy.signal import lfilter

from tests.hardware import designs
from vdfstudio.core.datapath import INPUT, Datapath, DelayLine, Stage
from vdfstudio.core.errors import InputError
from vdfstudio.fixedpoint.formats import TuneFormat, WordFormat
from vdfstudio.hardware.analysis import impulse_responses
from vdfstudio.hardware.netlist import Op, Part
from vdfstudio.hardware.parallel import subexpressions
from vdfstudio.structures.allpass import circuit as allpass_circuit
from vdfstudio.workflow.hardware import build_core


def full_scale_noise(core, count):
    return np.random.default_rng(1).integers(core.input.least, core.input.most + 1, count) * core.input.step


def worst_inputs(core, response):
    most = core.input.most * core.input.step
    return np.concatenate([np.where(sign * response[::-1] > 0, most, -1.0) for sign in (1, -1)])


def unstable_allpass():
    design = designs.allpass(1, 1)
    return replace(design, discrete=design.discrete.with_rows([[2.5]]))


def tunings(core):
    return (
        np.unique(np.linspace(core.tune.low, core.tune.high, 5).round()) * core.tune.step if core.tune else [0]
    )


@pytest.mark.parametrize("corner", designs.CORNERS)
def test_worst_case_is_within_the_bound_and_needs_every_integer_bit(corner):
    design = designs.CORNERS[corner]()
    core, peak = build_core(design), 0.0
    for variable in tunings(core):
        b, a = design.discrete.transfer(variable)
        response = lfilter(b, a, np.arange(len(b) + 60 * (len(a) > 1)) == 0)
        samples = np.r_[worst_inputs(core, response), full_scale_noise(core, 200)]
        output = core.run(samples, variable) / core.output.step
        float_noise = 2.0 ** (core.output.bits - 50)
        assert (
            np.abs(output - lfilter(b, a, samples) / core.output.step).max() <= core.error_bound + float_noise
        )
        assert core.output.least <= output.min() <= output.max() <= core.output.most
        peak = max(peak, np.abs(output).max())
    assert core.error_bound <= 1.5
    assert peak > core.output.most / 2 or corner == "all-zero"


@settings(max_examples=40)
@given(
    shape=st.tuples(st.integers(2, 5), st.integers(1, 4), st.integers(2, 9), st.integers(0, 99)),
    gain=st.floats(0.01, 50),
    tuning=st.sampled_from([(0, 1), (-3, -1), (100, 900), (0, 0.001), (-0.3, 7)]),
    bits=st.tuples(st.integers(2, 24), st.integers(3, 16), st.integers(4, 30)),
    constants=st.sampled_from(["shift-add", "multiply"]),
)
def test_a_tune_that_jumps_each_sample_gives_the_polynomial(shape, gain, tuning, bits, constants):
    rows = designs.noise_rows(*shape)
    widths = dict(zip(("input_bits", "tune_bits", "output_bits"), bits, strict=True))
    spec = {"variable": "raw", "tuning": tuning}
    core = build_core(designs.farrow(rows, gain, spec=spec, constants=constants, **widths))
    samples = full_scale_noise(core, 300)
    variable = np.random.default_rng(2).integers(core.tune.low, core.tune.high + 1, 300) * core.tune.step
    wanted = gain * polynomial.polyval(variable, [lfilter(row, 1, samples) for row in rows], tensor=False)
    assert np.abs(core.run(samples, variable) - wanted).max() <= (core.error_bound + 1e-5) * core.output.step
    assert core.error_bound <= 1.5


def test_snr_is_near_that_of_the_output_rounding_alone():
    """Uniform noise has the power 1/3, and rounding to a step q adds q²/12."""
    design = designs.frm()
    core, taps = build_core(design), design.discrete.transfer(0)[0]
    ideal = 10 * np.log10(np.sum(taps**2) / 3 / (core.output.step**2 / 12))
    assert ideal - 1 < core.snr_db < ideal + 0.4


def test_frm_shortens_the_shaping_output_once_for_both_branches():
    nodes = build_core(designs.frm()).netlist
    (cut,) = [n for n, node in enumerate(nodes) if node.op is Op.SHIFT and node.block.stage_name != "masked"]
    users = {node.op for node in nodes if cut in [operand.node for operand in node.operands]}
    assert nodes[cut].block.stage_name == "shaped"
    assert {Op.DELAY} < users


def test_allpass_state_saturates_where_a_jumping_tune_makes_it_grow():
    """Stable at every p, yet p = ±0.5 in turn grows without bound. The reference is the clipped recursion."""
    design = designs.allpass(2, 2)
    filter = design.discrete.with_rows([[3.0, 0.0], [0.0, 3.0]])
    core = build_core(replace(design, discrete=filter))
    low, high = core.output.least * core.output.step, core.output.most * core.output.step
    x, y, p = np.r_[0, 0, full_scale_noise(core, 30)], np.zeros(32), np.resize([-0.5, 0.5], 32)
    for n in range(2, 32):
        _, a1, a2 = filter.denominator_at(p[n])
        y[n] = np.clip(x[n - 2] + a1 * (x[n - 1] - y[n - 1]) + a2 * (x[n] - y[n - 2]), low, high)
    assert {low, high} & set(y)
    assert core.run(x, p) == pytest.approx(y, abs=high / 1000)


def test_only_the_tuning_takes_multipliers_and_a_shift_gain_is_free():
    plain, shifted = (build_core(designs.lagrange(6, gain=gain)) for gain in (1.0, 0.25))
    assert plain.multipliers == shifted.multipliers == 5
    assert plain.adders == shifted.adders
    assert shifted.output.fraction_bits == plain.output.fraction_bits + 2


def test_mirrored_taps_are_folded():
    core = build_core(designs.farrow([np.array([3, 11, 45, 11, 3]) / 64], constants="multiply"))
    assert core.multipliers == 3


def logic_depths(nodes):
    """Adders and multipliers between the last register and each node."""
    depths = []
    for node in nodes:
        sources = [] if node.op is Op.DELAY else [n for n, _ in node.operands if not nodes[n].registered]
        is_logic = node.op in (Op.ADD, Op.SUBTRACT, Op.MULTIPLY)
        depths.append(max((depths[n] for n in sources), default=0) + is_logic)
    return depths


@pytest.mark.parametrize("make", [designs.lagrange, designs.frm])
def test_pipeline_levels_bound_the_logic_between_registers(make):
    none, balanced, full = (build_core(make(pipeline=level)) for level in ("none", "balanced", "full"))
    assert none.latency == 1 < balanced.latency < full.latency
    assert [max(logic_depths(core.clocked)) for core in (balanced, full)] == [3, 1]


def test_what_the_error_bound_has_to_spare_fits_tuning_multipliers_to_18_bits():
    """A 19-bit operand would take two 18 × 18 blocks."""
    core = build_core(designs.lagrange(3))
    assert [multiplier.wide for multiplier in core.inventory.multipliers] == [18, 18]
    assert core.error_bound <= 1.5


def test_a_feedback_loop_has_no_pipeline_register():
    nodes = build_core(designs.allpass(pipeline="full")).clocked
    loop = [node for node in nodes if node.block.part in (Part.HORNER, Part.STATE) and node.op is not Op.SHIFT]
    assert {(node.stage, node.registered) for node in loop} == {(1, False)}


def test_a_core_is_the_same_each_time_and_survives_pickling():
    first = build_core(designs.lagrange(8))
    subexpressions.share_adders.cache_clear()
    assert pickle.loads(pickle.dumps(build_core(designs.lagrange(8)))).clocked == first.clocked


@pytest.mark.parametrize(
    ("ends", "expected"),
    [((-1, 1), (10, -1024, 1024)), ((-1, 0.9), (11, -2048, 1843)), ((0, 20_000), (-4, 0, 1250))],
)
def test_tune_takes_the_finest_step_that_reaches_both_ends(ends, expected):
    assert TuneFormat.covering(*ends, 12) == TuneFormat(12, *expected)


def test_samples_are_clipped_to_the_input():
    core = build_core(designs.farrow([[1.0]], input_bits=4))
    assert core.output == WordFormat(18, 17)
    assert core.run([-7, 0.3, 1]).tolist() == [-1, 0.25, 0.875]


@pytest.mark.parametrize(
    ("samples", "variable", "key"),
    [([np.nan], 0, "samples"), ([0], None, "variable"), ([0], [0, 0], "variable")],
)
def test_bad_signals_are_refused(samples, variable, key):
    with pytest.raises(InputError) as refusal:
        build_core(designs.lagrange()).run(samples, variable)
    assert refusal.value.key == key


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: designs.farrow([[1], [1]], spec={"variable": "raw", "tuning": [1000, 1000.1]}), "add bits"),
        (lambda: designs.farrow(designs.noise_rows(4, 2000, 30)), "fewer bits or terms"),
        (lambda: designs.farrow([[1.0, 1e-300]]), "quantize to fewer bits$"),
        (lambda: designs.frm(30_000, (3, 1, 1)), "shorten the filter"),
        (unstable_allpass, "unstable"),
    ],
)
def test_what_cannot_be_built_is_refused_with_a_remedy(make, message):
    with pytest.raises(InputError, match=message):
        build_core(make())


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: designs.farrow([[1e-300], [1]]), "fewer bits$"),
        (lambda: designs.farrow([[1e-300], [1]], spec={"variable": "raw"}), 'variable = "centred"'),
    ],
)
def test_advice_names_only_keys_that_would_help(make, advice):
    with pytest.raises(InputError, match=advice):
        build_core(make())


def test_a_recursive_stage_that_rings_too_long_gets_its_structures_advice():
    pole = DelayLine("y", np.array([[1 - 2.0**-30]]), first_delay=1)
    stages = (Stage("y", "Leaky sum", (DelayLine(INPUT, np.ones((1, 1))), pole)),)
    with pytest.raises(InputError, match="away from the unit circle") as plain:
        impulse_responses(Datapath(stages), 0.0)
    with pytest.raises(InputError, match="lower this limit") as advised:
        impulse_responses(Datapath(stages, advice=allpass_circuit.ADVICE), 0.0)
    assert (plain.value.key, advised.value.key) == (None, "pole_radius_limit")
