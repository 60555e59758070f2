"""Arrays in source code. The code is parsed and its constant expressions are computed; it is never run.

text → `tokens` → `preprocessor` → a language's reader → `Scope` of variables → `results` → `Reading`
"""

from vdfstudio.files.importing.source.languages import LANGUAGES, read_source

__all__ = ["LANGUAGES", "read_source"]
