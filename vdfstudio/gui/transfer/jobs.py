"""What the two dialogs run in child processes. It must not import Qt."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from vdfstudio.core.design import Design
from vdfstudio.core.progress import Progress
from vdfstudio.core.spec import Spec
from vdfstudio.files.export import ExportOptions, export_files
from vdfstudio.files.importing import Imported, ImportOptions, import_file, import_text
from vdfstudio.workflow.registry import STRUCTURES


def export_job(
    design: Design, format: str, options: ExportOptions, progress: Progress
) -> dict[str, str | bytes]:
    return export_files(design, format, options)


def import_job(
    source: Path | str, against: Spec | None, options: ImportOptions, progress: Progress
) -> Imported:
    """Read a file or pasted text, and hold it to the bands and limits of another design if one is given."""
    read = partial(import_file, source) if isinstance(source, Path) else partial(import_text, source)
    if against is None:
        return read(None, options)
    convention = STRUCTURES[against.structure].importing()
    own_keys = ("name", "discrete", *(convention.size_keys if convention else ()))
    against = against.replace(**dict.fromkeys(own_keys))
    told = options.replace(structure=None, tuning=None, bandwidth=None)
    if "variable" not in type(against).model_fields:
        return read(against, told)
    # The laws of a spec span any range, so the coefficients can keep the variable that they were made for.
    alone = read(None, options)
    if alone.design.structure.name == against.structure and alone.design.delivered.is_tunable:
        own = alone.design.spec.to_table()
        against = against.replace(tuning=own["tuning"], variable=own["variable"])
        told = told.replace(**{key: alone.chosen.get(key) for key in ("orientation", "powers")})
    return replace(read(against, told), chosen=alone.chosen)
