"""Exports written by release 1.0.0, of the projects beside them. They must never be regenerated."""

import pytest

from tests.files.samples import FIXTURES, saved_design
from vdfstudio import import_design


@pytest.mark.parametrize("path", sorted((FIXTURES / "version-1-exports").iterdir()), ids=lambda path: path.name)
def test_an_export_of_release_1_imports_with_the_same_coefficients(path):
    saved, imported = saved_design(path.stem.partition("_")[0]), import_design(path)
    assert (imported.discrete, imported.spec.replace(name=None)) == (
        saved.discrete,
        saved.spec.replace(name=None),
    )
