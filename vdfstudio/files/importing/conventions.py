"""Temporary: the conventions by structure."""

from typing import Any

from vdfstudio.core.importing import ImportConvention
from vdfstudio.structures.allpass.importing import AllpassConvention
from vdfstudio.structures.farrow.importing import FarrowConvention
from vdfstudio.structures.frm.importing import FrmConvention

CONVENTIONS: dict[str, ImportConvention[Any, Any]] = {
    "farrow": FarrowConvention(),
    "allpass": AllpassConvention(),
    "frm": FrmConvention(),
}
