"""The result of an import: the design, and how the file was read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from vdfstudio.core.design import Design
from vdfstudio.files.importing.reading import Guess


@dataclass(frozen=True)
class Imported:
    """`chosen` has the options that were left to the importer. The design itself holds no guesses yet."""

    design: Design
    chosen: dict[str, Any]
    arrays: tuple[str, ...] = ()
    from_record: bool = False
    guesses: tuple[Guess, ...] = ()

    @property
    def warned(self) -> Design:
        """With the guesses as warnings. The range is a note, which an edit of the spec then clears."""
        settled = [
            guess.text + (f" The import option '{guess.option}' settles it." if guess.option else "")
            for guess in self.guesses
            if guess.option != "tuning"
        ]
        return self._with_remarks(settled, [guess.text for guess in self.guesses if guess.option == "tuning"])

    @property
    def accepted(self) -> Design:
        """With the guesses as notes, for a user who has seen them and agreed."""
        return self._with_remarks([], [guess.text for guess in self.guesses])

    def _with_remarks(self, warnings: list[str], notes: list[str]) -> Design:
        old = self.design.design_remarks
        remarks = replace(old, warnings=(*old.warnings, *warnings), notes=(*old.notes, *notes))
        return replace(self.design, design_remarks=remarks)
