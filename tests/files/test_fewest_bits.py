"""With minimize = "bits", the spec's `bits` is only a ceiling, and words are as narrow as was found."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import vdfstudio
from tests.files.samples import FIXTURES, STRUCTURES
from vdfstudio.core.outcome import Remarks
from vdfstudio.files.export import export_files
from vdfstudio.files.report.tables import coefficient_tables


@cache
def saved(structure):
    """Saved by the first release, each under a ceiling of 20 bits."""
    return vdfstudio.load_project(FIXTURES / "version-1-fewest-bits.vdf").designs[STRUCTURES.index(structure)]


def needed_bits(design):
    """The fraction bits and the width, by trying each in turn."""
    values = np.concatenate([row.values for row in design.discrete.rows])
    fraction = next(bits for bits in range(20) if not (values * 2**bits % 1).any())
    whole = next(bits for bits in range(8) if -(2**bits) <= values.min() and values.max() < 2**bits)
    return fraction, 1 + whole + fraction


def assert_narrow(design):
    fraction, width = needed_bits(design)
    (mif,), (table,) = (export_files(design, format).values() for format in ("mif", "json"))
    assert f"WIDTH = {width};" in mif
    assert json.loads(table)["fraction_bits"] == fraction
    assert f"Words of {width} bits, {fraction} of them" in coefficient_tables(design)[0].caption


@pytest.mark.parametrize("structure", STRUCTURES)
def test_a_project_of_the_first_release(structure):
    assert_narrow(saved(structure))


@pytest.mark.parametrize("structure", STRUCTURES)
def test_a_new_design_before_and_after_it_is_saved(structure, tmp_path):
    design = vdfstudio.quantize(saved(structure), bits=20, minimize="bits", method="round")
    assert_narrow(design)
    vdfstudio.save_project(tmp_path / "new.vdf", [design])
    assert_narrow(vdfstudio.load_project(tmp_path / "new.vdf").designs[0])


@pytest.mark.parametrize("structure", STRUCTURES)
def test_an_export_that_is_read_back(structure, tmp_path):
    (path,) = vdfstudio.export(saved(structure), "mif", tmp_path)
    design = vdfstudio.import_design(path)
    assert design.discrete == saved(structure).discrete
    assert_narrow(design)


def test_details_that_claim_too_few_bits_lose_no_bit():
    assert_narrow(replace(saved("farrow"), discrete_remarks=Remarks(details={"bits": 1})))
