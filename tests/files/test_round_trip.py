"""Every export that can be imported reads back as the same filter."""

import tempfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files.samples import STRUCTURES, saved_design, values_of
from vdfstudio.core.errors import InputError
from vdfstudio.files.export import FORMATS, export, export_files
from vdfstudio.files.importing import import_design, import_text
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.measuring import adopt
from vdfstudio.workflow.registry import make_spec

READABLE = [
    *((name, {}) for name in FORMATS if name not in ("verilog", "vhdl", "c", "c-float", "spec", "taps")),
    *((name, {"radix": radix}) for name in ("coe", "mif") for radix in ("hex", "binary")),
    ("csv", {"values": "integer"}),
    ("csv", {"powers": "descending"}),
]
REAL = [(name, options) for name, options in READABLE if not options and not FORMATS[name].needs_integers]
TURNED = ("csv", {"orientation": "columns", "powers": "descending"})


def read_back(design, format, options):
    with tempfile.TemporaryDirectory() as folder:
        return import_design(export(design, format, folder, **options)[-1])


def tables(elements):
    shapes = st.sampled_from([(1, 1), (1, 2), (2, 1), (1, 7), (7, 1), (2, 2), (3, 5), (5, 3), (4, 4)])
    return shapes.flatmap(
        lambda shape: st.lists(elements, min_size=shape[0] * shape[1], max_size=shape[0] * shape[1]).map(
            lambda values: np.reshape(values, shape)
        )
    )


def farrow(filter, bits=None):
    spec = make_spec({"structure": "farrow", "tuning": [0, 1], "discrete": bits and {"bits": bits}})
    return adopt(spec, filter, filter if bits else None)


@pytest.mark.parametrize(("format", "options"), READABLE, ids=str)
@pytest.mark.parametrize("structure", STRUCTURES)
def test_designs_read_back_whole(structure, format, options):
    design = saved_design(structure)
    back = read_back(design, format, options)
    assert (back.discrete, back.spec) == (design.discrete, design.spec)
    assert back.metrics == pytest.approx(design.metrics, rel=1e-4)


@pytest.mark.parametrize(("format", "options"), [*READABLE, TURNED], ids=str)
@settings(max_examples=25)
@given(data=st.data(), bits=st.integers(1, 32), gain=st.sampled_from([1.0, -0.7, 1 / 3, 1024.0]))
def test_any_words_read_back(format, options, data, bits, gain):
    words = data.draw(tables(st.integers(-(2**bits), 2**bits)))
    design = farrow(FarrowFilter(words / 2**bits, gain), bits)
    assert read_back(design, format, options).discrete == design.discrete


@pytest.mark.parametrize(("format", "options"), [*REAL, TURNED], ids=str)
@settings(max_examples=25)
@given(values=tables(st.floats(-1e30, 1e30)))
def test_floats_keep_every_bit(format, options, values):
    back = read_back(farrow(FarrowFilter(values)), format, options)
    assert (back.filter, back.discrete) == (FarrowFilter(values), None)


@pytest.mark.parametrize(
    "format", ["coe", "mif", "fir2", "readmemh", "c-header", "m", "verilog-package", "vhdl-package"]
)
def test_pasted_exports_read_back_without_their_extension(format):
    design = farrow(FarrowFilter([[-3 / 16, 1 / 16, 1 / 2]], 0.9), 4)
    [text] = export_files(design, format).values()
    assert import_text(text).design.discrete == design.discrete


@pytest.mark.parametrize("structure", ["farrow", "frm"])
def test_taps_read_back_as_a_plain_filter(structure):
    design = saved_design(structure)
    taps = design.transfer(0.5 if design.delivered.is_tunable else None)[0]
    assert values_of(read_back(design, "taps", {}).filter) == [taps.tolist()]


def test_an_edit_to_an_export_counts_and_a_lost_row_is_refused(tmp_path):
    design = saved_design("farrow")
    [path] = export(design, "csv", tmp_path, values="integer")
    *lines, _ = path.read_text().splitlines()
    path.write_text("\n".join([*lines, "0," * 7 + "1"]))
    assert import_design(path).discrete.coefficients[-1].tolist() == [0] * 7 + [2.0**-11]
    path.write_text("\n".join(lines))
    with pytest.raises(InputError, match=r"bare: .*24 values in 3 rows"):
        import_design(path)
    assert import_design(path, bare=True).filter.subfilters == 3


def test_an_edited_polyphase_table_is_not_passed_off_as_the_design(tmp_path):
    [path] = export(saved_design("farrow"), "polyphase", tmp_path, phases=2)
    path.write_text(path.read_text() + "0," * 7 + "1\n")
    with pytest.raises(InputError, match="numbers have been changed"):
        import_design(path)


def test_one_coe_file_alone_is_its_subfilter(tmp_path):
    design = saved_design("farrow")
    first, *others = export(design, "coe", tmp_path)
    others[0].unlink()
    back = import_design(first)
    assert values_of(back.filter) == [design.discrete.coefficients[0].tolist()]
    assert "one of 4 files" in back.notes[0]


def test_a_spec_for_another_size_or_variable_is_refused(tmp_path):
    design = saved_design("farrow")
    [path] = export(design, "csv", tmp_path)
    with pytest.raises(InputError, match="variable runs from -1 to 1"):
        import_design(path, design.spec.replace(variable="raw"))
    with pytest.raises(InputError, match="8 taps × 4 subfilters"):
        import_design(path, design.spec.replace(taps=12))
    assert import_design(path, design.spec.replace(peak_limit_db=-90)).misses == {"peak_error_db": -90}


@pytest.mark.parametrize(("format", "options"), READABLE, ids=str)
def test_segments_and_pruned_zeros_read_back(format, options):
    words = np.array([[1, 5, 3, 0], [0, -2, 2, 0], [-1, 3, 6, 0], [0, -1, 1, 0]]) / 8
    limits = {"band": [{"low": 0, "high": 0.1}], "peak_limit_db": 0, "prune": True, "segments": 2}
    spec = make_spec({"structure": "farrow", "tuning": [0, 1], "discrete": {"bits": 3}} | limits)
    design = adopt(spec, *[FarrowFilter(words, 1.0, 2)] * 2)
    back = read_back(design, format, options)
    assert (back.discrete, back.spec) == (design.discrete, design.spec)
