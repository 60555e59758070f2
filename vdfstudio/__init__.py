"""VDF Studio: design variable digital filters, make them multiplierless and export them.

The names here are the public API, described in docs/api.md; every submodule is internal. Each name is
imported on first use, so that the command line and worker processes load only what they need.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from vdfstudio.core.version import __version__ as __version__

if TYPE_CHECKING:
    from vdfstudio._api import design as design
    from vdfstudio._api import quantize as quantize
    from vdfstudio.core.design import Design as Design
    from vdfstudio.core.errors import CancelledError as CancelledError
    from vdfstudio.core.errors import InputError as InputError
    from vdfstudio.core.errors import VdfError as VdfError
    from vdfstudio.core.progress import Progress as Progress
    from vdfstudio.core.spec import Spec as Spec
    from vdfstudio.core.unreachable import UnreachableError as UnreachableError
    from vdfstudio.files.examples import load_example as load_example
    from vdfstudio.files.export import export as export
    from vdfstudio.files.importing import import_design as import_design
    from vdfstudio.files.project import load_project as load_project
    from vdfstudio.files.project import save_project as save_project
    from vdfstudio.files.report import write_report as write_report
    from vdfstudio.files.signals.applying import apply_file as apply_file
    from vdfstudio.files.spec_file import load_spec as load_spec
    from vdfstudio.files.sweep_file import save_sweep as save_sweep
    from vdfstudio.structures.frm.response.word_lengths import analyse_word_lengths as analyse_word_lengths
    from vdfstudio.workflow.comparing import comparison_table as comparison_table
    from vdfstudio.workflow.hardware import build_core as build_core
    from vdfstudio.workflow.registry import make_spec as make_spec
    from vdfstudio.workflow.streaming import Resampler as Resampler
    from vdfstudio.workflow.streaming import Stream as Stream
    from vdfstudio.workflow.sweeps.running import sweep as sweep
    from vdfstudio.workflow.synthesis import synthesize as synthesize

_HOMES = {
    "design": "_api",
    "quantize": "_api",
    "Design": "core.design",
    "CancelledError": "core.errors",
    "InputError": "core.errors",
    "UnreachableError": "core.unreachable",
    "VdfError": "core.errors",
    "Progress": "core.progress",
    "Spec": "core.spec",
    "load_example": "files.examples",
    "export": "files.export",
    "import_design": "files.importing",
    "load_project": "files.project",
    "save_project": "files.project",
    "write_report": "files.report",
    "apply_file": "files.signals.applying",
    "load_spec": "files.spec_file",
    "save_sweep": "files.sweep_file",
    "analyse_word_lengths": "structures.frm.response.word_lengths",
    "comparison_table": "workflow.comparing",
    "build_core": "workflow.hardware",
    "make_spec": "workflow.registry",
    "Resampler": "workflow.streaming",
    "Stream": "workflow.streaming",
    "sweep": "workflow.sweeps.running",
    "synthesize": "workflow.synthesis",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'vdfstudio' has no attribute '{name}'")
    return getattr(importlib.import_module(f"vdfstudio.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
