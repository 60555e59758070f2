"""Reads coefficients made elsewhere: file → `Reading` (the numbers) → `Imported` (a measured design)."""

from vdfstudio.files.importing.imported import Imported
from vdfstudio.files.importing.importer import import_design, import_file, import_text
from vdfstudio.files.importing.options import ImportOptions

__all__ = ["ImportOptions", "Imported", "import_design", "import_file", "import_text"]
