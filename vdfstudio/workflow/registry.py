"""The structures that the program knows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from vdfstudio.core.errors import InputError
from vdfstudio.core.spec import Spec
from vdfstudio.core.structure import Structure
from vdfstudio.core.table import suggestion
from vdfstudio.structures.allpass.structure import AllpassStructure
from vdfstudio.structures.farrow.structure import FarrowStructure
from vdfstudio.structures.frm.structure import FrmStructure
from vdfstudio.structures.resampler.structure import ResamplerStructure

_KNOWN: tuple[Structure[Any, Any], ...] = (
    FarrowStructure(),
    AllpassStructure(),
    FrmStructure(),
    ResamplerStructure(),
)
STRUCTURES = {structure.name: structure for structure in _KNOWN}


def make_spec(table: Mapping[str, Any]) -> Spec:
    """Validate a spec given as plain data.

    Args:
        table: The keys of a spec file, `structure` among them. A table such as `discrete` is a mapping, and
            `band` a list of them. Frequencies are in Hz where there is a `sample_rate`; otherwise 1 is Nyquist.

    Returns:
        The immutable spec, of its structure's own class.

    Raises:
        InputError: For the first key that is unknown, missing or out of range; `key` names it.
    """
    if not isinstance(table, Mapping):
        raise InputError("a spec must be a table of keys")
    written = next((value for name, value in table.items() if str(name).lower() == "structure"), None)
    if written is None:
        raise InputError(f"is missing; add one of {', '.join(STRUCTURES)}", "structure")
    name = str(written).strip().lower()
    if name not in STRUCTURES:
        raise InputError(f"'{written}' is not known; {suggestion(name, list(STRUCTURES))}", "structure")
    spec: Spec = STRUCTURES[name].spec_type.from_table(table)
    return spec
